-- The On-Board Processor (JPL D-79130) for a free-running radar: the chain of bt_obp, behind an
-- intake that keeps it in step. docs/blocks/obp_system.md describes its ports, packets and registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_system is
  generic (
    OUTPUT_DEPTH    : positive                      := BT_SYSTEM_OUTPUT_DEPTH;  -- beats; a power of two
    TABLE_BANKS     : integer range 1 to 2          := 1;  -- with 2, every table can change in a run
    EXTERNAL_MEMORY : integer range 0 to 1          := 0;  -- with 1, the corner turn is behind m_axi
    ADDRESS_WIDTH   : integer range 1 to 64         := 32;  -- of that memory
    BASE_ADDRESS    : std_logic_vector(63 downto 0) := (others => '0')
  );
  port (
    aclk    : in  std_logic;
    aresetn : in  std_logic;
    irq     : out std_logic;

    -- These six are on the ADC's clock.
    adc_clk           : in  std_logic;
    adc_resetn        : in  std_logic;
    s_axis_adc_tdata  : in  std_logic_vector(127 downto 0);
    s_axis_adc_tvalid : in  std_logic;
    s_axis_adc_tready : out std_logic;
    s_axis_adc_tlast  : in  std_logic;

    s_axis_block_tdata  : in  std_logic_vector(639 downto 0);
    s_axis_block_tvalid : in  std_logic;
    s_axis_block_tready : out std_logic;
    s_axis_block_tlast  : in  std_logic;  -- ignored: every beat stands alone
    m_axis_tdata        : out std_logic_vector(63 downto 0);
    m_axis_tvalid       : out std_logic;
    m_axis_tready       : in  std_logic;
    m_axis_tlast        : out std_logic;

    s_axil_awaddr  : in  std_logic_vector(BT_REG_ADDRESS_WIDTH - 1 downto 0);
    s_axil_awprot  : in  std_logic_vector(2 downto 0);  -- ignored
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
    s_axil_arprot  : in  std_logic_vector(2 downto 0);  -- ignored
    s_axil_arvalid : in  std_logic;
    s_axil_arready : out std_logic;
    s_axil_rdata   : out std_logic_vector(31 downto 0);
    s_axil_rresp   : out std_logic_vector(1 downto 0);
    s_axil_rvalid  : out std_logic;
    s_axil_rready  : in  std_logic;

    m_axi_awid    : out std_logic_vector(0 downto 0);
    m_axi_awaddr  : out std_logic_vector(ADDRESS_WIDTH - 1 downto 0);
    m_axi_awlen   : out std_logic_vector(7 downto 0);
    m_axi_awsize  : out std_logic_vector(2 downto 0);
    m_axi_awburst : out std_logic_vector(1 downto 0);
    m_axi_awlock  : out std_logic;
    m_axi_awcache : out std_logic_vector(3 downto 0);
    m_axi_awprot  : out std_logic_vector(2 downto 0);
    m_axi_awqos   : out std_logic_vector(3 downto 0);
    m_axi_awvalid : out std_logic;
    m_axi_awready : in  std_logic;
    m_axi_wdata   : out std_logic_vector(127 downto 0);
    m_axi_wstrb   : out std_logic_vector(15 downto 0);
    m_axi_wlast   : out std_logic;
    m_axi_wvalid  : out std_logic;
    m_axi_wready  : in  std_logic;
    m_axi_bid     : in  std_logic_vector(0 downto 0);
    m_axi_bresp   : in  std_logic_vector(1 downto 0);
    m_axi_bvalid  : in  std_logic;
    m_axi_bready  : out std_logic;
    m_axi_arid    : out std_logic_vector(0 downto 0);
    m_axi_araddr  : out std_logic_vector(ADDRESS_WIDTH - 1 downto 0);
    m_axi_arlen   : out std_logic_vector(7 downto 0);
    m_axi_arsize  : out std_logic_vector(2 downto 0);
    m_axi_arburst : out std_logic_vector(1 downto 0);
    m_axi_arlock  : out std_logic;
    m_axi_arcache : out std_logic_vector(3 downto 0);
    m_axi_arprot  : out std_logic_vector(2 downto 0);
    m_axi_arqos   : out std_logic_vector(3 downto 0);
    m_axi_arvalid : out std_logic;
    m_axi_arready : in  std_logic;
    m_axi_rid     : in  std_logic_vector(0 downto 0);
    m_axi_rdata   : in  std_logic_vector(127 downto 0);
    m_axi_rresp   : in  std_logic_vector(1 downto 0);
    m_axi_rlast   : in  std_logic;
    m_axi_rvalid  : in  std_logic;
    m_axi_rready  : out std_logic
  );
