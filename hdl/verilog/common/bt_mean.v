// sum / count, ties away from zero, saturated: bittrue.fixed.arrays.mean. 0/0 is 0.
// `sum` adds up `count` signed values of VALUE_WIDTH bits, or values whose weights add to `count`.
// Latency Q + 4, where Q = min(VALUE_WIDTH + GAIN, OUT_WIDTH) + 1, and at least 2.
// Operands move in when in_valid and in_ready are high, and a mean moves out with `en`.
`timescale 1ns / 1ps
`default_nettype none

module bt_mean #(
    parameter integer VALUE_WIDTH = 16,
    parameter integer COUNT_WIDTH = 8,
    parameter integer OUT_WIDTH   = 16,
    parameter integer GAIN        = 0,  // the mean's extra fraction bits
    parameter integer SERIAL      = 0   // 1: one mean in Q + 1 clocks; 0: one each clock
) (
    input  wire                               clk,
    input  wire                               rst,
    input  wire                               en,
    input  wire                               in_valid,
    output wire                               in_ready,
    input  wire [VALUE_WIDTH+COUNT_WIDTH-1:0] sum,
    input  wire [            COUNT_WIDTH-1:0] count,
    output reg                                out_valid,
    output wire [              OUT_WIDTH-1:0] mean,
    output wire                               clipped
);
  localparam integer SUM_WIDTH = VALUE_WIDTH + COUNT_WIDTH;
  // The quotient is twice the mean's magnitude: its last bit decides the rounding.
  localparam integer LEFT = GAIN >= 0 ? GAIN + 1 : 0;
  localparam integer RIGHT = GAIN >= 0 ? 0 : -GAIN - 1;
  localparam integer NEEDED = VALUE_WIDTH + GAIN < OUT_WIDTH ? VALUE_WIDTH + GAIN : OUT_WIDTH;
  localparam integer Q = NEEDED < 1 ? 2 : NEEDED + 1;

  generate
    if (VALUE_WIDTH < 1 || COUNT_WIDTH < 1 || OUT_WIDTH < 1) begin : g_check
      bt_error_needs_positive_widths error ();
    end
  endgenerate

  reg valid_1, negative_1;
  reg [SUM_WIDTH-1:0] magnitude_1;
  reg [COUNT_WIDTH-1:0] count_1;
  wire [SUM_WIDTH+LEFT:0] numerator_1 = {{(LEFT + 1) {1'b0}}, magnitude_1} << LEFT >> RIGHT;
  wire taken_1;  // by the divider

  wire divided, negative;
  wire [Q-1:0] quotient;
  reg doubled_valid;
  reg [Q:0] doubled;

  generate
    if (SERIAL != 0) begin : g_serial
      wire idle;
      reg  sign;
      assign in_ready = !valid_1;
      assign taken_1  = en && idle;
      assign negative = sign;
      always @(posedge clk) if (taken_1) sign <= negative_1;

      bt_divide_serial #(
          .NUMERATOR_WIDTH  (SUM_WIDTH + LEFT + 1),
          .DENOMINATOR_WIDTH(COUNT_WIDTH),
          .QUOTIENT_WIDTH   (Q)
      ) divide (
          .clk        (clk),
          .rst        (rst),
          .en         (en),
          .in_valid   (valid_1),
          .in_ready   (idle),
          .numerator  (numerator_1),
          .denominator(count_1),
          .out_valid  (divided),
          .quotient   (quotient)
      );
    end else begin : g_pipelined
      wire unused_overflow;
      reg [Q:0] signs;
      assign in_ready = en;
      assign taken_1  = en;
      assign negative = signs[Q];
      always @(posedge clk) if (en) signs <= {signs[Q-1:0], negative_1};

      bt_divide #(
          .NUMERATOR_WIDTH  (SUM_WIDTH + LEFT + 1),
          .DENOMINATOR_WIDTH(COUNT_WIDTH),
          .QUOTIENT_WIDTH   (Q)
      ) divide (
          .clk        (clk),
          .rst        (rst),
          .en         (en),
          .in_valid   (valid_1),
          .numerator  (numerator_1),
          .denominator(count_1),
          .out_valid  (divided),
          .quotient   (quotient),
          .overflow   (unused_overflow)
      );
    end
  endgenerate

  always @(posedge clk) begin
    if (in_valid && in_ready) begin
      valid_1 <= 1'b1;
      negative_1 <= sum[SUM_WIDTH-1];
      magnitude_1 <= sum[SUM_WIDTH-1] ? -sum : sum;
      count_1 <= count == 0 ? 1 : count;
    end else if (taken_1) begin
      valid_1 <= 1'b0;
    end
    if (en) begin
      doubled_valid <= divided;
      if (divided) doubled <= negative ? -{1'b0, quotient} : {1'b0, quotient};
      out_valid <= doubled_valid;
    end
    if (rst) begin
      valid_1 <= 1'b0;
      doubled_valid <= 1'b0;
      out_valid <= 1'b0;
    end
  end

  // A quotient that overflowed is all ones, which saturates here.
  bt_round_saturate #(
      .IN_WIDTH (Q + 1),
      .OUT_WIDTH(OUT_WIDTH),
      .SHIFT    (1),
      .ROUNDING (2)
  ) halve (
      .clk    (clk),
      .en     (en && doubled_valid),
      .value  (doubled),
      .result (mean),
      .clipped(clipped)
  );
endmodule

`default_nettype wire
