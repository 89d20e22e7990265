-- The processing blocks, joined as in Figure 3 of JPL D-79130: bittrue/definition/obp.py.
-- The testbench watches each block's output here, by the names that end in _tdata and so on.
-- The tables and the corner turn are outside, since each top keeps them in its own way.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_chain is
  port (
    clk : in std_logic;
    rst : in std_logic;

    parameters      : in std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
    moments_channel : in std_logic;  -- the image's is among the parameters
    pause           : in std_logic;  -- no line may enter co-registration

    reference_read    : out std_logic_vector(1 downto 0);  -- of each channel
    reference_address : out unsigned(2 * BT_FFT_LOG2_SIZE + 1 downto 0);
    reference_advance : out std_logic_vector(1 downto 0);
    reference_data    : in  std_logic_vector(4 * BT_REFERENCE_WIDTH - 1 downto 0);
    range_read        : out std_logic;
    range_address     : out unsigned(clog2(BT_BINS) - 1 downto 0);
    range_data        : in  std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);
    window_read       : out std_logic;
    window_address    : out unsigned(clog2(BT_WINDOW_BLOCKS) - 1 downto 0);
    window_data       : in  std_logic_vector(BT_OBP_WEIGHTS_WIDTH - 1 downto 0);

    -- The two sides of the corner turn.
    coregistered_tdata  : out std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);
    coregistered_tvalid : out std_logic;
    coregistered_tready : in  std_logic;
    coregistered_tlast  : out std_logic;
    turn_available      : in  std_logic;
    turn_claim          : out std_logic;
    turn_ready          : in  std_logic;
    turn_read           : out std_logic;
    turn_data           : in  std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);

    line_compressed   : out std_logic;
    swath_formed      : out std_logic;
    saturation_counts : out std_logic_vector(255 downto 0);

    echo_tdata  : in  std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
    echo_tvalid : in  std_logic;
    echo_tready : out std_logic;
    echo_tlast  : in  std_logic;
    cal_tdata   : in  std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
    cal_tvalid  : in  std_logic;
    cal_tready  : out std_logic;
    cal_tlast   : in  std_logic;

    block_lengths : in  std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    block_doppler : in  std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
    block_held    : in  std_logic_vector(1 downto 0);
    block_tvalid  : in  std_logic;
    block_tready  : out std_logic;
    -- The handshake that passes block_lengths on.
    lengths_tvalid : out std_logic;
    lengths_tready : in  std_logic;

    applied_tdata   : out std_logic_vector(2 * BT_DOPPLER_WIDTH + 1 downto 0);
    applied_tvalid  : out std_logic;
    applied_tready  : in  std_logic;
    applied_tlast   : out std_logic;
    estimate_tdata  : out std_logic_vector(2 * BT_DOPPLER_WIDTH - 1 downto 0);
    estimate_tvalid : out std_logic;
    estimate_tready : in  std_logic;
    estimate_tlast  : out std_logic;
    row_tdata       : out std_logic_vector(4 * BT_PRODUCT_WIDTH - 1 downto 0);
    row_tvalid      : out std_logic;
    row_tready      : in  std_logic;
    row_tlast       : out std_logic;
    moments_tdata   : out std_logic_vector(BT_PRODUCT_WIDTH + BT_POWER_SQUARED_WIDTH - 1 downto 0);
    moments_tvalid  : out std_logic;
    moments_tready  : in  std_logic;
    moments_tlast   : out std_logic;
    image_tdata     : out std_logic_vector(2 * BT_PRODUCT_WIDTH - 1 downto 0);
    image_tvalid    : out std_logic;
    image_tready    : in  std_logic;
    image_tlast     : out std_logic;
    averages_tdata  : out std_logic_vector(4 * BT_CALIBRATION_WIDTH - 1 downto 0);
    averages_tvalid : out std_logic;
    averages_tready : in  std_logic;
    averages_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_obp_chain is
  constant DOPPLER     : positive := BT_DOPPLER_WIDTH;
  constant COEFFICIENT : positive := BT_REFERENCE_WIDTH;
  constant PHASE_AT    : positive := BT_SINE_WIDTH + BT_DELAY_WIDTH;  -- in the geometry's beat
  constant RANGE_AT    : positive := PHASE_AT + BT_FLATTEN_PHASE_WIDTH;
  constant CENTRE_BEAM : natural  := 4;

  subtype pair is std_logic_vector(1 downto 0);
  subtype count is std_logic_vector(31 downto 0);
  subtype geometry_beat is std_logic_vector(BT_GEOMETRY_OUT_WIDTH - 1 downto 0);

  function field(word : std_logic_vector; n, width : natural) return std_logic_vector is
  begin
    return word(width * (n + 1) - 1 downto width * n);
  end function;

  -- `values` parameters from `address` on, each at the bottom of `words` words, side by side.
  function setting(all_words : std_logic_vector; address, values, words, width : natural)
    return std_logic_vector is
    constant FIRST  : natural := 8 * (address - BT_REG_TRANSMIT_ANTENNA);
    variable packed : std_logic_vector(values * width - 1 downto 0);
  begin
    for n in 0 to values - 1 loop
      packed(width * (n + 1) - 1 downto width * n) :=
        all_words(FIRST + 32 * words * n + width - 1 downto FIRST + 32 * words * n);
    end loop;
    return packed;
  end function;

  signal antennas        : pair;  -- that which transmits, and that of the Doppler image
  signal windows         : std_logic_vector(4 * BT_DOPPLER_SAMPLE_WIDTH - 1 downto 0);
  signal blocks          : std_logic_vector(2 * BT_DOPPLER_BLOCKS_WIDTH - 1 downto 0);
  signal fit             : std_logic_vector(8 * DOPPLER - 1 downto 0);
  signal initial_doppler : std_logic_vector(4 * DOPPLER - 1 downto 0);

  -- Raw samples.
  signal raw_valid, raw_ready                          : std_logic_vector(2 downto 0);
  signal begun_valid, begun_ready                      : std_logic_vector(2 downto 0);
  signal channel_valid, channel_ready, channel_last    : pair;
  signal channel_counts                                : std_logic_vector(63 downto 0);
  signal doppler_tdata                                 : std_logic_vector(applied_tdata'range);
  signal doppler_tvalid, doppler_tready, doppler_tlast : std_logic;
  signal block_beat                                    : std_logic_vector(4 * DOPPLER + 2 downto 0);
  signal steering_valid, steering_ready                : pair;

  -- Compressed lines.
  signal compressed_tdata     : std_logic_vector(4 * BT_COMPRESSED_WIDTH - 1 downto 0);
  signal imaged               : std_logic_vector(2 * BT_COMPRESSED_WIDTH - 1 downto 0);
  signal early_geometry_tdata : geometry_beat;
  signal late_geometry_tdata  : geometry_beat;
  signal delay                : std_logic_vector(BT_DELAY_WIDTH - 1 downto 0);
  signal sinc_data            : std_logic_vector(compressed_tdata'high + BT_DELAY_WIDTH downto 0);

  signal line_valid, line_ready                                             : pair;
  signal compressed_tvalid, compressed_tready, compressed_tlast             : std_logic;
  signal early_geometry_tvalid, early_geometry_tready, early_geometry_tlast : std_logic;
  signal late_geometry_tvalid, late_geometry_tready, late_geometry_tlast    : std_logic;
  signal delay_valid, delay_ready, sinc_valid, sinc_ready                   : std_logic;

  -- The corner turn.
  signal centroid    : std_logic_vector(2 * DOPPLER - 1 downto 0);
  signal beams_tdata : std_logic_vector(4 * BT_BEAM_WIDTH - 1 downto 0);

  signal centroid_valid, centroid_ready, centroid_last : std_logic;
  signal beams_tvalid, beams_tready, beams_tlast       : std_logic;

  -- Beams.
  signal phased       : std_logic_vector(beams_tdata'high + BT_FLATTEN_PHASE_WIDTH downto 0);
  signal looks_tdata  : std_logic_vector(4 * BT_INTERFEROGRAM_WIDTH - 1 downto 0);
  signal ground_range : std_logic_vector(BT_GROUND_RANGE_WIDTH - 1 downto 0);
  signal placed       : std_logic_vector(looks_tdata'high + BT_GROUND_RANGE_WIDTH downto 0);
  signal power        : std_logic_vector(ground_range'high + BT_INTERFEROGRAM_WIDTH downto 0);
  signal beam         : natural range 0 to 15;

  signal bin_valid, bin_ready, look_valid, look_ready                 : pair;
  signal phased_valid, phased_ready, placed_valid, placed_ready       : std_logic;
  signal range_valid, range_ready, last_bin, power_valid, power_ready : std_logic;
  signal looks_tvalid, looks_tready, looks_tlast                      : std_logic;
begin
  antennas        <= setting(parameters, BT_REG_TRANSMIT_ANTENNA, 2, 1, 1);
  windows         <= setting(parameters, BT_REG_NEAR_WINDOW_FIRST, 4, 1, BT_DOPPLER_SAMPLE_WIDTH);
  blocks          <= setting(parameters, BT_REG_OCEAN_BLOCKS, 2, 1, BT_DOPPLER_BLOCKS_WIDTH);
  fit             <= setting(parameters, BT_REG_OCEAN_FIT_OFFSET_NEAR, 8, 2, DOPPLER);
  initial_doppler <= setting(parameters, BT_REG_INITIAL_LEFT_OFFSET, 4, 2, DOPPLER);

  -- Raw samples: calibration, the Doppler loop and range compression.
  cal_averager : entity work.bt_cal_averager
    port map (
      clk => clk, rst => rst, saturation_count => open,
      s_axis_tdata => cal_tdata, s_axis_tvalid => cal_tvalid,
      s_axis_tready => cal_tready, s_axis_tlast => cal_tlast,
      m_axis_tdata => averages_tdata, m_axis_tvalid => averages_tvalid,
      m_axis_tready => averages_tready, m_axis_tlast => averages_tlast
    );

  echo_fork : entity work.bt_fork
    generic map (WAYS => 3)
    port map (
      clk => clk, rst => rst, in_valid => echo_tvalid, in_ready => echo_tready,
      out_valid => raw_valid, out_ready => raw_ready
    );

  block_fork : entity work.bt_fork
    generic map (WAYS => 3)
    port map (
      clk => clk, rst => rst, in_valid => block_tvalid, in_ready => block_tready,
      out_valid => begun_valid, out_ready => begun_ready
    );

  lengths_tvalid <= begun_valid(2);
  begun_ready(2) <= lengths_tready;

  block_beat <= block_held & block_doppler;

  doppler_estimator : entity work.bt_doppler_estimator
    generic map (HOLDS => 1)
    port map (
      clk => clk, rst => rst, saturation_count => open,
      windows => windows, blocks => blocks, fit => fit, initial_doppler => initial_doppler,
      s_axis_tdata => echo_tdata, s_axis_tvalid => raw_valid(2),
      s_axis_tready => raw_ready(2), s_axis_tlast => echo_tlast,
      s_axis_block_tdata => block_beat, s_axis_block_tvalid => begun_valid(0),
      s_axis_block_tready => begun_ready(0), s_axis_block_tlast => '1',
      m_axis_applied_tdata => doppler_tdata, m_axis_applied_tvalid => doppler_tvalid,
      m_axis_applied_tready => doppler_tready, m_axis_applied_tlast => doppler_tlast,
      m_axis_estimate_tdata => estimate_tdata, m_axis_estimate_tvalid => estimate_tvalid,
      m_axis_estimate_tready => estimate_tready, m_axis_estimate_tlast => estimate_tlast
    );

  doppler_fork : entity work.bt_fork
    generic map (WAYS => 2)
    port map (
      clk => clk, rst => rst, in_valid => doppler_tvalid, in_ready => doppler_tready,
      out_valid => steering_valid, out_ready => steering_ready
    );

  applied_tdata     <= doppler_tdata;
  applied_tlast     <= doppler_tlast;
  applied_tvalid    <= steering_valid(1);
  steering_ready(1) <= applied_tready;

  g_channel : for n in 0 to 1 generate
    constant RAW     : natural := 2 * BT_ADC_WIDTH;
    constant ADDRESS : natural := BT_FFT_LOG2_SIZE + 1;
  begin
    range_compressor : entity work.bt_range_compressor_core
      generic map (TABLE_LATENCY => 2)
      port map (
        clk => clk, rst => rst, saturation_count => channel_counts(32 * n + 31 downto 32 * n),
        table_read => reference_read(n), table_advance => reference_advance(n),
        table_read_address => reference_address(ADDRESS * (n + 1) - 1 downto ADDRESS * n),
        table_read_data => reference_data(2 * COEFFICIENT * (n + 1) - 1 downto 2 * COEFFICIENT * n),
        s_axis_tdata => echo_tdata(RAW * (n + 1) - 1 downto RAW * n), s_axis_tvalid => raw_valid(n),
        s_axis_tready => raw_ready(n), s_axis_tlast => echo_tlast,
        m_axis_tdata => compressed_tdata(imaged'length * (n + 1) - 1 downto imaged'length * n),
        m_axis_tvalid => channel_valid(n),
        m_axis_tready => channel_ready(n), m_axis_tlast => channel_last(n)
      );
  end generate;

  -- The counters stick at their maximum, and so does their sum.
  p_count : process (clk)
    variable sum : unsigned(32 downto 0);
  begin
    if rising_edge(clk) then
      sum := plus('0' & unsigned(channel_counts(31 downto 0)),
                  unsigned(channel_counts(63 downto 32)));
      if sum(32) = '1' then
        saturation_counts(31 downto 0) <= (others => '1');
      else
        saturation_counts(31 downto 0) <= count(sum(31 downto 0));
      end if;
    end if;
  end process;

  -- Compressed lines: the Doppler image and co-registration.
  compressed_tvalid <= all_set(channel_valid);
  compressed_tlast  <= all_set(channel_last);
  channel_ready(0)  <= compressed_tready and channel_valid(1);
  channel_ready(1)  <= compressed_tready and channel_valid(0);
  line_compressed   <= compressed_tvalid and compressed_tready and compressed_tlast;

  line_fork : entity work.bt_fork
    generic map (WAYS => 2)
    port map (
      clk => clk, rst => rst, in_valid => compressed_tvalid, in_ready => compressed_tready,
      out_valid => line_valid, out_ready => line_ready
    );

  imaged <= field(compressed_tdata, 1, imaged'length) when antennas(1) = '1' else
            field(compressed_tdata, 0, imaged'length);

  doppler_image : entity work.bt_doppler_image
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(255 downto 224),
      s_axis_tdata => imaged, s_axis_tvalid => line_valid(0),
      s_axis_tready => line_ready(0), s_axis_tlast => compressed_tlast,
      m_axis_tdata => image_tdata, m_axis_tvalid => image_tvalid,
      m_axis_tready => image_tready, m_axis_tlast => image_tlast
    );

  geometry : entity work.bt_obp_geometry
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(63 downto 32),
      s_axis_tdata => block_lengths, s_axis_tvalid => begun_valid(1),
      s_axis_tready => begun_ready(1), s_axis_tlast => '1',
      m_axis_early_tdata => early_geometry_tdata, m_axis_early_tvalid => early_geometry_tvalid,
      m_axis_early_tready => early_geometry_tready, m_axis_early_tlast => early_geometry_tlast,
      m_axis_late_tdata => late_geometry_tdata, m_axis_late_tvalid => late_geometry_tvalid,
      m_axis_late_tready => late_geometry_tready, m_axis_late_tlast => late_geometry_tlast
    );

  delays : entity work.bt_obp_replay
    generic map (WIDTH => BT_DELAY_WIDTH, DEPTH => BT_BINS, TIMES => 18)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => early_geometry_tdata(PHASE_AT - 1 downto BT_SINE_WIDTH),
      s_axis_tvalid => early_geometry_tvalid, s_axis_tready => early_geometry_tready,
      m_axis_tdata => delay, m_axis_tvalid => delay_valid, m_axis_tready => delay_ready
    );

  sinc_data     <= delay & compressed_tdata;
  sinc_valid    <= line_valid(1) and delay_valid and not pause;
  line_ready(1) <= sinc_ready and delay_valid and not pause;
  delay_ready   <= sinc_ready and line_valid(1) and not pause;

  sinc_interpolator : entity work.bt_sinc_interpolator
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(95 downto 64),
      transmit_channel => antennas(0),
      s_axis_tdata => sinc_data, s_axis_tvalid => sinc_valid,
      s_axis_tready => sinc_ready, s_axis_tlast => compressed_tlast,
      m_axis_tdata => coregistered_tdata, m_axis_tvalid => coregistered_tvalid,
      m_axis_tready => coregistered_tready, m_axis_tlast => coregistered_tlast
    );

  -- The corner turn. A block's Doppler waits in a FIFO until its lines are in.
  waiting_doppler : entity work.bt_fifo
    generic map (WIDTH => centroid'length, DEPTH => 4)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => doppler_tdata(centroid'range), s_axis_tvalid => steering_valid(0),
      s_axis_tready => steering_ready(0), s_axis_tlast => doppler_tlast,
      m_axis_tdata => centroid, m_axis_tvalid => centroid_valid,
      m_axis_tready => centroid_ready, m_axis_tlast => centroid_last
    );

  beamformer : entity work.bt_beamformer_core
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(127 downto 96),
      table_read => range_read, table_read_address => range_address, table_read_data => range_data,
      available => turn_available, claim => turn_claim, read_ready => turn_ready, read => turn_read,
      read_data => turn_data,
      s_axis_doppler_tdata => centroid, s_axis_doppler_tvalid => centroid_valid,
      s_axis_doppler_tready => centroid_ready, s_axis_doppler_tlast => centroid_last,
      m_axis_tdata => beams_tdata, m_axis_tvalid => beams_tvalid,
      m_axis_tready => beams_tready, m_axis_tlast => beams_tlast
    );

  -- Beams, nine to a bin: the interferogram and its averages.
  bin_fork : entity work.bt_fork
    generic map (WAYS => 2)
    port map (
      clk => clk, rst => rst, in_valid => late_geometry_tvalid, in_ready => late_geometry_tready,
      out_valid => bin_valid, out_ready => bin_ready
    );

  phase_join : entity work.bt_obp_join
    generic map (TIMES => 9)
    port map (
      clk => clk, rst => rst, main_valid => beams_tvalid, main_ready => beams_tready,
      side_valid => bin_valid(0), side_ready => bin_ready(0),
      out_valid => phased_valid, out_ready => phased_ready, turn => open
    );

  phased <= late_geometry_tdata(RANGE_AT - 1 downto PHASE_AT) & beams_tdata;

  interferometer : entity work.bt_interferometer
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(159 downto 128),
      s_axis_tdata => phased, s_axis_tvalid => phased_valid,
      s_axis_tready => phased_ready, s_axis_tlast => beams_tlast,
      m_axis_tdata => looks_tdata, m_axis_tvalid => looks_tvalid,
      m_axis_tready => looks_tready, m_axis_tlast => looks_tlast
    );

  -- It spans the interferometer's latency.
  waiting_ranges : entity work.bt_fifo
    generic map (WIDTH => ground_range'length, DEPTH => 4)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => late_geometry_tdata(geometry_beat'high downto RANGE_AT),
      s_axis_tvalid => bin_valid(1),
      s_axis_tready => bin_ready(1), s_axis_tlast => late_geometry_tlast,
      m_axis_tdata => ground_range, m_axis_tvalid => range_valid,
      m_axis_tready => range_ready, m_axis_tlast => last_bin
    );

  range_join : entity work.bt_obp_join
    generic map (TIMES => 9)
    port map (
      clk => clk, rst => rst, main_valid => looks_tvalid, main_ready => looks_tready,
      side_valid => range_valid, side_ready => range_ready,
      out_valid => placed_valid, out_ready => placed_ready, turn => beam
    );

  look_fork : entity work.bt_fork
    generic map (WAYS => 2)
    port map (
      clk => clk, rst => rst, in_valid => placed_valid, in_ready => placed_ready,
      out_valid => look_valid, out_ready => look_ready
    );

  placed        <= ground_range & looks_tdata;
  look_ready(1) <= power_ready or to_logic(beam /= CENTRE_BEAM);
  swath_formed  <= looks_tvalid and looks_tready and looks_tlast;

  multilook : entity work.bt_multilook_core
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(191 downto 160),
      table_read => window_read, table_read_address => window_address,
      table_read_data => window_data,
      s_axis_tdata => placed, s_axis_tvalid => look_valid(0),
      s_axis_tready => look_ready(0), s_axis_tlast => looks_tlast,
      m_axis_tdata => row_tdata, m_axis_tvalid => row_tvalid,
      m_axis_tready => row_tready, m_axis_tlast => row_tlast
    );

  power_valid <= look_valid(1) and to_logic(beam = CENTRE_BEAM);
  power       <= ground_range & field(looks_tdata, 3, BT_INTERFEROGRAM_WIDTH) when moments_channel = '1' else
                 ground_range & field(looks_tdata, 2, BT_INTERFEROGRAM_WIDTH);

  power_moments : entity work.bt_power_moments
    port map (
      clk => clk, rst => rst, saturation_count => saturation_counts(223 downto 192),
      s_axis_tdata => power, s_axis_tvalid => power_valid,
      s_axis_tready => power_ready, s_axis_tlast => last_bin,
      m_axis_tdata => moments_tdata, m_axis_tvalid => moments_tvalid,
      m_axis_tready => moments_tready, m_axis_tlast => moments_tlast
    );
end architecture;
