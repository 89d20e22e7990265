-- The azimuth window. Given a block's place in its posting, it reads that block's weight in each open
-- row, newest first. Each row has its own copy, which is small enough for LUTs. Latency 1.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multilook_window is
  generic (
    WINDOW_BLOCKS  : positive := 8;
    POSTING_BLOCKS : positive := 2;
    WIDTH          : positive := 18
  );
  port (
    clk           : in  std_logic;
    write         : in  std_logic;
    write_address : in  unsigned(clog2(WINDOW_BLOCKS) - 1 downto 0);
    write_data    : in  std_logic_vector(WIDTH - 1 downto 0);
    read          : in  std_logic;
    read_address  : in  unsigned(clog2(WINDOW_BLOCKS) - 1 downto 0);
    read_data     : out std_logic_vector(WINDOW_BLOCKS / POSTING_BLOCKS * WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_multilook_window is
begin
  g_row : for age in 0 to WINDOW_BLOCKS / POSTING_BLOCKS - 1 generate
    signal address : unsigned(read_address'range);
  begin
    address <= read_address + age * POSTING_BLOCKS;

    copy : entity work.bt_ram
      generic map (WIDTH => WIDTH, DEPTH => 2 ** clog2(WINDOW_BLOCKS))
      port map (
        clk => clk, write => write, write_address => write_address, write_data => write_data,
        read => read, read_address => address,
        read_data => read_data((age + 1) * WIDTH - 1 downto age * WIDTH)
      );
  end generate;
end architecture;
