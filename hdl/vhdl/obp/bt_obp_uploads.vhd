-- The six tables of bt_obp, as bt_obp_registers writes them and bt_obp_chain reads them.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_uploads is
  port (
    clk : in std_logic;

    table_write  : in std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    table_offset : in std_logic_vector(16 downto 0);
    table_data   : in std_logic_vector(31 downto 0);
    table_q      : in std_logic_vector(31 downto 0);

    reference_read    : in  std_logic_vector(1 downto 0);  -- of each channel
    reference_address : in  unsigned(2 * BT_FFT_LOG2_SIZE + 1 downto 0);
    reference_advance : in  std_logic_vector(1 downto 0);
    reference_data    : out std_logic_vector(4 * BT_REFERENCE_WIDTH - 1 downto 0);
    range_read        : in  std_logic;
    range_address     : in  unsigned(clog2(BT_BINS) - 1 downto 0);
    range_data        : out std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);
    window_read       : in  std_logic;
    window_address    : in  unsigned(clog2(BT_WINDOW_BLOCKS) - 1 downto 0);
    window_data       : out std_logic_vector(BT_OBP_WEIGHTS_WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_obp_uploads is
  constant SIZE        : positive := BT_FFT_LOG2_SIZE;
  constant COEFFICIENT : positive := BT_REFERENCE_WIDTH;

  signal entry : std_logic_vector(2 * COEFFICIENT - 1 downto 0);
begin
  entry <= table_q(COEFFICIENT - 1 downto 0) & table_data(COEFFICIENT - 1 downto 0);

  g_channel : for n in 0 to 1 generate
    constant LEFT_TABLE : natural := BT_TABLE_REFERENCE_PLUS_Y_LEFT + 2 * n;

    signal writing : std_logic;
    signal address : unsigned(SIZE downto 0);
  begin
    writing <= table_write(LEFT_TABLE) or table_write(LEFT_TABLE + 1);
    address <= table_write(LEFT_TABLE + 1) & unsigned(table_offset(SIZE - 1 downto 0));

    references : entity work.bt_paged_ram
      generic map (WIDTH => entry'length, DEPTH => 2 * 2 ** SIZE)
      port map (
        clk => clk, write => writing, write_address => address, write_data => entry,
        read => reference_read(n), advance => reference_advance(n),
        read_address => reference_address((SIZE + 1) * (n + 1) - 1 downto (SIZE + 1) * n),
        read_data => reference_data(entry'length * (n + 1) - 1 downto entry'length * n)
      );
  end generate;

  ground_range : entity work.bt_ram
    generic map (WIDTH => BT_DOPPLER_RANGE_WIDTH, DEPTH => BT_BINS)
    port map (
      clk => clk, write => table_write(BT_TABLE_GROUND_RANGE),
      write_address => unsigned(table_offset(range_address'range)),
      write_data => table_data(range_data'range),
      read => range_read, read_address => range_address, read_data => range_data
    );

  window : entity work.bt_multilook_window
    generic map (
      WINDOW_BLOCKS => BT_WINDOW_BLOCKS, POSTING_BLOCKS => BT_POSTING_BLOCKS,
      WIDTH => BT_AZIMUTH_WEIGHT_WIDTH
    )
    port map (
      clk => clk, write => table_write(BT_TABLE_AZIMUTH_WINDOW),
      write_address => unsigned(table_offset(window_address'range)),
      write_data => table_data(BT_AZIMUTH_WEIGHT_WIDTH - 1 downto 0),
      read => window_read, read_address => window_address, read_data => window_data
    );
end architecture;
