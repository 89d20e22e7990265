-- The On-Board Processor (JPL D-79130): ADC samples in, packets of products out.
-- docs/blocks/obp.md describes its streams, packets and registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp is
  generic (
    INPUT_DEPTH : positive := 64  -- of the FIFO behind each ADC input; a power of two
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    s_axis_tdata        : in  std_logic_vector(63 downto 0);
    s_axis_tvalid       : in  std_logic;
    s_axis_tready       : out std_logic;
    s_axis_tlast        : in  std_logic;
    s_axis_cal_tdata    : in  std_logic_vector(63 downto 0);
    s_axis_cal_tvalid   : in  std_logic;
    s_axis_cal_tready   : out std_logic;
    s_axis_cal_tlast    : in  std_logic;
    s_axis_block_tdata  : in  std_logic_vector(511 downto 0);
    s_axis_block_tvalid : in  std_logic;
    s_axis_block_tready : out std_logic;
    s_axis_block_tlast  : in  std_logic;  -- ignored: every beat stands alone
    m_axis_tdata        : out std_logic_vector(255 downto 0);
    m_axis_tvalid       : out std_logic;
    m_axis_tready       : in  std_logic;
    m_axis_tlast        : out std_logic;

    s_axil_awaddr  : in  std_logic_vector(BT_REG_ADDRESS_WIDTH - 1 downto 0);
    s_axil_awvalid : in  std_logic;
    s_axil_awready : out std_logic;
    s_axil_wdata   : in  std_logic_vector(31 downto 0);
    s_axil_wstrb   : in  std_logic_vector(3 downto 0);
    s_axil_wvalid  : in  std_logic;
    s_axil_wready  : out std_logic;
    s_axil_bresp   : out std_logic_vector(1 downto 0);
    s_axil_bvalid  : out std_logic;
    s_axil_bready  : in  std_logic;
    s_axil_araddr  : in  std_logic_vector(BT_REG_ADDRESS_WIDTH - 1 downto 0);
    s_axil_arvalid : in  std_logic;
    s_axil_arready : out std_logic;
    s_axil_rdata   : out std_logic_vector(31 downto 0);
    s_axil_rresp   : out std_logic_vector(1 downto 0);
    s_axil_rvalid  : out std_logic;
    s_axil_rready  : in  std_logic
  );
end entity;

architecture rtl of bt_obp is
  signal start, stop, live, calibration, running, busy, overflow, misframed : std_logic;
  signal clear, swath_formed, block_sent, finishing, finished               : std_logic;

  signal blocks              : unsigned(31 downto 0);
  signal saturation_counts   : std_logic_vector(255 downto 0);
  signal parameters          : std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
  signal table_write         : std_logic_vector(BT_OBP_TABLES - 1 downto 0);
  signal table_offset        : std_logic_vector(16 downto 0);
  signal table_data, table_q : std_logic_vector(31 downto 0);

  signal echo_tdata, cal_tdata : std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);

  signal block_lengths  : std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
  signal block_doppler  : std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
  signal applied_tdata  : std_logic_vector(2 * BT_DOPPLER_WIDTH + 1 downto 0);
  signal estimate_tdata : std_logic_vector(2 * BT_DOPPLER_WIDTH - 1 downto 0);
  signal row_tdata      : std_logic_vector(4 * BT_PRODUCT_WIDTH - 1 downto 0);
  signal moments_tdata  : std_logic_vector(BT_PRODUCT_WIDTH + BT_POWER_SQUARED_WIDTH - 1 downto 0);
  signal image_tdata    : std_logic_vector(2 * BT_PRODUCT_WIDTH - 1 downto 0);
  signal averages_tdata : std_logic_vector(4 * BT_CALIBRATION_WIDTH - 1 downto 0);

  signal block_tvalid, block_tready, lengths_tvalid, lengths_tready : std_logic;

  signal echo_tvalid, echo_tready, echo_tlast             : std_logic;
  signal cal_tvalid, cal_tready, cal_tlast                : std_logic;
  signal applied_tvalid, applied_tready, applied_tlast    : std_logic;
  signal estimate_tvalid, estimate_tready, estimate_tlast : std_logic;
  signal row_tvalid, row_tready, row_tlast                : std_logic;
  signal moments_tvalid, moments_tready, moments_tlast    : std_logic;
  signal image_tvalid, image_tready, image_tlast          : std_logic;
  signal averages_tvalid, averages_tready, averages_tlast : std_logic;

  signal reference_read    : std_logic_vector(1 downto 0);
  signal reference_advance : std_logic_vector(1 downto 0);
  signal reference_address : unsigned(2 * BT_FFT_LOG2_SIZE + 1 downto 0);
  signal reference_data    : std_logic_vector(4 * BT_REFERENCE_WIDTH - 1 downto 0);
  signal range_address     : unsigned(clog2(BT_BINS) - 1 downto 0);
  signal range_data        : std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);
  signal window_address    : unsigned(clog2(BT_WINDOW_BLOCKS) - 1 downto 0);
  signal window_data       : std_logic_vector(BT_OBP_WEIGHTS_WIDTH - 1 downto 0);
  signal packet_tdata      : std_logic_vector(255 downto 0);

  signal coregistered_tdata, turn_data : std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);

  signal range_read, window_read, turn_available, turn_claim, turn_read : std_logic;
  signal coregistered_tvalid, coregistered_tready, coregistered_tlast   : std_logic;
  signal packet_tvalid, packet_tready, packet_tlast                     : std_logic;