end entity;

architecture rtl of bt_obp_system is
  constant BLOCK_BITS : positive := BT_DOPPLER_BLOCKS_WIDTH;
  constant OCEAN_AT   : positive := 8 * (BT_REG_OCEAN_BLOCKS - BT_REG_TRANSMIT_ANTENNA);

  signal start, stop, abort, apply, live, calibration, running, busy, locked, pending : std_logic;
  signal table_write, table_inject, table_fetch, table_seal, fetched, judged, stopping : std_logic;
  signal clear, halted, ended, again, broken, begins, intake_working, swath_formed : std_logic;
  signal block_sent, finishing, finished, framer_idle, overflowed, opens, echo_tvalid : std_logic;
  signal echo_tready, echo_tlast, cal_tvalid, cal_tready, cal_tlast, block_tvalid : std_logic;
  signal block_tready, record_valid, record_room, commit, found, check, bank : std_logic;
  signal range_read, window_read, applied, pause, moments_channel, coregistered_tvalid : std_logic;
  signal coregistered_tready, coregistered_tlast, turn_available, turn_claim : std_logic;
  signal turn_ready, turn_read, line_compressed, lengths_tvalid, lengths_tready : std_logic;
  signal applied_tvalid, applied_tready, applied_tlast, estimate_tvalid : std_logic;
  signal estimate_tready, estimate_tlast, row_tvalid, row_tready, row_tlast : std_logic;
  signal moments_tvalid, moments_tready, moments_tlast, image_tvalid, image_tready : std_logic;
  signal image_tlast, averages_tvalid, averages_tready, averages_tlast, slow, error : std_logic;
  signal counted, packet_tvalid, packet_tready, packet_tlast, right, header_sent : std_logic;
  signal framed_tvalid, framed_tready, framed_tlast, rst : std_logic;
  signal was_locked, was_error, was_slow, block_queued, block_waits, may_send : std_logic;
  signal blocks, prf, selected_crc, tables_crc, staged_crc, filled : std_logic_vector(31 downto 0);
  signal filled_echoes : std_logic_vector(31 downto 0);
  signal runs, longest_gap : std_logic_vector(15 downto 0);
  signal loss_counts : std_logic_vector(127 downto 0);
  signal saturation_counts, packet_tdata : std_logic_vector(255 downto 0);
  signal staged, parameters : std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
  signal pulse_clocks : std_logic_vector(19 downto 0);
  signal table_select, number : std_logic_vector(2 downto 0);
  signal table_offset, offset : std_logic_vector(16 downto 0);
  signal new_entry, entry, framed_tdata : std_logic_vector(63 downto 0);
  signal sealed, upset, next_banks, parity_upsets : std_logic_vector(BT_OBP_TABLES - 1 downto 0);
  signal used_banks : std_logic_vector(BT_OBP_TABLES - 1 downto 0);
  signal losses, kind : std_logic_vector(3 downto 0);
  signal echo_tdata, cal_tdata : std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
  signal block_lengths : std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
  signal block_doppler : std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
  signal block_held, reference_read : std_logic_vector(1 downto 0);
  signal reference_advance          : std_logic_vector(1 downto 0);
  signal block_record : std_logic_vector(155 downto 0);
  signal reference_address : unsigned(2 * BT_FFT_LOG2_SIZE + 1 downto 0);
  signal reference_data : std_logic_vector(4 * BT_REFERENCE_WIDTH - 1 downto 0);
  signal range_address : unsigned(clog2(BT_BINS) - 1 downto 0);
  signal range_data : std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);
  signal window_address : unsigned(clog2(BT_WINDOW_BLOCKS) - 1 downto 0);
  signal window_data : std_logic_vector(BT_OBP_WEIGHTS_WIDTH - 1 downto 0);
  signal coregistered_tdata, turn_data : std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);
  signal applied_tdata : std_logic_vector(2 * BT_DOPPLER_WIDTH + 1 downto 0);
  signal estimate_tdata : std_logic_vector(2 * BT_DOPPLER_WIDTH - 1 downto 0);
  signal row_tdata : std_logic_vector(4 * BT_PRODUCT_WIDTH - 1 downto 0);
  signal moments_tdata : std_logic_vector(BT_PRODUCT_WIDTH + BT_POWER_SQUARED_WIDTH - 1 downto 0);
  signal image_tdata : std_logic_vector(2 * BT_PRODUCT_WIDTH - 1 downto 0);
  signal averages_tdata : std_logic_vector(4 * BT_CALIBRATION_WIDTH - 1 downto 0);
  signal marks, faults : std_logic_vector(7 downto 0);
  signal stamp : std_logic_vector(96 downto 0);
  signal ticks : std_logic_vector(9 downto 0);
  signal new_events : std_logic_vector(BT_SYSTEM_EVENT_COUNT - 1 downto 0);
  signal interval_blocks : std_logic_vector(2 * BT_DOPPLER_BLOCKS_WIDTH - 1 downto 0);
