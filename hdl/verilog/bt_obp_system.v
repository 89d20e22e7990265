// The On-Board Processor (JPL D-79130) for a free-running radar: the chain of bt_obp, behind an
// intake that keeps it in step. docs/blocks/obp_system.md describes its ports, packets and registers.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_system #(
    parameter integer OUTPUT_DEPTH    = `BT_SYSTEM_OUTPUT_DEPTH,  // beats; a power of two
    parameter integer TABLE_BANKS     = 1,   // with 2, every table can change in a run
    parameter integer EXTERNAL_MEMORY = 0,   // with 1, the corner turn is behind m_axi
    parameter integer ADDRESS_WIDTH   = 32,  // of that memory
    parameter [63:0]  BASE_ADDRESS    = 0
) (
    input  wire aclk,
    input  wire aresetn,
    output wire irq,

    // These six are on the ADC's clock.
    input  wire         adc_clk,
    input  wire         adc_resetn,
    input  wire [127:0] s_axis_adc_tdata,
    input  wire         s_axis_adc_tvalid,
    output wire         s_axis_adc_tready,
    input  wire         s_axis_adc_tlast,

    input  wire [639:0] s_axis_block_tdata,
    input  wire         s_axis_block_tvalid,
    output wire         s_axis_block_tready,
    input  wire         s_axis_block_tlast,   // ignored: every beat stands alone
    output wire [ 63:0] m_axis_tdata,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,
    output wire         m_axis_tlast,

    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_awaddr,
    input  wire [                      2:0] s_axil_awprot,  // ignored
    input  wire                             s_axil_awvalid,
    output wire                             s_axil_awready,
    input  wire [                     31:0] s_axil_wdata,
    input  wire [                      3:0] s_axil_wstrb,
    input  wire                             s_axil_wvalid,
    output wire                             s_axil_wready,
    output wire [                      1:0] s_axil_bresp,
    output wire                             s_axil_bvalid,
    input  wire                             s_axil_bready,
    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_araddr,
    input  wire [                      2:0] s_axil_arprot,  // ignored
    input  wire                             s_axil_arvalid,
    output wire                             s_axil_arready,
    output wire [                     31:0] s_axil_rdata,
    output wire [                      1:0] s_axil_rresp,
    output wire                             s_axil_rvalid,
    input  wire                             s_axil_rready,

    output wire [              0:0] m_axi_awid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_awaddr,
    output wire [              7:0] m_axi_awlen,
    output wire [              2:0] m_axi_awsize,
    output wire [              1:0] m_axi_awburst,
    output wire                     m_axi_awlock,
    output wire [              3:0] m_axi_awcache,
    output wire [              2:0] m_axi_awprot,
    output wire [              3:0] m_axi_awqos,
    output wire                     m_axi_awvalid,
    input  wire                     m_axi_awready,
    output wire [            127:0] m_axi_wdata,
    output wire [             15:0] m_axi_wstrb,
    output wire                     m_axi_wlast,
    output wire                     m_axi_wvalid,
    input  wire                     m_axi_wready,
    input  wire [              0:0] m_axi_bid,
    input  wire [              1:0] m_axi_bresp,
    input  wire                     m_axi_bvalid,
    output wire                     m_axi_bready,
    output wire [              0:0] m_axi_arid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_araddr,
    output wire [              7:0] m_axi_arlen,
    output wire [              2:0] m_axi_arsize,
    output wire [              1:0] m_axi_arburst,
    output wire                     m_axi_arlock,
    output wire [              3:0] m_axi_arcache,
    output wire [              2:0] m_axi_arprot,
    output wire [              3:0] m_axi_arqos,
    output wire                     m_axi_arvalid,
    input  wire                     m_axi_arready,
    input  wire [              0:0] m_axi_rid,
    input  wire [            127:0] m_axi_rdata,
    input  wire [              1:0] m_axi_rresp,
    input  wire                     m_axi_rlast,
    input  wire                     m_axi_rvalid,
    output wire                     m_axi_rready
);
  wire start, stop, abort, apply, live, calibration, running, busy, locked, pending, table_write;
  wire table_inject, table_fetch, table_seal, fetched, judged, stopping, clear, halted, ended;
  wire again, broken, begins, intake_working, swath_formed, block_sent, finishing, finished;
  wire framer_idle, overflowed, opens, echo_tvalid, echo_tready, echo_tlast, cal_tvalid;
  wire cal_tready, cal_tlast, block_tvalid, block_tready, record_valid, record_room, commit, found;
  wire check, bank, range_read, window_read, applied, pause, moments_channel, coregistered_tvalid;
  wire coregistered_tready, coregistered_tlast, turn_available, turn_claim, turn_ready, turn_read;
  wire line_compressed, lengths_tvalid, lengths_tready, applied_tvalid, applied_tready;
  wire applied_tlast, estimate_tvalid, estimate_tready, estimate_tlast, row_tvalid, row_tready;
  wire row_tlast, moments_tvalid, moments_tready, moments_tlast, image_tvalid, image_tready;
  wire image_tlast, averages_tvalid, averages_tready, averages_tlast, slow, error, counted;
  wire block_queued, block_waits;
  wire packet_tvalid, packet_tready, packet_tlast, right, header_sent, framed_tvalid;
  wire framed_tready, framed_tlast;
  wire [31:0] blocks, prf, selected_crc, tables_crc, staged_crc, filled, filled_echoes;
  wire [15:0] runs, longest_gap;
  wire [127:0] loss_counts;
  wire [255:0] saturation_counts, packet_tdata;
  wire [32*`BT_OBP_PARAMETER_WORDS-1:0] staged, parameters;
  wire [19:0] pulse_clocks;
  wire [2:0] table_select, number;
  wire [16:0] table_offset, offset;
  wire [63:0] new_entry, entry, framed_tdata;
  wire [`BT_OBP_TABLES-1:0] sealed, upset, next_banks, parity_upsets, used_banks;
  wire [3:0] losses, kind;
  wire [4*`BT_ADC_WIDTH-1:0] echo_tdata, cal_tdata;
  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths;
  wire [4*`BT_DOPPLER_WIDTH:0] block_doppler;
  wire [1:0] block_held, reference_read, reference_advance;
  wire [155:0] block_record;
  wire [2*`BT_FFT_LOG2_SIZE+1:0] reference_address;
  wire [4*`BT_REFERENCE_WIDTH-1:0] reference_data;
  wire [$clog2(`BT_BINS)-1:0] range_address;
  wire [`BT_DOPPLER_RANGE_WIDTH-1:0] range_data;
  wire [$clog2(`BT_WINDOW_BLOCKS)-1:0] window_address;
  wire [`BT_OBP_WEIGHTS_WIDTH-1:0] window_data;
  wire [4*`BT_COREGISTERED_WIDTH-1:0] coregistered_tdata, turn_data;
  wire [2*`BT_DOPPLER_WIDTH+1:0] applied_tdata;
  wire [2*`BT_DOPPLER_WIDTH-1:0] estimate_tdata;
  wire [4*`BT_PRODUCT_WIDTH-1:0] row_tdata;
  wire [`BT_PRODUCT_WIDTH+`BT_POWER_SQUARED_WIDTH-1:0] moments_tdata;
  wire [2*`BT_PRODUCT_WIDTH-1:0] image_tdata;
  wire [4*`BT_CALIBRATION_WIDTH-1:0] averages_tdata;
  wire [7:0] marks;
  wire [96:0] stamp;
  reg was_locked, was_error, was_slow;

  localparam integer BLOCKS = `BT_DOPPLER_BLOCKS_WIDTH;
  localparam integer OCEAN_AT = 8 * (`BT_REG_OCEAN_BLOCKS - `BT_REG_TRANSMIT_ANTENNA);

  wire rst = !aresetn;
  wire unused_inputs = &{s_axis_block_tlast, s_axil_awprot, s_axil_arprot};
  wire [2*BLOCKS-1:0] interval_blocks = {parameters[OCEAN_AT+32+:BLOCKS], parameters[OCEAN_AT+:BLOCKS]};
  wire [7:0] faults = {7'd0, upset != 0} << `BT_MARK_TABLE | {7'd0, error} << `BT_MARK_MEMORY;
  wire [9:0] ticks = {
    block_sent, window_read, swath_formed, range_read,
    coregistered_tvalid && coregistered_tready && coregistered_tlast, line_compressed,
    reference_read, applied_tvalid && applied_tready, echo_tvalid && echo_tready && echo_tlast
  };

  wire [`BT_SYSTEM_EVENT_COUNT-1:0] new_events;
  assign new_events[`BT_EVENTS_LOCKED] = locked && !was_locked;
  assign new_events[`BT_EVENTS_ENDED] = ended;
  assign new_events[`BT_EVENTS_RESTARTED] = again;
  assign new_events[`BT_EVENTS_FILLED] = losses[2:0] != 0;
  assign new_events[`BT_EVENTS_STRAY] = losses[3];
  assign new_events[`BT_EVENTS_OVERFLOW] = overflowed;
  assign new_events[`BT_EVENTS_APPLIED] = applied;
  assign new_events[`BT_EVENTS_TABLE_UPSET] = found;
  assign new_events[`BT_EVENTS_MEMORY_ERROR] = error && !was_error;
  assign new_events[`BT_EVENTS_MEMORY_SLOW] = slow && !was_slow;

  always @(posedge aclk) {was_locked, was_error, was_slow} <= {locked, error, slow};

  bt_system_registers #(.BANKS(TABLE_BANKS)) registers (
      .clk(aclk), .rst(rst), .s_axil_awaddr(s_axil_awaddr), .s_axil_awvalid(s_axil_awvalid),
      .s_axil_awready(s_axil_awready), .s_axil_wdata(s_axil_wdata), .s_axil_wstrb(s_axil_wstrb),
      .s_axil_wvalid(s_axil_wvalid), .s_axil_wready(s_axil_wready), .s_axil_bresp(s_axil_bresp),
      .s_axil_bvalid(s_axil_bvalid), .s_axil_bready(s_axil_bready), .s_axil_araddr(s_axil_araddr),
      .s_axil_arvalid(s_axil_arvalid), .s_axil_arready(s_axil_arready),
      .s_axil_rdata(s_axil_rdata), .s_axil_rresp(s_axil_rresp), .s_axil_rvalid(s_axil_rvalid),
      .s_axil_rready(s_axil_rready), .irq(irq), .start(start), .stop(stop), .abort(abort),
      .apply(apply), .live(live), .calibration(calibration), .running(running), .busy(busy),
      .locked(locked), .pending(pending), .new_events(new_events), .blocks(blocks), .runs(runs),
      .loss_counts(loss_counts), .saturation_counts(saturation_counts), .staged(staged),
      .pulse_clocks(pulse_clocks), .longest_gap(longest_gap), .prf(prf), .table_write(table_write),
      .table_inject(table_inject), .table_fetch(table_fetch), .table_seal(table_seal),
      .table_select(table_select), .table_offset(table_offset), .new_entry(new_entry),
      .entry(entry), .fetched(fetched), .judged(judged), .selected_crc(selected_crc),
      .sealed(sealed), .upset(upset), .tables_crc(tables_crc)
  );

  bt_system_control control (
      .clk(aclk), .rst(rst), .start(start), .stop(stop), .abort(abort), .running(running),
      .stopping(stopping), .clear(clear), .halted(halted), .ended(ended), .again(again),
      .broken(broken), .begins(begins), .intake_working(intake_working),
      .swath_formed(swath_formed), .block_sent(block_sent), .busy(busy), .finishing(finishing),
      .finished(finished), .framer_idle(framer_idle), .losses(losses), .blocks(blocks),
      .loss_counts(loss_counts), .runs(runs)
  );

  bt_system_intake intake (
      .clk(aclk), .rst(halted), .live(live), .calibration(calibration), .stopping(stopping),
      .pulse_clocks(pulse_clocks), .longest_gap(longest_gap), .locked(locked), .broken(broken),
      .begins(begins), .working(intake_working), .overflowed(overflowed), .losses(losses),
      .opens(opens), .blocks(interval_blocks), .adc_clk(adc_clk), .adc_resetn(adc_resetn),
      .s_axis_adc_tdata(s_axis_adc_tdata), .s_axis_adc_tvalid(s_axis_adc_tvalid),
      .s_axis_adc_tready(s_axis_adc_tready), .s_axis_adc_tlast(s_axis_adc_tlast),
      .s_axis_block_tdata(s_axis_block_tdata), .s_axis_block_tvalid(s_axis_block_tvalid),
      .s_axis_block_tready(s_axis_block_tready), .echo_tdata(echo_tdata),
      .echo_tvalid(echo_tvalid), .echo_tready(echo_tready), .echo_tlast(echo_tlast),
      .cal_tdata(cal_tdata), .cal_tvalid(cal_tvalid), .cal_tready(cal_tready),
      .cal_tlast(cal_tlast), .block_lengths(block_lengths), .block_doppler(block_doppler),
      .block_held(block_held), .block_tvalid(block_tvalid), .block_tready(block_tready),
      .block_record(block_record), .record_valid(record_valid), .record_room(record_room)
  );

  bt_system_checker #(.BANKS(TABLE_BANKS)) keeper (
      .clk(aclk), .rst(rst), .write(table_write), .inject(table_inject), .fetch(table_fetch),
      .seal(table_seal), .selected(table_select), .given_offset(table_offset),
      .given_crc(new_entry[31:0]), .fetched(fetched), .judged(judged), .selected_crc(selected_crc),
      .start(start), .commit(commit), .next_banks(next_banks), .sealed(sealed), .upset(upset),
      .found(found), .tables_crc(staged_crc), .parity_upsets(parity_upsets), .check(check),
      .number(number), .bank(bank), .offset(offset), .entry(entry)
  );

  bt_system_tables #(.BANKS(TABLE_BANKS)) tables (
      .clk(aclk), .used_banks(used_banks), .upsets(parity_upsets), .reference_read(reference_read),
      .reference_advance(reference_advance),
      .reference_address(reference_address), .reference_data(reference_data),
      .range_read(range_read), .range_address(range_address), .range_data(range_data),
      .window_read(window_read), .window_address(window_address), .window_data(window_data),
      .write(table_write), .inject(table_inject), .check(check), .number(number), .bank(bank),
      .offset(offset), .new_entry(new_entry), .entry(entry)
  );

  bt_system_changes changes (
      .clk(aclk), .rst(rst), .clear(clear), .running(running), .start(start), .apply(apply),
      .opens(opens), .block_count(blocks[3:0]), .commit(commit), .pending(pending),
      .applied(applied), .ticks(ticks), .pause(pause), .staged(staged), .next_banks(next_banks),
      .staged_crc(staged_crc), .parameters(parameters), .moments_channel(moments_channel),
      .used_banks(used_banks), .tables_crc(tables_crc)
  );

  bt_obp_chain chain (
      .clk(aclk), .rst(clear), .parameters(parameters), .moments_channel(moments_channel),
      .pause(pause), .reference_read(reference_read), .reference_address(reference_address),
      .reference_advance(reference_advance),
      .reference_data(reference_data), .range_read(range_read), .range_address(range_address),
      .range_data(range_data), .window_read(window_read), .window_address(window_address),
      .window_data(window_data), .coregistered_tdata(coregistered_tdata),
      .coregistered_tvalid(coregistered_tvalid), .coregistered_tready(coregistered_tready),
      .coregistered_tlast(coregistered_tlast), .turn_available(turn_available),
      .turn_claim(turn_claim), .turn_ready(turn_ready), .turn_read(turn_read),
      .turn_data(turn_data), .line_compressed(line_compressed), .swath_formed(swath_formed),
      .saturation_counts(saturation_counts), .echo_tdata(echo_tdata), .echo_tvalid(echo_tvalid),
      .echo_tready(echo_tready), .echo_tlast(echo_tlast), .cal_tdata(cal_tdata),
      .cal_tvalid(cal_tvalid), .cal_tready(cal_tready), .cal_tlast(cal_tlast),
      .block_lengths(block_lengths), .block_doppler(block_doppler), .block_held(block_held),
      .block_tvalid(block_tvalid), .block_tready(block_tready), .lengths_tvalid(lengths_tvalid),
      .lengths_tready(lengths_tready), .applied_tdata(applied_tdata),
      .applied_tvalid(applied_tvalid), .applied_tready(applied_tready),
      .applied_tlast(applied_tlast), .estimate_tdata(estimate_tdata),
      .estimate_tvalid(estimate_tvalid), .estimate_tready(estimate_tready),
      .estimate_tlast(estimate_tlast), .row_tdata(row_tdata), .row_tvalid(row_tvalid),
      .row_tready(row_tready), .row_tlast(row_tlast), .moments_tdata(moments_tdata),
      .moments_tvalid(moments_tvalid), .moments_tready(moments_tready),
      .moments_tlast(moments_tlast), .image_tdata(image_tdata), .image_tvalid(image_tvalid),
      .image_tready(image_tready), .image_tlast(image_tlast), .averages_tdata(averages_tdata),
      .averages_tvalid(averages_tvalid), .averages_tready(averages_tready),
      .averages_tlast(averages_tlast)
  );

  bt_system_memory #(
      .EXTERNAL(EXTERNAL_MEMORY), .ADDRESS_WIDTH(ADDRESS_WIDTH), .BASE_ADDRESS(BASE_ADDRESS)
  ) memory (
      .clk(aclk), .rst(rst), .clear(clear), .coregistered_tdata(coregistered_tdata),
      .coregistered_tvalid(coregistered_tvalid), .coregistered_tready(coregistered_tready),
      .coregistered_tlast(coregistered_tlast), .turn_available(turn_available),
      .turn_claim(turn_claim), .turn_ready(turn_ready), .turn_read(turn_read),
      .turn_data(turn_data), .slow(slow), .error(error), .m_axi_awid(m_axi_awid),
      .m_axi_awaddr(m_axi_awaddr), .m_axi_awlen(m_axi_awlen), .m_axi_awsize(m_axi_awsize),
      .m_axi_awburst(m_axi_awburst), .m_axi_awlock(m_axi_awlock), .m_axi_awcache(m_axi_awcache),
      .m_axi_awprot(m_axi_awprot), .m_axi_awqos(m_axi_awqos), .m_axi_awvalid(m_axi_awvalid),
      .m_axi_awready(m_axi_awready), .m_axi_wdata(m_axi_wdata), .m_axi_wstrb(m_axi_wstrb),
      .m_axi_wlast(m_axi_wlast), .m_axi_wvalid(m_axi_wvalid), .m_axi_wready(m_axi_wready),
      .m_axi_bid(m_axi_bid), .m_axi_bresp(m_axi_bresp), .m_axi_bvalid(m_axi_bvalid),
      .m_axi_bready(m_axi_bready), .m_axi_arid(m_axi_arid), .m_axi_araddr(m_axi_araddr),
      .m_axi_arlen(m_axi_arlen), .m_axi_arsize(m_axi_arsize), .m_axi_arburst(m_axi_arburst),
      .m_axi_arlock(m_axi_arlock), .m_axi_arcache(m_axi_arcache), .m_axi_arprot(m_axi_arprot),
      .m_axi_arqos(m_axi_arqos), .m_axi_arvalid(m_axi_arvalid), .m_axi_arready(m_axi_arready),
      .m_axi_rid(m_axi_rid), .m_axi_rdata(m_axi_rdata), .m_axi_rresp(m_axi_rresp),
      .m_axi_rlast(m_axi_rlast), .m_axi_rvalid(m_axi_rvalid), .m_axi_rready(m_axi_rready)
  );

  bt_obp_packets packets (
      .clk(aclk), .rst(clear), .may_send(counted && !block_waits), .calibration(calibration),
      .finishing(finishing), .overflow(1'b0), .misframed(1'b0),
      .saturation_counts(saturation_counts), .block_sent(block_queued), .finished(finished),
      .lengths_tdata(block_lengths), .lengths_tvalid(lengths_tvalid),
      .lengths_tready(lengths_tready), .estimate_tdata(estimate_tdata),
      .estimate_tvalid(estimate_tvalid), .estimate_tready(estimate_tready),
      .estimate_tlast(estimate_tlast), .applied_tdata(applied_tdata),
      .applied_tvalid(applied_tvalid), .applied_tready(applied_tready),
      .applied_tlast(applied_tlast), .row_tdata(row_tdata), .row_tvalid(row_tvalid),
      .row_tready(row_tready), .row_tlast(row_tlast), .moments_tdata(moments_tdata),
      .moments_tvalid(moments_tvalid), .moments_tready(moments_tready),
      .moments_tlast(moments_tlast), .image_tdata(image_tdata), .image_tvalid(image_tvalid),
      .image_tready(image_tready), .image_tlast(image_tlast), .averages_tdata(averages_tdata),
      .averages_tvalid(averages_tvalid), .averages_tready(averages_tready),
      .averages_tlast(averages_tlast), .m_axis_tdata(packet_tdata), .m_axis_tvalid(packet_tvalid),
      .m_axis_tready(packet_tready), .m_axis_tlast(packet_tlast)
  );

  bt_system_marks ledger (
      .clk(aclk), .rst(clear), .new_record(block_record), .record_valid(record_valid),
      .record_room(record_room), .counted(counted), .block_sent(block_sent), .kind(kind),
      .right(right), .header_sent(header_sent), .filled(filled), .marks(marks),
      .filled_echoes(filled_echoes), .stamp(stamp)
  );

  bt_system_framer framer (
      .clk(aclk), .rst(rst), .cut(clear), .s_axis_tdata(packet_tdata),
      .s_axis_tvalid(packet_tvalid), .s_axis_tready(packet_tready), .s_axis_tlast(packet_tlast),
      .block_queued(block_queued), .block_waits(block_waits), .block_sent(block_sent),
      .kind(kind), .right(right), .header_sent(header_sent), .filled(filled), .marks(marks),
      .filled_echoes(filled_echoes), .stamp(stamp), .tables_crc(tables_crc), .prf(prf), .run(runs),
      .faults(faults), .idle(framer_idle), .m_axis_tdata(framed_tdata),
      .m_axis_tvalid(framed_tvalid), .m_axis_tready(framed_tready), .m_axis_tlast(framed_tlast)
  );

  bt_fifo #(.WIDTH(64), .DEPTH(OUTPUT_DEPTH)) outbox (
      .clk(aclk), .rst(rst), .s_axis_tdata(framed_tdata), .s_axis_tvalid(framed_tvalid),
      .s_axis_tready(framed_tready), .s_axis_tlast(framed_tlast), .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );
endmodule

`default_nettype wire