begin
  clear <= rst or start;

  registers : entity work.bt_obp_registers
    port map (
      clk => clk, rst => rst,
      s_axil_awaddr => s_axil_awaddr, s_axil_awvalid => s_axil_awvalid,
      s_axil_awready => s_axil_awready, s_axil_wdata => s_axil_wdata, s_axil_wstrb => s_axil_wstrb,
      s_axil_wvalid => s_axil_wvalid, s_axil_wready => s_axil_wready, s_axil_bresp => s_axil_bresp,
      s_axil_bvalid => s_axil_bvalid, s_axil_bready => s_axil_bready,
      s_axil_araddr => s_axil_araddr, s_axil_arvalid => s_axil_arvalid,
      s_axil_arready => s_axil_arready, s_axil_rdata => s_axil_rdata, s_axil_rresp => s_axil_rresp,
      s_axil_rvalid => s_axil_rvalid, s_axil_rready => s_axil_rready,
      start => start, stop => stop, live => live, calibration => calibration, running => running,
      busy => busy, overflow => overflow, misframed => misframed, blocks => blocks,
      saturation_counts => saturation_counts,
      parameters => parameters, table_write => table_write, table_offset => table_offset,
      table_data => table_data, table_q => table_q
    );

  control : entity work.bt_obp_control
    generic map (INPUT_DEPTH => INPUT_DEPTH)
    port map (
      clk => clk, rst => rst,
      start => start, stop => stop, live => live, calibration => calibration,
      swath_formed => swath_formed, block_sent => block_sent, finished => finished,
      running => running, busy => busy, finishing => finishing, overflow => overflow,
      misframed => misframed, blocks => blocks,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      s_axis_cal_tdata => s_axis_cal_tdata, s_axis_cal_tvalid => s_axis_cal_tvalid,
      s_axis_cal_tready => s_axis_cal_tready, s_axis_cal_tlast => s_axis_cal_tlast,
      s_axis_block_tdata => s_axis_block_tdata, s_axis_block_tvalid => s_axis_block_tvalid,
      s_axis_block_tready => s_axis_block_tready,
      echo_tdata => echo_tdata, echo_tvalid => echo_tvalid,
      echo_tready => echo_tready, echo_tlast => echo_tlast,
      cal_tdata => cal_tdata, cal_tvalid => cal_tvalid,
      cal_tready => cal_tready, cal_tlast => cal_tlast,
      block_lengths => block_lengths, block_doppler => block_doppler,
      block_tvalid => block_tvalid, block_tready => block_tready
    );

  chain : entity work.bt_obp_chain
    port map (
      clk => clk, rst => clear,
      swath_formed => swath_formed, saturation_counts => saturation_counts,
      parameters => parameters,
      moments_channel => parameters(8 * (BT_REG_MITIGATION_CHANNEL - BT_REG_TRANSMIT_ANTENNA)),
      pause => '0', block_held => "00", line_compressed => open, turn_ready => '1',
      reference_read => reference_read, reference_address => reference_address,
      reference_advance => reference_advance,
      reference_data => reference_data, range_read => range_read, range_address => range_address,
      range_data => range_data, window_read => window_read, window_address => window_address,
      window_data => window_data, coregistered_tdata => coregistered_tdata,
      coregistered_tvalid => coregistered_tvalid, coregistered_tready => coregistered_tready,
      coregistered_tlast => coregistered_tlast, turn_available => turn_available,
      turn_claim => turn_claim, turn_read => turn_read, turn_data => turn_data,
      echo_tdata => echo_tdata, echo_tvalid => echo_tvalid,
      echo_tready => echo_tready, echo_tlast => echo_tlast,
      cal_tdata => cal_tdata, cal_tvalid => cal_tvalid,
      cal_tready => cal_tready, cal_tlast => cal_tlast,
      block_lengths => block_lengths, block_doppler => block_doppler,
      block_tvalid => block_tvalid, block_tready => block_tready,
      lengths_tvalid => lengths_tvalid, lengths_tready => lengths_tready,
      applied_tdata => applied_tdata, applied_tvalid => applied_tvalid,
      applied_tready => applied_tready, applied_tlast => applied_tlast,
      estimate_tdata => estimate_tdata, estimate_tvalid => estimate_tvalid,
      estimate_tready => estimate_tready, estimate_tlast => estimate_tlast,
      row_tdata => row_tdata, row_tvalid => row_tvalid,
      row_tready => row_tready, row_tlast => row_tlast,
      moments_tdata => moments_tdata, moments_tvalid => moments_tvalid,
      moments_tready => moments_tready, moments_tlast => moments_tlast,
      image_tdata => image_tdata, image_tvalid => image_tvalid,
      image_tready => image_tready, image_tlast => image_tlast,
      averages_tdata => averages_tdata, averages_tvalid => averages_tvalid,
      averages_tready => averages_tready, averages_tlast => averages_tlast
    );

  tables : entity work.bt_obp_uploads
    port map (
      clk => clk, table_write => table_write, table_offset => table_offset,
      table_data => table_data, table_q => table_q, reference_read => reference_read,
      reference_advance => reference_advance,
      reference_address => reference_address, reference_data => reference_data,
      range_read => range_read, range_address => range_address, range_data => range_data,
      window_read => window_read, window_address => window_address, window_data => window_data
    );

  corner_turn : entity work.bt_corner_turn
    generic map (WIDTH => turn_data'length, BINS => BT_BINS)
    port map (
      clk => clk, rst => clear,
      s_axis_tdata => coregistered_tdata, s_axis_tvalid => coregistered_tvalid,
      s_axis_tready => coregistered_tready, s_axis_tlast => coregistered_tlast,
      available => turn_available, claim => turn_claim, read => turn_read, read_data => turn_data
    );

  packets : entity work.bt_obp_packets
    port map (
      clk => clk, rst => clear,
      may_send => '1', calibration => calibration, finishing => finishing, overflow => overflow,
      misframed => misframed, saturation_counts => saturation_counts, block_sent => block_sent,
      finished => finished,
      lengths_tdata => block_lengths, lengths_tvalid => lengths_tvalid,
      lengths_tready => lengths_tready,
      applied_tdata => applied_tdata, applied_tvalid => applied_tvalid,
      applied_tready => applied_tready, applied_tlast => applied_tlast,
      estimate_tdata => estimate_tdata, estimate_tvalid => estimate_tvalid,
      estimate_tready => estimate_tready, estimate_tlast => estimate_tlast,
      row_tdata => row_tdata, row_tvalid => row_tvalid,
      row_tready => row_tready, row_tlast => row_tlast,
      moments_tdata => moments_tdata, moments_tvalid => moments_tvalid,
      moments_tready => moments_tready, moments_tlast => moments_tlast,
      image_tdata => image_tdata, image_tvalid => image_tvalid,
      image_tready => image_tready, image_tlast => image_tlast,
      averages_tdata => averages_tdata, averages_tvalid => averages_tvalid,
      averages_tready => averages_tready, averages_tlast => averages_tlast,
      m_axis_tdata => packet_tdata, m_axis_tvalid => packet_tvalid,
      m_axis_tready => packet_tready, m_axis_tlast => packet_tlast
    );

  framer : entity work.bt_obp_framer
    port map (
      clk => clk, rst => rst, cut => start,
      s_axis_tdata => packet_tdata, s_axis_tvalid => packet_tvalid,
      s_axis_tready => packet_tready, s_axis_tlast => packet_tlast,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );
end architecture;
