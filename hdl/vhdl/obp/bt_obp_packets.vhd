-- Makes one stream of packets, as yet without checksums, from the products:
-- bittrue/hardware/top/packets.py.
-- The small products wait their turn in FIFOs. The rows and calibration averages pass straight.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_packets is
  port (
    clk : in std_logic;
    rst : in std_logic;

    may_send          : in  std_logic;  -- the next block's packets
    calibration       : in  std_logic;
    finishing         : in  std_logic;
    overflow          : in  std_logic;
    misframed         : in  std_logic;
    saturation_counts : in  std_logic_vector(255 downto 0);
    block_sent        : out std_logic;
    finished          : out std_logic;

    -- altitude, topography, window_start of each block
    lengths_tdata  : in  std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    lengths_tvalid : in  std_logic;
    lengths_tready : out std_logic;

    -- The outputs of doppler_estimator, multilook, power_moments, doppler_image and cal_averager.
    estimate_tdata  : in  std_logic_vector(2 * BT_DOPPLER_WIDTH - 1 downto 0);
    estimate_tvalid : in  std_logic;
    estimate_tready : out std_logic;
    estimate_tlast  : in  std_logic;
    applied_tdata   : in  std_logic_vector(2 * BT_DOPPLER_WIDTH + 1 downto 0);
    applied_tvalid  : in  std_logic;
    applied_tready  : out std_logic;
    applied_tlast   : in  std_logic;
    row_tdata       : in  std_logic_vector(4 * BT_PRODUCT_WIDTH - 1 downto 0);
    row_tvalid      : in  std_logic;
    row_tready      : out std_logic;
    row_tlast       : in  std_logic;
    moments_tdata   : in  std_logic_vector(BT_PRODUCT_WIDTH + BT_POWER_SQUARED_WIDTH - 1 downto 0);
    moments_tvalid  : in  std_logic;
    moments_tready  : out std_logic;
    moments_tlast   : in  std_logic;
    image_tdata     : in  std_logic_vector(2 * BT_PRODUCT_WIDTH - 1 downto 0);
    image_tvalid    : in  std_logic;
    image_tready    : out std_logic;
    image_tlast     : in  std_logic;
    averages_tdata  : in  std_logic_vector(4 * BT_CALIBRATION_WIDTH - 1 downto 0);
    averages_tvalid : in  std_logic;
    averages_tready : out std_logic;
    averages_tlast  : in  std_logic;

    m_axis_tdata  : out std_logic_vector(255 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_obp_packets is
  constant LENGTH     : positive := BT_LENGTH_WIDTH;
  constant TOPOGRAPHY : positive := BT_TOPOGRAPHY_WIDTH;
  constant PRODUCT    : positive := BT_PRODUCT_WIDTH;

  signal kind                     : natural range 0 to 15;
  signal swath                    : std_logic_vector(1 downto 0);
  signal beats                    : std_logic_vector(31 downto 0);
  signal index, line              : unsigned(47 downto 0);
  signal header, payload          : std_logic_vector(255 downto 0);
  signal counts                   : std_logic_vector(127 downto 0);
  signal second_half              : std_logic;  -- of the saturation counts

  signal surface : std_logic_vector(lengths_tdata'range);
  signal doppler   : std_logic_vector(applied_tdata'range);
  signal kept      : std_logic_vector(moments_tdata'range);
  signal powers    : std_logic_vector(moments_tdata'range);
  signal pixel     : std_logic_vector(image_tdata'range);

  signal begun, out_header                                 : std_logic;
  signal source_valid, source_ready, source_last           : std_logic;
  signal surface_valid, surface_ready, surface_last  : std_logic;
  signal doppler_valid, doppler_ready, doppler_last        : std_logic;
  signal kept_valid, kept_ready, kept_last                 : std_logic;
  signal powers_valid, powers_ready, powers_last           : std_logic;
  signal pixel_valid, pixel_ready, pixel_last              : std_logic;

  -- Extends the sign of each of `count` packed values to a 64-bit lane.
  function lanes(values : std_logic_vector; count : positive) return std_logic_vector is
    constant WIDTH  : positive := values'length / count;
    constant PACKED : signed(values'length - 1 downto 0) := signed(values);
    variable wide   : signed(64 * count - 1 downto 0);
  begin
    for n in 0 to count - 1 loop
      wide(64 * n + 63 downto 64 * n) := resize(PACKED(WIDTH * (n + 1) - 1 downto WIDTH * n), 64);
    end loop;
    return std_logic_vector(wide);
  end function;
begin
  begun           <= doppler_valid and may_send;
  estimate_tready <= source_ready and to_logic(kind = BT_PACKET_DOPPLER_ESTIMATE);
  doppler_ready   <= source_ready and to_logic(kind = BT_PACKET_DOPPLER_APPLIED);
  surface_ready <= source_ready and to_logic(kind = BT_PACKET_REFERENCE);
  row_tready      <= source_ready and to_logic(kind = BT_PACKET_INTERFEROGRAM);
  powers_ready    <= source_ready and to_logic(kind = BT_PACKET_POWER_MOMENTS);
  pixel_ready     <= source_ready and to_logic(kind = BT_PACKET_DOPPLER_IMAGE);
  averages_tready <= source_ready
                     and to_logic(kind >= BT_PACKET_CAL_TX_LOOPBACK and kind <= BT_PACKET_CAL_HYPERBOX);

  -- The inputs run up to three blocks ahead of the packets.
  lengths : entity work.bt_fifo
    generic map (WIDTH => surface'length, DEPTH => 4)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => lengths_tdata, s_axis_tvalid => lengths_tvalid,
      s_axis_tready => lengths_tready, s_axis_tlast => '1',
      m_axis_tdata => surface, m_axis_tvalid => surface_valid,
      m_axis_tready => surface_ready, m_axis_tlast => surface_last
    );

  applied : entity work.bt_fifo
    generic map (WIDTH => doppler'length, DEPTH => 8)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => applied_tdata, s_axis_tvalid => applied_tvalid,
      s_axis_tready => applied_tready, s_axis_tlast => applied_tlast,
      m_axis_tdata => doppler, m_axis_tvalid => doppler_valid,
      m_axis_tready => doppler_ready, m_axis_tlast => doppler_last
    );

  -- A swath's moments are made beside its row, and leave after it.
  moments : entity work.bt_fifo
    generic map (WIDTH => powers'length, DEPTH => 2 ** clog2(BT_PIXELS))
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => moments_tdata, s_axis_tvalid => moments_tvalid,
      s_axis_tready => moments_tready, s_axis_tlast => moments_tlast,
      m_axis_tdata => kept, m_axis_tvalid => kept_valid,
      m_axis_tready => kept_ready, m_axis_tlast => kept_last
    );

  -- That FIFO may be in block RAM, which needs a clock to itself.
  next_moments : entity work.bt_skid_buffer
    generic map (WIDTH => powers'length)
    port map (
      clk => clk, rst => rst, s_axis_tdata => kept, s_axis_tvalid => kept_valid,
      s_axis_tready => kept_ready, s_axis_tlast => kept_last,
      m_axis_tdata => powers, m_axis_tvalid => powers_valid,
      m_axis_tready => powers_ready, m_axis_tlast => powers_last
    );

  -- Both halves of an image row are made before the corner turn, and leave after it.
  image : entity work.bt_fifo
    generic map (WIDTH => pixel'length, DEPTH => 2 * 2 ** clog2(BT_IMAGE_PIXELS))
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => image_tdata, s_axis_tvalid => image_tvalid,
      s_axis_tready => image_tready, s_axis_tlast => image_tlast,
      m_axis_tdata => pixel, m_axis_tvalid => pixel_valid,
      m_axis_tready => pixel_ready, m_axis_tlast => pixel_last
    );

  counts <= saturation_counts(255 downto 128) when second_half = '1' else
            saturation_counts(127 downto 0);

  p_source : process (
    kind, estimate_tdata, estimate_tvalid, estimate_tlast, doppler, doppler_valid, doppler_last,
    surface, surface_valid, surface_last, row_tdata, row_tvalid, row_tlast,
    powers, powers_valid, powers_last, pixel, pixel_valid, pixel_last, counts, second_half,
    averages_tdata, averages_tvalid, averages_tlast
  )
  begin
    payload <= (others => '0');
    case kind is
      when BT_PACKET_DOPPLER_ESTIMATE =>
        source_valid          <= estimate_tvalid;
        source_last           <= estimate_tlast;
        payload(127 downto 0) <= lanes(estimate_tdata, 2);
      when BT_PACKET_DOPPLER_APPLIED =>
        source_valid          <= doppler_valid;
        source_last           <= doppler_last;
        payload(127 downto 0) <= lanes(doppler(doppler'high - 2 downto 0), 2);
      when BT_PACKET_REFERENCE =>
        source_valid                     <= surface_valid;
        source_last                      <= surface_last;
        payload(LENGTH - 1 downto 0)     <= surface(LENGTH - 1 downto 0);
        payload(127 downto 64)           <= lanes(surface(LENGTH + TOPOGRAPHY - 1 downto LENGTH), 1);
        payload(127 + LENGTH downto 128) <= surface(surface'high downto LENGTH + TOPOGRAPHY);
      when BT_PACKET_INTERFEROGRAM =>
        source_valid <= row_tvalid;
        source_last  <= row_tlast;
        payload      <= lanes(row_tdata, 4);
      when BT_PACKET_POWER_MOMENTS =>
        source_valid <= powers_valid;
        source_last  <= powers_last;
        -- Neither mean can be negative.
        payload(PRODUCT - 1 downto 0)                  <= powers(PRODUCT - 1 downto 0);
        payload(63 + BT_POWER_SQUARED_WIDTH downto 64) <= powers(powers'high downto PRODUCT);
      when BT_PACKET_DOPPLER_IMAGE =>
        source_valid          <= pixel_valid;
        source_last           <= pixel_last;
        payload(127 downto 0) <= lanes(pixel, 2);
      when BT_PACKET_END =>
        source_valid <= '1';
        source_last  <= second_half;
        for n in 0 to 3 loop
          payload(64 * n + 31 downto 64 * n) <= counts(32 * n + 31 downto 32 * n);
        end loop;
      when others =>
        source_valid <= averages_tvalid;
        source_last  <= averages_tlast;
        payload      <= lanes(averages_tdata, 4);
    end case;
  end process;

  p_half : process (clk)
  begin
    if rising_edge(clk) then
      if source_ready = '1' and kind = BT_PACKET_END then
        second_half <= not second_half;
      end if;
      if rst = '1' then
        second_half <= '0';
      end if;
    end if;
  end process;

  schedule : entity work.bt_obp_schedule
    port map (
      clk => clk, rst => rst, calibration => calibration, finishing => finishing,
      applied_valid => begun, applied_first => doppler(doppler'high - 1),
      applied_final => doppler(doppler'high), block_sent => block_sent, finished => finished,
      kind => kind, swath => swath, beats => beats, index => index, line => line,
      source_valid => source_valid, source_ready => source_ready, source_last => source_last,
      out_header => out_header, out_valid => m_axis_tvalid, out_ready => m_axis_tready
    );

  header <= BT_OBP_SIGNATURE & beats
            & x"0000" & std_logic_vector(line)
            & x"0000" & std_logic_vector(index)
            & "000000" & misframed & overflow & "000000" & swath
            & std_logic_vector(to_unsigned(kind, 8)) & BT_OBP_VERSION(7 downto 0) & BT_PACKET_MAGIC;

  m_axis_tdata <= header when out_header = '1' else payload;
  m_axis_tlast <= source_last and not out_header;
end architecture;