begin
  rst             <= not aresetn;
  interval_blocks <= parameters(OCEAN_AT + 31 + BLOCK_BITS downto OCEAN_AT + 32)
                     & parameters(OCEAN_AT + BLOCK_BITS - 1 downto OCEAN_AT);
  ticks           <= block_sent & window_read & swath_formed & range_read
                     & (coregistered_tvalid and coregistered_tready and coregistered_tlast)
                     & line_compressed & reference_read & (applied_tvalid and applied_tready)
                     & (echo_tvalid and echo_tready and echo_tlast);

  p_faults : process (upset, error)
  begin
    faults                 <= (others => '0');
    faults(BT_MARK_TABLE)  <= any_set(upset);
    faults(BT_MARK_MEMORY) <= error;
  end process;

  new_events(BT_EVENTS_LOCKED)       <= locked and not was_locked;
  new_events(BT_EVENTS_ENDED)        <= ended;
  new_events(BT_EVENTS_RESTARTED)    <= again;
  new_events(BT_EVENTS_FILLED)       <= any_set(losses(2 downto 0));
  new_events(BT_EVENTS_STRAY)        <= losses(3);
  new_events(BT_EVENTS_OVERFLOW)     <= overflowed;
  new_events(BT_EVENTS_APPLIED)      <= applied;
  new_events(BT_EVENTS_TABLE_UPSET)  <= found;
  new_events(BT_EVENTS_MEMORY_ERROR) <= error and not was_error;
  new_events(BT_EVENTS_MEMORY_SLOW)  <= slow and not was_slow;

  was_locked <= locked when rising_edge(aclk);
  was_error  <= error when rising_edge(aclk);
  was_slow   <= slow when rising_edge(aclk);

  may_send <= counted and not block_waits;

  registers : entity work.bt_system_registers
    generic map (BANKS => TABLE_BANKS)
    port map (
      clk => aclk, rst => rst, s_axil_awaddr => s_axil_awaddr, s_axil_awvalid => s_axil_awvalid,
      s_axil_awready => s_axil_awready, s_axil_wdata => s_axil_wdata, s_axil_wstrb => s_axil_wstrb,
      s_axil_wvalid => s_axil_wvalid, s_axil_wready => s_axil_wready, s_axil_bresp => s_axil_bresp,
      s_axil_bvalid => s_axil_bvalid, s_axil_bready => s_axil_bready,
      s_axil_araddr => s_axil_araddr, s_axil_arvalid => s_axil_arvalid,
      s_axil_arready => s_axil_arready, s_axil_rdata => s_axil_rdata, s_axil_rresp => s_axil_rresp,
      s_axil_rvalid => s_axil_rvalid, s_axil_rready => s_axil_rready, irq => irq, start => start,
      stop => stop, abort => abort, apply => apply, live => live, calibration => calibration,
      running => running, busy => busy, locked => locked, pending => pending,
      new_events => new_events, blocks => blocks, runs => runs, loss_counts => loss_counts,
      saturation_counts => saturation_counts, staged => staged, pulse_clocks => pulse_clocks,
      longest_gap => longest_gap, prf => prf, table_write => table_write,
      table_inject => table_inject, table_fetch => table_fetch, table_seal => table_seal,
      table_select => table_select, table_offset => table_offset, new_entry => new_entry,
      entry => entry, fetched => fetched, judged => judged, selected_crc => selected_crc,
      sealed => sealed, upset => upset, tables_crc => tables_crc
    );

  control : entity work.bt_system_control
    port map (
      clk => aclk, rst => rst, start => start, stop => stop, abort => abort, running => running,
      stopping => stopping, clear => clear, halted => halted, ended => ended, again => again,
      broken => broken, begins => begins, intake_working => intake_working,
      swath_formed => swath_formed, block_sent => block_sent, busy => busy, finishing => finishing,
      finished => finished, framer_idle => framer_idle, losses => losses, blocks => blocks,
      loss_counts => loss_counts, runs => runs
    );

  intake : entity work.bt_system_intake
    port map (
      clk => aclk, rst => halted, live => live, calibration => calibration, stopping => stopping,
      pulse_clocks => pulse_clocks, longest_gap => longest_gap, locked => locked, broken => broken,
      begins => begins, working => intake_working, overflowed => overflowed, losses => losses,
      opens => opens, blocks => interval_blocks, adc_clk => adc_clk, adc_resetn => adc_resetn,
      s_axis_adc_tdata => s_axis_adc_tdata, s_axis_adc_tvalid => s_axis_adc_tvalid,
      s_axis_adc_tready => s_axis_adc_tready, s_axis_adc_tlast => s_axis_adc_tlast,
      s_axis_block_tdata => s_axis_block_tdata, s_axis_block_tvalid => s_axis_block_tvalid,
      s_axis_block_tready => s_axis_block_tready, echo_tdata => echo_tdata,
      echo_tvalid => echo_tvalid, echo_tready => echo_tready, echo_tlast => echo_tlast,
      cal_tdata => cal_tdata, cal_tvalid => cal_tvalid, cal_tready => cal_tready,
      cal_tlast => cal_tlast, block_lengths => block_lengths, block_doppler => block_doppler,
      block_held => block_held, block_tvalid => block_tvalid, block_tready => block_tready,
      block_record => block_record, record_valid => record_valid, record_room => record_room
    );

  keeper : entity work.bt_system_checker
    generic map (BANKS => TABLE_BANKS)
    port map (
      clk => aclk, rst => rst, write => table_write, inject => table_inject, fetch => table_fetch,
      seal => table_seal, selected => table_select, given_offset => table_offset,
      given_crc => new_entry(31 downto 0), fetched => fetched, judged => judged,
      selected_crc => selected_crc, start => start, commit => commit, next_banks => next_banks,
      sealed => sealed, upset => upset, found => found, tables_crc => staged_crc,
      parity_upsets => parity_upsets, check => check, number => number, bank => bank,
      offset => offset, entry => entry
    );

  tables : entity work.bt_system_tables
    generic map (BANKS => TABLE_BANKS)
    port map (
      clk => aclk, used_banks => used_banks, upsets => parity_upsets,
      reference_read => reference_read, reference_address => reference_address,
      reference_advance => reference_advance,
      reference_data => reference_data, range_read => range_read, range_address => range_address,
      range_data => range_data, window_read => window_read, window_address => window_address,
      window_data => window_data, write => table_write, inject => table_inject, check => check,
      number => number, bank => bank, offset => offset, new_entry => new_entry, entry => entry
    );

  changes : entity work.bt_system_changes
    port map (
      clk => aclk, rst => rst, clear => clear, running => running, start => start, apply => apply,
      opens => opens, block_count => blocks(3 downto 0), commit => commit, pending => pending,
      applied => applied, ticks => ticks, pause => pause, staged => staged,
      next_banks => next_banks, staged_crc => staged_crc, parameters => parameters,
      moments_channel => moments_channel, used_banks => used_banks, tables_crc => tables_crc
    );

  chain : entity work.bt_obp_chain
    port map (
      clk => aclk, rst => clear, parameters => parameters, moments_channel => moments_channel,
      pause => pause, reference_read => reference_read, reference_address => reference_address,
      reference_advance => reference_advance,
      reference_data => reference_data, range_read => range_read, range_address => range_address,
      range_data => range_data, window_read => window_read, window_address => window_address,
      window_data => window_data, coregistered_tdata => coregistered_tdata,
      coregistered_tvalid => coregistered_tvalid, coregistered_tready => coregistered_tready,
      coregistered_tlast => coregistered_tlast, turn_available => turn_available,
      turn_claim => turn_claim, turn_ready => turn_ready, turn_read => turn_read,
      turn_data => turn_data, line_compressed => line_compressed, swath_formed => swath_formed,
      saturation_counts => saturation_counts, echo_tdata => echo_tdata, echo_tvalid => echo_tvalid,
      echo_tready => echo_tready, echo_tlast => echo_tlast, cal_tdata => cal_tdata,
      cal_tvalid => cal_tvalid, cal_tready => cal_tready, cal_tlast => cal_tlast,
      block_lengths => block_lengths, block_doppler => block_doppler, block_held => block_held,
      block_tvalid => block_tvalid, block_tready => block_tready, lengths_tvalid => lengths_tvalid,
      lengths_tready => lengths_tready, applied_tdata => applied_tdata,
      applied_tvalid => applied_tvalid, applied_tready => applied_tready,
      applied_tlast => applied_tlast, estimate_tdata => estimate_tdata,
      estimate_tvalid => estimate_tvalid, estimate_tready => estimate_tready,
      estimate_tlast => estimate_tlast, row_tdata => row_tdata, row_tvalid => row_tvalid,
      row_tready => row_tready, row_tlast => row_tlast, moments_tdata => moments_tdata,
      moments_tvalid => moments_tvalid, moments_tready => moments_tready,
      moments_tlast => moments_tlast, image_tdata => image_tdata, image_tvalid => image_tvalid,
      image_tready => image_tready, image_tlast => image_tlast, averages_tdata => averages_tdata,
      averages_tvalid => averages_tvalid, averages_tready => averages_tready,
      averages_tlast => averages_tlast
    );

  memory : entity work.bt_system_memory
    generic map (
      EXTERNAL => EXTERNAL_MEMORY, ADDRESS_WIDTH => ADDRESS_WIDTH, BASE_ADDRESS => BASE_ADDRESS
    )
    port map (
      clk => aclk, rst => rst, clear => clear, coregistered_tdata => coregistered_tdata,
      coregistered_tvalid => coregistered_tvalid, coregistered_tready => coregistered_tready,
      coregistered_tlast => coregistered_tlast, turn_available => turn_available,
      turn_claim => turn_claim, turn_ready => turn_ready, turn_read => turn_read,
      turn_data => turn_data, slow => slow, error => error, m_axi_awid => m_axi_awid,
      m_axi_awaddr => m_axi_awaddr, m_axi_awlen => m_axi_awlen, m_axi_awsize => m_axi_awsize,
      m_axi_awburst => m_axi_awburst, m_axi_awlock => m_axi_awlock, m_axi_awcache => m_axi_awcache,
      m_axi_awprot => m_axi_awprot, m_axi_awqos => m_axi_awqos, m_axi_awvalid => m_axi_awvalid,
      m_axi_awready => m_axi_awready, m_axi_wdata => m_axi_wdata, m_axi_wstrb => m_axi_wstrb,
      m_axi_wlast => m_axi_wlast, m_axi_wvalid => m_axi_wvalid, m_axi_wready => m_axi_wready,
      m_axi_bid => m_axi_bid, m_axi_bresp => m_axi_bresp, m_axi_bvalid => m_axi_bvalid,
      m_axi_bready => m_axi_bready, m_axi_arid => m_axi_arid, m_axi_araddr => m_axi_araddr,
      m_axi_arlen => m_axi_arlen, m_axi_arsize => m_axi_arsize, m_axi_arburst => m_axi_arburst,
      m_axi_arlock => m_axi_arlock, m_axi_arcache => m_axi_arcache, m_axi_arprot => m_axi_arprot,
      m_axi_arqos => m_axi_arqos, m_axi_arvalid => m_axi_arvalid, m_axi_arready => m_axi_arready,
      m_axi_rid => m_axi_rid, m_axi_rdata => m_axi_rdata, m_axi_rresp => m_axi_rresp,
      m_axi_rlast => m_axi_rlast, m_axi_rvalid => m_axi_rvalid, m_axi_rready => m_axi_rready
    );

  packets : entity work.bt_obp_packets
    port map (
      clk => aclk, rst => clear, may_send => may_send, calibration => calibration,
      finishing => finishing, overflow => '0', misframed => '0',
      saturation_counts => saturation_counts, block_sent => block_queued, finished => finished,
      lengths_tdata => block_lengths, lengths_tvalid => lengths_tvalid,
      lengths_tready => lengths_tready, estimate_tdata => estimate_tdata,
      estimate_tvalid => estimate_tvalid, estimate_tready => estimate_tready,
      estimate_tlast => estimate_tlast, applied_tdata => applied_tdata,
      applied_tvalid => applied_tvalid, applied_tready => applied_tready,
      applied_tlast => applied_tlast, row_tdata => row_tdata, row_tvalid => row_tvalid,
      row_tready => row_tready, row_tlast => row_tlast, moments_tdata => moments_tdata,
      moments_tvalid => moments_tvalid, moments_tready => moments_tready,
      moments_tlast => moments_tlast, image_tdata => image_tdata, image_tvalid => image_tvalid,
      image_tready => image_tready, image_tlast => image_tlast, averages_tdata => averages_tdata,
      averages_tvalid => averages_tvalid, averages_tready => averages_tready,
      averages_tlast => averages_tlast, m_axis_tdata => packet_tdata,
      m_axis_tvalid => packet_tvalid, m_axis_tready => packet_tready, m_axis_tlast => packet_tlast
    );

  ledger : entity work.bt_system_marks
    port map (
      clk => aclk, rst => clear, new_record => block_record, record_valid => record_valid,
      record_room => record_room, counted => counted, block_sent => block_sent, kind => kind,
      right => right, header_sent => header_sent, filled => filled, marks => marks,
      filled_echoes => filled_echoes, stamp => stamp
    );

  framer : entity work.bt_system_framer
    port map (
      clk => aclk, rst => rst, cut => clear, s_axis_tdata => packet_tdata,
      s_axis_tvalid => packet_tvalid, s_axis_tready => packet_tready, s_axis_tlast => packet_tlast,
      block_queued => block_queued, block_waits => block_waits, block_sent => block_sent,
      kind => kind, right => right, header_sent => header_sent, filled => filled, marks => marks,
      filled_echoes => filled_echoes, stamp => stamp, tables_crc => tables_crc, prf => prf,
      run => runs, faults => faults, idle => framer_idle, m_axis_tdata => framed_tdata,
      m_axis_tvalid => framed_tvalid, m_axis_tready => framed_tready, m_axis_tlast => framed_tlast
    );

  outbox : entity work.bt_fifo
    generic map (WIDTH => 64, DEPTH => OUTPUT_DEPTH)
    port map (
      clk => aclk, rst => rst, s_axis_tdata => framed_tdata, s_axis_tvalid => framed_tvalid,
      s_axis_tready => framed_tready, s_axis_tlast => framed_tlast, m_axis_tdata => m_axis_tdata,
      m_axis_tvalid => m_axis_tvalid, m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );
end architecture;
