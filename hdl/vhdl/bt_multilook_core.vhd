-- Multilook averaging (JPL D-79130, 6.8): Parzen across the track, then a window along it.
-- It is bittrue/definition/multilook.py.
--
-- The looks wait in a FIFO while their bin's weights are worked out from its ground range. A swath
-- of a block takes a clock for each look and 36 for each pixel, whether or not it finishes a row.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_multilook_core is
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

    -- As bt_multilook_window is read.
    table_read         : out std_logic;
    table_read_address : out unsigned(clog2(WINDOW_BLOCKS) - 1 downto 0);
    table_read_data    : in  std_logic_vector(WINDOW_BLOCKS / POSTING_BLOCKS * WINDOW_WIDTH - 1 downto 0);

    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_multilook_core is
  constant LAST_BEAM : natural  := 8;
  constant ROWS      : positive := WINDOW_BLOCKS / POSTING_BLOCKS;
  -- A position saturates no nearer than three pixels outside the grid, where it weighs on none.
  constant PIXEL_WIDTH : positive := clog2(PIXELS + 3) + 1;
  -- The looks that wait span at most 5 bins, so the FIFO of weights is never full.
  constant WAITING_LOOKS : positive := 32;
  constant WAITING_BINS  : positive := 8;

  signal beam  : natural range 0 to LAST_BEAM;
  signal first : std_logic;  -- the next beat starts a line
  signal take  : std_logic;

  signal position_valid, new_valid    : std_logic;
  signal position                     : signed(PIXEL_WIDTH + POSITION_FRAC - 1 downto 0);
  signal new_weights                  : std_logic_vector(4 * WEIGHT_WIDTH - 1 downto 0);
  signal new_first_pixel              : std_logic_vector(PIXEL_WIDTH downto 0);
  signal bin                          : std_logic_vector(PIXEL_WIDTH + 4 * WEIGHT_WIDTH downto 0);
  signal weights_valid, weights_ready : std_logic;

  signal en                                : std_logic;
  signal look                              : std_logic_vector(4 * LOOK_WIDTH - 1 downto 0);
  signal look_valid, look_ready, look_last : std_logic;
  signal mean                              : signed(PRODUCT_WIDTH - 1 downto 0);
  signal mean_valid, mean_clipped          : std_logic;
  signal row                               : std_logic_vector(m_axis_tdata'range);
  signal row_valid, row_last               : std_logic;
  signal rows_clipped                      : std_logic_vector(ROWS - 1 downto 0);

  signal bin_begins : std_logic;
  signal new_bin    : std_logic_vector(bin'range);
  signal clipped    : std_logic_vector(ROWS downto 0);

  signal s_axis_tready_int : std_logic;
begin
  take <= s_axis_tvalid and s_axis_tready_int;

  p_beam : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        beam  <= 0;
        first <= '1';
      elsif take = '1' then
        if beam = LAST_BEAM then
          beam <= 0;
        else
          beam <= beam + 1;
        end if;
        first <= s_axis_tlast;
      end if;
    end if;
  end process;

  bin_begins <= take and to_logic(beam = 0);

  grid : entity work.bt_pixel_position
    generic map (
      RANGE_WIDTH => RANGE_WIDTH, ORIGIN => ORIGIN, SCALE => POSITION_SCALE, DROP => POSITION_DROP,
      WIDTH => PIXEL_WIDTH + POSITION_FRAC
    )
    port map (
      clk => clk, rst => rst, en => '1', valid => bin_begins, first => first,
      ground_range => unsigned(s_axis_tdata(s_axis_tdata'high downto 4 * LOOK_WIDTH)),
      position_valid => position_valid, position => position
    );

  parzen : entity work.bt_multilook_parzen
    generic map (
      PIXEL_WIDTH => PIXEL_WIDTH, FRAC => POSITION_FRAC, WEIGHT_WIDTH => WEIGHT_WIDTH,
      SCALE => PARZEN_SCALE, DROP => PARZEN_DROP
    )
    port map (
      clk => clk, rst => rst, position_valid => position_valid, position => position,
      weights_valid => new_valid, weights => new_weights, first_pixel => new_first_pixel
    );

  new_bin <= new_first_pixel & new_weights;

  weights_fifo : entity work.bt_fifo
    generic map (WIDTH => PIXEL_WIDTH + 1 + 4 * WEIGHT_WIDTH, DEPTH => WAITING_BINS)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => new_bin, s_axis_tvalid => new_valid,
      s_axis_tready => open, s_axis_tlast => '0',
      m_axis_tdata => bin, m_axis_tvalid => weights_valid,
      m_axis_tready => weights_ready, m_axis_tlast => open
    );

  looks_fifo : entity work.bt_fifo
    generic map (WIDTH => 4 * LOOK_WIDTH, DEPTH => WAITING_LOOKS)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => s_axis_tdata(4 * LOOK_WIDTH - 1 downto 0), s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready_int, s_axis_tlast => s_axis_tlast,
      m_axis_tdata => look, m_axis_tvalid => look_valid,
      m_axis_tready => look_ready, m_axis_tlast => look_last
    );

  average_range : entity work.bt_multilook_range
    generic map (
      BINS => BINS, PIXELS => PIXELS, PIXEL_WIDTH => PIXEL_WIDTH + 1, LOOK_WIDTH => LOOK_WIDTH,
      WEIGHT_WIDTH => WEIGHT_WIDTH, MEAN_WIDTH => PRODUCT_WIDTH, GAIN => PRODUCT_FRAC - LOOK_FRAC
    )
    port map (
      clk => clk, rst => rst, en => en,
      look => look, look_valid => look_valid, look_ready => look_ready, look_last => look_last,
      weights => bin(4 * WEIGHT_WIDTH - 1 downto 0),
      first_pixel => signed(bin(bin'high downto 4 * WEIGHT_WIDTH)),
      weights_valid => weights_valid, weights_ready => weights_ready,
      mean => mean, mean_valid => mean_valid, mean_clipped => mean_clipped
    );

  table_read <= en and mean_valid;

  accumulate : entity work.bt_multilook_azimuth
    generic map (
      PIXELS => PIXELS, WINDOW_BLOCKS => WINDOW_BLOCKS, POSTING_BLOCKS => POSTING_BLOCKS,
      WIDTH => PRODUCT_WIDTH, ROUNDING => PRODUCT_ROUNDING, WEIGHT_WIDTH => WINDOW_WIDTH,
      WEIGHT_FRAC => WINDOW_FRAC
    )
    port map (
      clk => clk, rst => rst, en => en,
      index => table_read_address, weights_1 => table_read_data,
      mean => mean, mean_valid => mean_valid,
      look => row, look_valid => row_valid, look_last => row_last, clipped => rows_clipped
    );

  output : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * PRODUCT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => row, s_axis_tvalid => row_valid, s_axis_tready => en,
      s_axis_tlast => row_last,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  clipped <= rows_clipped & (mean_valid and mean_clipped);

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => ROWS + 1)
    port map (
      clk => clk, rst => rst, en => en, clipped => clipped,
      count => saturation_count
    );

  s_axis_tready <= s_axis_tready_int;
end architecture;
