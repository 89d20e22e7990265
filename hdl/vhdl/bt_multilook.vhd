-- Multilook averaging (JPL D-79130, 6.8): the core, and its azimuth window.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_multilook is
  generic (
    BINS             : positive             := BT_BINS;
    PIXELS           : positive             := BT_PIXELS;
    WINDOW_BLOCKS    : positive             := BT_WINDOW_BLOCKS;
    POSTING_BLOCKS   : positive             := BT_POSTING_BLOCKS;
    LOOK_WIDTH       : positive             := BT_INTERFEROGRAM_WIDTH;
    LOOK_FRAC        : integer              := BT_INTERFEROGRAM_FRAC;
    PRODUCT_WIDTH    : positive             := BT_PRODUCT_WIDTH;
    PRODUCT_FRAC     : integer              := BT_PRODUCT_FRAC;
    PRODUCT_ROUNDING : natural range 0 to 3 := BT_PRODUCT_ROUNDING;
    WINDOW_WIDTH     : positive             := BT_AZIMUTH_WEIGHT_WIDTH;
    WINDOW_FRAC      : integer              := BT_AZIMUTH_WEIGHT_FRAC;
    WEIGHT_WIDTH     : positive             := BT_RANGE_WEIGHT_WIDTH;
    PARZEN_SCALE     : positive             := BT_PARZEN_SCALE;
    PARZEN_DROP      : positive             := BT_PARZEN_DROP;
    RANGE_WIDTH      : positive             := BT_GROUND_RANGE_WIDTH;
    ORIGIN           : std_logic_vector     := BT_MULTILOOK_ORIGIN;
    POSITION_SCALE   : positive             := BT_POSITION_SCALE;
    POSITION_DROP    : integer              := BT_POSITION_DROP;
    POSITION_FRAC    : positive             := BT_POSITION_FRAC
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(RANGE_WIDTH + 4 * LOOK_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(4 * PRODUCT_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    table_write      : in  std_logic;
    table_address    : in  std_logic_vector(clog2(WINDOW_BLOCKS) - 1 downto 0);
    table_data       : in  std_logic_vector(WINDOW_WIDTH - 1 downto 0);
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_multilook is
  signal table_read         : std_logic;
  signal table_read_address : unsigned(table_address'range);
  signal table_read_data :
    std_logic_vector(WINDOW_BLOCKS / POSTING_BLOCKS * WINDOW_WIDTH - 1 downto 0);
begin
  window : entity work.bt_multilook_window
    generic map (
      WINDOW_BLOCKS => WINDOW_BLOCKS, POSTING_BLOCKS => POSTING_BLOCKS, WIDTH => WINDOW_WIDTH
    )
    port map (
      clk => clk, write => table_write, write_address => unsigned(table_address),
      write_data => table_data,
      read => table_read, read_address => table_read_address, read_data => table_read_data
    );

  core : entity work.bt_multilook_core
    generic map (
      BINS => BINS, PIXELS => PIXELS, WINDOW_BLOCKS => WINDOW_BLOCKS,
      POSTING_BLOCKS => POSTING_BLOCKS, LOOK_WIDTH => LOOK_WIDTH, LOOK_FRAC => LOOK_FRAC,
      PRODUCT_WIDTH => PRODUCT_WIDTH, PRODUCT_FRAC => PRODUCT_FRAC,
      PRODUCT_ROUNDING => PRODUCT_ROUNDING, WINDOW_WIDTH => WINDOW_WIDTH,
      WINDOW_FRAC => WINDOW_FRAC, WEIGHT_WIDTH => WEIGHT_WIDTH, PARZEN_SCALE => PARZEN_SCALE,
      PARZEN_DROP => PARZEN_DROP, RANGE_WIDTH => RANGE_WIDTH, ORIGIN => ORIGIN,
      POSITION_SCALE => POSITION_SCALE, POSITION_DROP => POSITION_DROP,
      POSITION_FRAC => POSITION_FRAC
    )
    port map (
      clk => clk, rst => rst, s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast, m_axis_tdata => m_axis_tdata,
      m_axis_tvalid => m_axis_tvalid, m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast,
      table_read => table_read, table_read_address => table_read_address,
      table_read_data => table_read_data, saturation_count => saturation_count
    );
end architecture;
