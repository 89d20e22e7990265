-- A FIFO that breaks one rule, chosen by `fault`. The numbers are in faults.py.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_faulty is
  port (
    clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready : in  std_logic;
    s_axis_tready, m_axis_tvalid, m_axis_tlast           : out std_logic;
    fault                                                : in  std_logic_vector(4 downto 0);
    s_axis_tdata                                         : in  std_logic_vector(15 downto 0);
    m_axis_tdata                                         : out std_logic_vector(15 downto 0);
    saturation_count                                     : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_faulty is
  signal data                           : std_logic_vector(15 downto 0);
  signal valid, ready, last, push, take : std_logic;
  signal f, beats, rest                 : natural;
  signal odd, stale, here, hidden       : boolean;
  signal in_line, late                  : boolean;
begin
  f      <= to_integer(unsigned(fault));
  here   <= beats = 45;
  late   <= beats = 120 and rest = 990;
  hidden <= (f = 6 and beats = 119) or (f = 9 and odd) or f = 13 or (f = 12 and m_axis_tready = '0');
  push   <= s_axis_tvalid or to_logic(f = 14 and beats > 0);
  take   <= m_axis_tready and to_logic(not hidden);

  fifo : entity work.bt_fifo
    port map (clk, rst, s_axis_tdata, push, ready, s_axis_tlast, data, valid, take, last);

  assert f /= 15 report "at the start" severity error;

  process (clk)
  begin
    if rising_edge(clk) then
      if m_axis_tvalid and m_axis_tready then
        beats <= beats + 1;
      end if;
      rest <= 0 when valid else rest + 1;
      odd  <= not odd;
      if s_axis_tvalid and s_axis_tready then
        in_line <= s_axis_tlast = '0';
      end if;
      if rst then
        beats   <= 0;
        in_line <= false;
        stale   <= f = 11 and (in_line or valid = '1');
      elsif f = 16 and here then
        report "overrun" severity error;
      elsif f = 17 then
        assert not late report "after the last beat";
      elsif f = 18 and here then
        assert false report "no error" severity warning;
        report "no error";
      elsif f = 19 then
        assert not here report "overrun" severity failure;
      elsif f = 20 and late then
        std.env.finish;
      elsif f = 21 and here then
        std.env.stop;
      end if;
    end if;
  end process;

  m_axis_tdata(7 downto 0)  <= data(7 downto 0);
  m_axis_tdata(15 downto 9) <= data(15 downto 9);
  m_axis_tdata(8) <= 'U' when f = 3 and here else
                     data(8) xor to_logic((f = 1 and here) or (f = 8 and m_axis_tready = '0') or stale);
  m_axis_tlast  <= last xor to_logic(f = 2 and here);
  m_axis_tvalid <= 'U' when f = 4 and here else
                   (valid and to_logic(not hidden)) or to_logic(f = 7 and late);
  s_axis_tready    <= 'U' when f = 5 and here else ready;
  saturation_count <= (0 => to_logic(f = 10), others => '0');
end architecture;
