-- Gives each line TIMES times, from RAM. The next line is written behind the last reading, so it
-- may arrive more slowly than it leaves. Latency 2.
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
  signal head, beat : unsigned(clog2(DEPTH) - 1 downto 0);  -- the next to be written, and read
  signal turn       : natural range 0 to TIMES - 1;
  signal complete   : std_logic;  -- all of the line that is being read has arrived

  signal apart, last_turn, advance, step, store : std_logic;
  signal s_axis_tready_int, m_axis_tvalid_int   : std_logic;
begin
  apart     <= to_logic(std_logic_vector(head) /= std_logic_vector(beat));
  last_turn <= to_logic(turn = TIMES - 1);
  advance   <= m_axis_tready or not m_axis_tvalid_int;
  step      <= advance and (complete or apart);
  store     <= s_axis_tvalid and s_axis_tready_int;

  s_axis_tready_int <= not complete or (last_turn and apart);

  line : entity work.bt_ram
    generic map (WIDTH => WIDTH, DEPTH => DEPTH)
    port map (
      clk => clk, write => store, write_address => head, write_data => s_axis_tdata,
      read => step, read_address => beat, read_data => m_axis_tdata
    );

  p_replay : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        m_axis_tvalid_int <= step;
      end if;
      if store = '1' then
        head <= head + 1;
        if head = DEPTH - 1 then
          head     <= (others => '0');
          complete <= '1';
        end if;
      end if;
      if step = '1' then
        beat <= beat + 1;
        if beat = DEPTH - 1 then
          beat     <= (others => '0');
          complete <= not last_turn;
          if last_turn = '1' then
            turn <= 0;
          else
            turn <= turn + 1;
          end if;
        end if;
      end if;
      if rst = '1' then
        complete          <= '0';
        head              <= (others => '0');
        beat              <= (others => '0');
        turn              <= 0;
        m_axis_tvalid_int <= '0';
      end if;
    end if;
  end process;

  s_axis_tready <= s_axis_tready_int;
  m_axis_tvalid <= m_axis_tvalid_int;
end architecture;
