-- AXI-Stream FIFO in RAM, at full rate. It holds DEPTH beats and one more at its output. Latency 2.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fifo is
  generic (
    WIDTH : positive := 16;
    DEPTH : positive := 16  -- a power of two
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;
    m_axis_tdata  : out std_logic_vector(WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_fifo is
  constant BITS : natural := clog2(DEPTH);

  signal head, tail         : unsigned(BITS - 1 downto 0);
  signal level              : unsigned(BITS downto 0);  -- beats in the RAM; the top bit means full
  signal push, advance, pop : std_logic;
  signal beat_in, beat_out  : std_logic_vector(WIDTH downto 0);

  signal s_axis_tready_int, m_axis_tvalid_int : std_logic;
begin
  assert DEPTH >= 2 and DEPTH = 2 ** BITS report "DEPTH must be a power of two" severity failure;

  push              <= s_axis_tvalid and s_axis_tready_int;
  advance           <= m_axis_tready or not m_axis_tvalid_int;
  pop               <= advance and any_set(level);
  s_axis_tready_int <= not level(BITS);
  beat_in           <= s_axis_tlast & s_axis_tdata;
  m_axis_tdata      <= beat_out(WIDTH - 1 downto 0);
  m_axis_tlast      <= beat_out(WIDTH);

  beats : entity work.bt_ram
    generic map (WIDTH => WIDTH + 1, DEPTH => DEPTH)
    port map (
      clk => clk, write => push, write_address => head, write_data => beat_in,
      read => pop, read_address => tail, read_data => beat_out
    );

  p_pointers : process (clk)
  begin
    if rising_edge(clk) then
      if push = '1' then
        head <= head + 1;
      end if;
      if pop = '1' then
        tail <= tail + 1;
      end if;
      if push /= pop then
        if push = '1' then
          level <= level + 1;
        else
          level <= level - 1;
        end if;
      end if;
      if advance = '1' then
        m_axis_tvalid_int <= pop;
      end if;
      if rst = '1' then
        head              <= (others => '0');
        tail              <= (others => '0');
        level             <= (others => '0');
        m_axis_tvalid_int <= '0';
      end if;
    end if;
  end process;

  s_axis_tready <= s_axis_tready_int;
  m_axis_tvalid <= m_axis_tvalid_int;
end architecture;
