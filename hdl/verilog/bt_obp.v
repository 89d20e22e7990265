// The On-Board Processor (JPL D-79130): ADC samples in, packets of products out.
// docs/blocks/obp.md describes its streams, packets and registers.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp #(
    parameter integer INPUT_DEPTH = 64  // of the FIFO behind each ADC input; a power of two
) (
    input wire clk,
    input wire rst,

    input  wire [ 63:0] s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         s_axis_tlast,
    input  wire [ 63:0] s_axis_cal_tdata,
    input  wire         s_axis_cal_tvalid,
    output wire         s_axis_cal_tready,
    input  wire         s_axis_cal_tlast,
    input  wire [511:0] s_axis_block_tdata,
    input  wire         s_axis_block_tvalid,
    output wire         s_axis_block_tready,
    input  wire         s_axis_block_tlast,   // ignored: every beat stands alone
    output wire [255:0] m_axis_tdata,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,
    output wire         m_axis_tlast,

    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_awaddr,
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
    input  wire                             s_axil_arvalid,
    output wire                             s_axil_arready,
    output wire [                     31:0] s_axil_rdata,
    output wire [                      1:0] s_axil_rresp,
    output wire                             s_axil_rvalid,
    input  wire                             s_axil_rready
);
  wire start, stop, live, calibration, running, busy, overflow, misframed;
  wire swath_formed, block_sent, finishing, finished;
  wire [31:0] blocks, table_data, table_q;
  wire [255:0] saturation_counts;
  wire [32*`BT_OBP_PARAMETER_WORDS-1:0] parameters;
  wire [`BT_OBP_TABLES-1:0] table_write;
  wire [16:0] table_offset;

  wire [4*`BT_ADC_WIDTH-1:0] echo_tdata, cal_tdata;
  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths;
  wire [4*`BT_DOPPLER_WIDTH:0] block_doppler;
  wire echo_tvalid, echo_tready, echo_tlast, cal_tvalid, cal_tready, cal_tlast;
  wire block_tvalid, block_tready, lengths_tvalid, lengths_tready;

  wire [2*`BT_DOPPLER_WIDTH+1:0] applied_tdata;
  wire [2*`BT_DOPPLER_WIDTH-1:0] estimate_tdata;
  wire [4*`BT_PRODUCT_WIDTH-1:0] row_tdata;
  wire [`BT_PRODUCT_WIDTH+`BT_POWER_SQUARED_WIDTH-1:0] moments_tdata;
  wire [2*`BT_PRODUCT_WIDTH-1:0] image_tdata;
  wire [4*`BT_CALIBRATION_WIDTH-1:0] averages_tdata;
  wire applied_tvalid, applied_tready, applied_tlast;
  wire estimate_tvalid, estimate_tready, estimate_tlast;
  wire row_tvalid, row_tready, row_tlast, moments_tvalid, moments_tready, moments_tlast;
  wire image_tvalid, image_tready, image_tlast, averages_tvalid, averages_tready, averages_tlast;

  wire [1:0] reference_read, reference_advance;
  wire [2*`BT_FFT_LOG2_SIZE+1:0] reference_address;
  wire [4*`BT_REFERENCE_WIDTH-1:0] reference_data;
  wire [$clog2(`BT_BINS)-1:0] range_address;
  wire [`BT_DOPPLER_RANGE_WIDTH-1:0] range_data;
  wire [$clog2(`BT_WINDOW_BLOCKS)-1:0] window_address;
  wire [`BT_OBP_WEIGHTS_WIDTH-1:0] window_data;
  wire [4*`BT_COREGISTERED_WIDTH-1:0] coregistered_tdata, turn_data;
  wire range_read, window_read, coregistered_tvalid, coregistered_tready, coregistered_tlast;
  wire turn_available, turn_claim, turn_read, unused_line;
  wire [255:0] packet_tdata;
  wire packet_tvalid, packet_tready, packet_tlast;

  wire clear = rst || start;
  wire unused_last = s_axis_block_tlast;

  bt_obp_registers registers (
      .clk(clk), .rst(rst),
      .s_axil_awaddr(s_axil_awaddr), .s_axil_awvalid(s_axil_awvalid),
      .s_axil_awready(s_axil_awready), .s_axil_wdata(s_axil_wdata), .s_axil_wstrb(s_axil_wstrb),
      .s_axil_wvalid(s_axil_wvalid), .s_axil_wready(s_axil_wready), .s_axil_bresp(s_axil_bresp),
      .s_axil_bvalid(s_axil_bvalid), .s_axil_bready(s_axil_bready), .s_axil_araddr(s_axil_araddr),
      .s_axil_arvalid(s_axil_arvalid), .s_axil_arready(s_axil_arready),
      .s_axil_rdata(s_axil_rdata), .s_axil_rresp(s_axil_rresp), .s_axil_rvalid(s_axil_rvalid),
      .s_axil_rready(s_axil_rready),
      .start(start), .stop(stop), .live(live), .calibration(calibration), .running(running),
      .busy(busy), .overflow(overflow), .misframed(misframed), .blocks(blocks),
      .saturation_counts(saturation_counts),
      .parameters(parameters), .table_write(table_write), .table_offset(table_offset),
      .table_data(table_data), .table_q(table_q)
  );

  bt_obp_control #(.INPUT_DEPTH(INPUT_DEPTH)) control (
      .clk(clk), .rst(rst),
      .start(start), .stop(stop), .live(live), .calibration(calibration),
      .swath_formed(swath_formed), .block_sent(block_sent), .finished(finished), .running(running),
      .busy(busy), .finishing(finishing), .overflow(overflow), .misframed(misframed),
      .blocks(blocks),
      .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast),
      .s_axis_cal_tdata(s_axis_cal_tdata), .s_axis_cal_tvalid(s_axis_cal_tvalid),
      .s_axis_cal_tready(s_axis_cal_tready), .s_axis_cal_tlast(s_axis_cal_tlast),
      .s_axis_block_tdata(s_axis_block_tdata), .s_axis_block_tvalid(s_axis_block_tvalid),
      .s_axis_block_tready(s_axis_block_tready),
      .echo_tdata(echo_tdata), .echo_tvalid(echo_tvalid),
      .echo_tready(echo_tready), .echo_tlast(echo_tlast),
      .cal_tdata(cal_tdata), .cal_tvalid(cal_tvalid),
      .cal_tready(cal_tready), .cal_tlast(cal_tlast),
      .block_lengths(block_lengths), .block_doppler(block_doppler),
      .block_tvalid(block_tvalid), .block_tready(block_tready)
  );

  bt_obp_chain chain (
      .clk(clk), .rst(clear), .swath_formed(swath_formed), .saturation_counts(saturation_counts),
      .parameters(parameters),
      .moments_channel(parameters[8*(`BT_REG_MITIGATION_CHANNEL-`BT_REG_TRANSMIT_ANTENNA)]),
      .pause(1'b0), .block_held(2'b00), .line_compressed(unused_line), .turn_ready(1'b1),
      .reference_read(reference_read), .reference_address(reference_address),
      .reference_advance(reference_advance),
      .reference_data(reference_data), .range_read(range_read), .range_address(range_address),
      .range_data(range_data), .window_read(window_read), .window_address(window_address),
      .window_data(window_data), .coregistered_tdata(coregistered_tdata),
      .coregistered_tvalid(coregistered_tvalid), .coregistered_tready(coregistered_tready),
      .coregistered_tlast(coregistered_tlast), .turn_available(turn_available),
      .turn_claim(turn_claim), .turn_read(turn_read), .turn_data(turn_data),
      .echo_tdata(echo_tdata), .echo_tvalid(echo_tvalid),
      .echo_tready(echo_tready), .echo_tlast(echo_tlast),
      .cal_tdata(cal_tdata), .cal_tvalid(cal_tvalid),
      .cal_tready(cal_tready), .cal_tlast(cal_tlast),
      .block_lengths(block_lengths), .block_doppler(block_doppler),
      .block_tvalid(block_tvalid), .block_tready(block_tready),
      .lengths_tvalid(lengths_tvalid), .lengths_tready(lengths_tready),
      .applied_tdata(applied_tdata), .applied_tvalid(applied_tvalid),
      .applied_tready(applied_tready), .applied_tlast(applied_tlast),
      .estimate_tdata(estimate_tdata), .estimate_tvalid(estimate_tvalid),
      .estimate_tready(estimate_tready), .estimate_tlast(estimate_tlast),
      .row_tdata(row_tdata), .row_tvalid(row_tvalid),
      .row_tready(row_tready), .row_tlast(row_tlast),
      .moments_tdata(moments_tdata), .moments_tvalid(moments_tvalid),
      .moments_tready(moments_tready), .moments_tlast(moments_tlast),
      .image_tdata(image_tdata), .image_tvalid(image_tvalid),
      .image_tready(image_tready), .image_tlast(image_tlast),
      .averages_tdata(averages_tdata), .averages_tvalid(averages_tvalid),
      .averages_tready(averages_tready), .averages_tlast(averages_tlast)
  );

  bt_obp_uploads tables (
      .clk(clk), .table_write(table_write), .table_offset(table_offset), .table_data(table_data),
      .table_q(table_q), .reference_read(reference_read), .reference_address(reference_address),
      .reference_advance(reference_advance),
      .reference_data(reference_data), .range_read(range_read), .range_address(range_address),
      .range_data(range_data), .window_read(window_read), .window_address(window_address),
      .window_data(window_data)
  );

  bt_corner_turn #(.WIDTH(4 * `BT_COREGISTERED_WIDTH), .BINS(`BT_BINS)) corner_turn (
      .clk(clk), .rst(clear),
      .s_axis_tdata(coregistered_tdata), .s_axis_tvalid(coregistered_tvalid),
      .s_axis_tready(coregistered_tready), .s_axis_tlast(coregistered_tlast),
      .available(turn_available), .claim(turn_claim), .read(turn_read), .read_data(turn_data)
  );

  bt_obp_packets packets (
      .clk(clk), .rst(clear),
      .may_send(1'b1), .calibration(calibration), .finishing(finishing), .overflow(overflow),
      .misframed(misframed), .saturation_counts(saturation_counts), .block_sent(block_sent),
      .finished(finished),
      .lengths_tdata(block_lengths), .lengths_tvalid(lengths_tvalid),
      .lengths_tready(lengths_tready),
      .applied_tdata(applied_tdata), .applied_tvalid(applied_tvalid),
      .applied_tready(applied_tready), .applied_tlast(applied_tlast),
      .estimate_tdata(estimate_tdata), .estimate_tvalid(estimate_tvalid),
      .estimate_tready(estimate_tready), .estimate_tlast(estimate_tlast),
      .row_tdata(row_tdata), .row_tvalid(row_tvalid),
      .row_tready(row_tready), .row_tlast(row_tlast),
      .moments_tdata(moments_tdata), .moments_tvalid(moments_tvalid),
      .moments_tready(moments_tready), .moments_tlast(moments_tlast),
      .image_tdata(image_tdata), .image_tvalid(image_tvalid),
      .image_tready(image_tready), .image_tlast(image_tlast),
      .averages_tdata(averages_tdata), .averages_tvalid(averages_tvalid),
      .averages_tready(averages_tready), .averages_tlast(averages_tlast),
      .m_axis_tdata(packet_tdata), .m_axis_tvalid(packet_tvalid),
      .m_axis_tready(packet_tready), .m_axis_tlast(packet_tlast)
  );

  bt_obp_framer framer (
      .clk(clk), .rst(rst), .cut(start),
      .s_axis_tdata(packet_tdata), .s_axis_tvalid(packet_tvalid),
      .s_axis_tready(packet_tready), .s_axis_tlast(packet_tlast),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );
endmodule

`default_nettype wire
