// One ADC input of the top: it admits whole blocks into a small FIFO, and notes what goes wrong.
// Lines are framed by counting, so that a bad tlast cannot put the blocks behind out of step.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_input #(
    parameter integer SAMPLES = `BT_SAMPLES,  // in a line
    parameter integer LINES   = 18,           // in a block
    parameter integer DEPTH   = 64
) (
    input wire clk,
    input wire rst,

    input  wire live,       // the source cannot wait
    input  wire wanted,     // a further block belongs to the run
    input  wire permitted,  // a further block may enter now
    output wire entering,   // its first sample moves
    output reg  in_block,
    output reg  overflow,
    output reg  misframed,

    // plus_y I and Q, minus_y I and Q, each at the bottom of 16 bits
    input  wire [63:0] s_axis_tdata,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    input  wire        s_axis_tlast,

    output wire [4*`BT_ADC_WIDTH-1:0] m_axis_tdata,
    output wire                       m_axis_tvalid,
    input  wire                       m_axis_tready,
    output wire                       m_axis_tlast
);
  localparam integer ADC = `BT_ADC_WIDTH;
  localparam integer SAMPLE_BITS = $clog2(SAMPLES), LINE_BITS = $clog2(LINES);
  localparam integer LAST_SAMPLE = SAMPLES - 1, LAST_LINE = LINES - 1;

  generate
    if (SAMPLES < 2 || LINES < 2) begin : g_check
      bt_error_needs_2_samples_and_2_lines_or_more error ();
    end
  endgenerate

  reg [SAMPLE_BITS-1:0] sample;
  reg [LINE_BITS-1:0] line;
  wire room;
  wire unused_padding = &s_axis_tdata;

  wire admitted = in_block || permitted;
  wire move = s_axis_tvalid && s_axis_tready;
  wire last = sample == LAST_SAMPLE[SAMPLE_BITS-1:0];
  wire last_line = line == LAST_LINE[LINE_BITS-1:0];

  assign s_axis_tready = room && admitted;
  assign entering = move && !in_block;

  bt_fifo #(
      .WIDTH(4 * ADC),
      .DEPTH(DEPTH)
  ) fifo (
      .clk(clk),
      .rst(rst),
      .s_axis_tdata({
        s_axis_tdata[48+:ADC], s_axis_tdata[32+:ADC], s_axis_tdata[16+:ADC], s_axis_tdata[0+:ADC]
      }),
      .s_axis_tvalid(s_axis_tvalid && admitted),
      .s_axis_tready(room),
      .s_axis_tlast(last),
      .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast(m_axis_tlast)
  );

  always @(posedge clk) begin
    if (move) begin
      sample <= last ? 0 : sample + 1'b1;
      if (last) line <= last_line ? 0 : line + 1'b1;
      in_block <= !(last && last_line);
      // Lost samples put every later tlast out of place, which is no fault of the source.
      if (s_axis_tlast != last && !overflow) misframed <= 1'b1;
    end else if (s_axis_tvalid && live && (admitted || wanted)) begin
      overflow <= 1'b1;
    end
    if (rst) begin
      sample <= 0;
      line <= 0;
      in_block <= 1'b0;
      overflow <= 1'b0;
      misframed <= 1'b0;
    end
  end
endmodule

`default_nettype wire
