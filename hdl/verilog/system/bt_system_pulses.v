// On the ADC's clock: finds where each pulse ends, stores those that are whole, and writes a notice
// of every one. A pulse ends with tlast, with a change of its tag, or when the link goes down.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_pulses (
    input wire clk,
    input wire rst,
    input wire link_up,
    // These two change only in reset.
    input wire live,
    input wire calibration,

    input  wire [127:0] s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         s_axis_tlast,

    // The stores of echoes (0) and calibration pulses (1).
    input  wire [                      1:0] room,
    output wire [                      1:0] write,
    output wire [                      1:0] push,
    output reg  [`BT_SYSTEM_SAMPLE_BITS-1:0] sample,
    output reg  [      4*`BT_ADC_WIDTH-1:0] samples_2,

    // number, swath, path, whole, overflow
    input  wire        notice_room,
    output wire        notice_push,
    output wire [36:0] notice
);
  localparam integer ADC = `BT_ADC_WIDTH, BITS = `BT_SYSTEM_SAMPLE_BITS;
  localparam integer LAST_ECHO = `BT_SAMPLES - 1, LAST_CAL = `BT_CAL_SAMPLES - 1;

  reg valid_1, last_1, valid_2, ends_2, cal_2;
  reg [4*ADC-1:0] samples_1;
  reg [34:0] tag_1, tag_2;
  reg spoilt;    // the pulse has too many samples, or has lost one
  reg overflow;  // a beat has found no room, and no notice has said so yet
  wire unused_padding = &s_axis_tdata;

  wire [34:0] tag = {s_axis_tdata[112+:2], s_axis_tdata[96], s_axis_tdata[64+:32]};
  wire fits = notice_room && room[cal_2];
  wire advance = live || fits || !valid_2;
  wire take = s_axis_tvalid && s_axis_tready && link_up;
  // A beat waits in stage 1 until it is known whether it ends its pulse.
  wire leaves = valid_1 && (last_1 || take || !link_up);
  wire cal_1 = tag_1[34:33] != `BT_PATH_ECHO;
  wire moves = valid_2 && advance;
  wire stored = moves && fits;
  wire complete = sample == (cal_2 ? LAST_CAL[BITS-1:0] : LAST_ECHO[BITS-1:0]);
  wire whole = stored && ends_2 && complete && !spoilt;

  assign s_axis_tready = advance && !rst;
  assign write = {cal_2, !cal_2} & room & {2{valid_2}};  // only `push` makes it count
  assign push = {cal_2, !cal_2} & {2{whole}};
  assign notice_push = moves && ends_2 && notice_room;
  assign notice = {overflow || !fits, whole, tag_2};

  always @(posedge clk) begin
    if (advance) begin
      valid_1 <= take || (valid_1 && !leaves);
      valid_2 <= leaves && (calibration || !cal_1);
    end
    if (take) begin
      samples_1 <= {
        s_axis_tdata[48+:ADC], s_axis_tdata[32+:ADC], s_axis_tdata[16+:ADC], s_axis_tdata[0+:ADC]
      };
      {last_1, tag_1} <= {s_axis_tlast, tag};
    end
    if (advance && leaves) begin
      {samples_2, tag_2, cal_2} <= {samples_1, tag_1, cal_1};
      ends_2 <= last_1 || !link_up || tag != tag_1;
    end
    if (moves) begin
      sample <= ends_2 || complete ? 0 : sample + 1'b1;
      spoilt <= !ends_2 && (spoilt || complete || !fits);
      overflow <= (overflow || !fits) && !notice_push;
    end
    if (rst) {valid_1, valid_2, spoilt, overflow, sample} <= 0;
  end
endmodule

`default_nettype wire
