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
  type pair is array (0 to 1) of std_logic_vector(entry'range);
begin
  entry <= table_q(COEFFICIENT - 1 downto 0) & table_data(COEFFICIENT - 1 downto 0);

  g_channel : for n in 0 to 1 generate
    signal address  : unsigned(SIZE downto 0);
    signal swath_at : std_logic_vector(2 downto 1);
    signal entries  : pair;
  begin
    address <= reference_address((SIZE + 1) * (n + 1) - 1 downto (SIZE + 1) * n);
    reference_data(entry'length * (n + 1) - 1 downto entry'length * n) <=
      entries(1) when swath_at(2) = '1' else entries(0);

    p_swath : process (clk)
    begin
      if rising_edge(clk) and reference_advance(n) = '1' then
        swath_at <= swath_at(1) & address(SIZE);
      end if;
    end process;

    -- A RAM for each swath has pages half as deep, and no choice of blocks before their registers.
    g_swath : for swath in 0 to 1 generate
      signal reading : std_logic;
    begin
      reading <= reference_read(n) and to_logic(address(SIZE) = to_logic(swath = 1));

      references : entity work.bt_paged_ram
        generic map (WIDTH => entry'length, DEPTH => 2 ** SIZE)
        port map (
          clk => clk, write => table_write(BT_TABLE_REFERENCE_PLUS_Y_LEFT + 2 * n + swath),
          write_address => unsigned(table_offset(SIZE - 1 downto 0)), write_data => entry,
          read => reading, read_address => address(SIZE - 1 downto 0),
          advance => reference_advance(n), read_data => entries(swath)
        );
    end generate;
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
