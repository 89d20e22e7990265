-- Gives each line TIMES times: once as it arrives, and then from RAM. Latency 1.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_obp_replay is
  generic (
    WIDTH : positive                          := 8;
    DEPTH : positive                          := 16;  -- beats in a line
    TIMES : positive range 2 to positive'high := 18
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    m_axis_tdata  : out std_logic_vector(WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic
  );
end entity;

architecture rtl of bt_obp_replay is
  signal beat                                 : unsigned(clog2(DEPTH) - 1 downto 0);
  signal turn                                 : natural range 0 to TIMES - 1;
  signal fresh, advance, step, store, fresh_1 : std_logic;
  signal arrived_1, stored_1                  : std_logic_vector(WIDTH - 1 downto 0);

  signal m_axis_tvalid_int : std_logic;
begin
  fresh   <= to_logic(turn = 0);
  advance <= m_axis_tready or not m_axis_tvalid_int;
  step    <= advance and (s_axis_tvalid or not fresh);
  store   <= step and fresh;

  s_axis_tready <= advance and fresh;
  m_axis_tdata  <= arrived_1 when fresh_1 = '1' else stored_1;

  line : entity work.bt_ram
    generic map (WIDTH => WIDTH, DEPTH => DEPTH)
    port map (
      clk => clk, write => store, write_address => beat, write_data => s_axis_tdata,
      read => step, read_address => beat, read_data => stored_1
    );

  p_replay : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        m_axis_tvalid_int <= step;
      end if;
      if step = '1' then
        fresh_1   <= fresh;
        arrived_1 <= s_axis_tdata;
        beat      <= beat + 1;
        if beat = DEPTH - 1 then
          beat <= (others => '0');
          if turn = TIMES - 1 then
            turn <= 0;
          else
            turn <= turn + 1;
          end if;
        end if;
      end if;
      if rst = '1' then
        beat              <= (others => '0');
        turn              <= 0;
        m_axis_tvalid_int <= '0';
      end if;
    end if;
  end process;

  m_axis_tvalid <= m_axis_tvalid_int;
end architecture;
