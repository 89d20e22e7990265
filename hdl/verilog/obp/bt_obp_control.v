// Takes the top's three inputs, a block at a time, from start to stop.
//
// A block begins with the first echo or calibration sample that moves, which needs its beat to be
// in hand. From then on the whole block is taken on both ADC inputs, even after a stop.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_control #(
    parameter integer INPUT_DEPTH = 64
) (
    input wire clk,
    input wire rst,

    input  wire        start,
    input  wire        stop,
    input  wire        live,
    input  wire        calibration,
    input  wire        swath_formed,  // a swath's last look has entered the averages
    input  wire        block_sent,    // a block's last packet has left
    input  wire        finished,      // the end packet has left
    output reg         running,
    output wire        busy,
    output wire        finishing,     // stopped and drained
    output wire        overflow,
    output wire        misframed,
    output reg  [31:0] blocks,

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

    output wire [4*`BT_ADC_WIDTH-1:0] echo_tdata,
    output wire                       echo_tvalid,
    input  wire                       echo_tready,
    output wire                       echo_tlast,
    output wire [4*`BT_ADC_WIDTH-1:0] cal_tdata,
    output wire                       cal_tvalid,
    input  wire                       cal_tready,
    output wire                       cal_tlast,

    // The beat of a block that has begun: its lengths, and its land flag and Doppler prediction.
    output reg  [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths,
    output reg  [                      4*`BT_DOPPLER_WIDTH:0] block_doppler,
    output reg                                                block_tvalid,
    input  wire                                               block_tready
);
  localparam integer LENGTH = `BT_LENGTH_WIDTH, DOPPLER = `BT_DOPPLER_WIDTH;

  reg stopping, in_hand;
  reg echo_owed, cal_owed;  // the newest block has begun on the other input only
  wire echo_entering, echo_in_block, echo_overflow, echo_misframed;
  wire cal_entering, cal_in_block, cal_overflow, cal_misframed;
  wire unused_padding = &s_axis_block_tdata;

  wire clear = rst || start;
  wire wanted = running && !stopping;
  wire may_begin = wanted && in_hand && !echo_owed && !cal_owed;
  wire begins = may_begin && (echo_entering || cal_entering);

  assign s_axis_block_tready = wanted && !in_hand && !block_tvalid;
  assign finishing = running && stopping && !busy;
  assign overflow = echo_overflow || cal_overflow;
  assign misframed = echo_misframed || cal_misframed;

  bt_obp_drain in_flight (
      .clk(clk), .rst(clear), .begins(begins),
      .inputs_working(echo_in_block || cal_owed || cal_in_block),
      .swath_formed(swath_formed), .block_sent(block_sent), .busy(busy)
  );

  bt_obp_input #(
      .SAMPLES(`BT_SAMPLES),
      .LINES  (18),
      .DEPTH  (INPUT_DEPTH)
  ) echoes (
      .clk(clk), .rst(clear), .live(live), .wanted(wanted), .permitted(may_begin || echo_owed),
      .entering(echo_entering), .in_block(echo_in_block),
      .overflow(echo_overflow), .misframed(echo_misframed),
      .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast),
      .m_axis_tdata(echo_tdata), .m_axis_tvalid(echo_tvalid),
      .m_axis_tready(echo_tready), .m_axis_tlast(echo_tlast)
  );

  bt_obp_input #(
      .SAMPLES(`BT_CAL_SAMPLES),
      .LINES  (36),
      .DEPTH  (INPUT_DEPTH)
  ) pulses (
      .clk(clk), .rst(clear), .live(live), .wanted(wanted && calibration),
      .permitted((may_begin && calibration) || cal_owed),
      .entering(cal_entering), .in_block(cal_in_block),
      .overflow(cal_overflow), .misframed(cal_misframed),
      .s_axis_tdata(s_axis_cal_tdata), .s_axis_tvalid(s_axis_cal_tvalid),
      .s_axis_tready(s_axis_cal_tready), .s_axis_tlast(s_axis_cal_tlast),
      .m_axis_tdata(cal_tdata), .m_axis_tvalid(cal_tvalid),
      .m_axis_tready(cal_tready), .m_axis_tlast(cal_tlast)
  );

  always @(posedge clk) begin
    if (s_axis_block_tvalid && s_axis_block_tready) begin
      in_hand <= 1'b1;
      block_lengths <= {
        s_axis_block_tdata[128+:LENGTH],
        s_axis_block_tdata[64+:`BT_TOPOGRAPHY_WIDTH],
        s_axis_block_tdata[0+:LENGTH]
      };
      block_doppler <= {
        s_axis_block_tdata[448+:DOPPLER],
        s_axis_block_tdata[384+:DOPPLER],
        s_axis_block_tdata[320+:DOPPLER],
        s_axis_block_tdata[256+:DOPPLER],
        s_axis_block_tdata[192]
      };
    end
    if (block_tready) block_tvalid <= 1'b0;
    if (echo_entering) echo_owed <= 1'b0;
    if (cal_entering) cal_owed <= 1'b0;
    if (begins) begin
      in_hand <= 1'b0;
      block_tvalid <= 1'b1;
      echo_owed <= !echo_entering;
      cal_owed <= calibration && !cal_entering;
      blocks <= blocks + 1'b1;
    end

    if (stop) stopping <= 1'b1;
    if (finished) running <= 1'b0;
    if (clear) begin
      running <= !rst;
      stopping <= 1'b0;
      in_hand <= 1'b0;
      block_tvalid <= 1'b0;
      echo_owed <= 1'b0;
      cal_owed <= 1'b0;
      blocks <= 0;
    end
  end
endmodule

`default_nettype wire
