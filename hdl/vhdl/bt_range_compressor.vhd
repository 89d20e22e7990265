-- Range compression of one channel (JPL D-79130, 6.3): the core, and its reference functions.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_config_pkg.all;

entity bt_range_compressor is
  generic (
    LOG2_SIZE       : positive                      := BT_FFT_LOG2_SIZE;
    BINS            : positive                      := BT_BINS;
    ADC_WIDTH       : positive                      := BT_ADC_WIDTH;
    WIDTH           : positive                      := BT_FFT_WIDTH;
    FRAC            : integer                       := BT_FFT_FRAC;
    ROUNDING        : natural                       := BT_FFT_ROUNDING;
    TWIDDLE_WIDTH   : positive                      := BT_TWIDDLE_WIDTH;
    FORWARD_SHIFTS  : std_logic_vector(15 downto 0) := BT_FFT_FORWARD_SHIFTS;
    INVERSE_SHIFTS  : std_logic_vector(15 downto 0) := BT_FFT_INVERSE_SHIFTS;
    REFERENCE_WIDTH : positive                      := BT_REFERENCE_WIDTH;
    REFERENCE_FRAC  : integer                       := BT_REFERENCE_FRAC;
    OUT_WIDTH       : positive                      := BT_COMPRESSED_WIDTH;
    OUT_SHIFT       : integer                       := BT_COMPRESSED_SHIFT;  -- with the inverse's 1/N
    OUT_ROUNDING    : natural                       := BT_COMPRESSED_ROUNDING;
    -- Delay lines up to this long are made of LUTs, since the top is short of block RAM.
    LUT_WORDS       : natural                       := 512
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(2 * ADC_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(2 * OUT_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    table_write      : in  std_logic;
    table_address    : in  std_logic_vector(LOG2_SIZE downto 0);
    table_data       : in  std_logic_vector(2 * REFERENCE_WIDTH - 1 downto 0);
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_range_compressor is
  signal table_read         : std_logic;
  signal table_advance      : std_logic;
  signal table_read_address : unsigned(table_address'range);
  signal table_read_data    : std_logic_vector(table_data'range);
begin
  references : entity work.bt_paged_ram
    generic map (WIDTH => 2 * REFERENCE_WIDTH, DEPTH => 2 * 2 ** LOG2_SIZE)
    port map (
      clk => clk, write => table_write, write_address => unsigned(table_address),
      write_data => table_data, read => table_read, read_address => table_read_address,
      advance => table_advance, read_data => table_read_data
    );

  core : entity work.bt_range_compressor_core
    generic map (
      LOG2_SIZE => LOG2_SIZE, BINS => BINS, ADC_WIDTH => ADC_WIDTH, WIDTH => WIDTH, FRAC => FRAC,
      ROUNDING => ROUNDING, TWIDDLE_WIDTH => TWIDDLE_WIDTH, FORWARD_SHIFTS => FORWARD_SHIFTS,
      INVERSE_SHIFTS => INVERSE_SHIFTS, REFERENCE_WIDTH => REFERENCE_WIDTH,
      REFERENCE_FRAC => REFERENCE_FRAC, OUT_WIDTH => OUT_WIDTH, OUT_SHIFT => OUT_SHIFT,
      OUT_ROUNDING => OUT_ROUNDING, LUT_WORDS => LUT_WORDS, TABLE_LATENCY => 2
    )
    port map (
      clk => clk, rst => rst, s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast, m_axis_tdata => m_axis_tdata,
      m_axis_tvalid => m_axis_tvalid, m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast,
      table_read => table_read, table_read_address => table_read_address,
      table_advance => table_advance, table_read_data => table_read_data,
      saturation_count => saturation_count
    );
end architecture;
