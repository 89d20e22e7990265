// bt_divide with one subtractor: it takes operands only while `in_ready` is high, which is once in
// QUOTIENT_WIDTH + 1 clocks. Latency QUOTIENT_WIDTH + 1. A quotient that does not fit is all ones.
`timescale 1ns / 1ps
`default_nettype none

module bt_divide_serial #(
    parameter integer NUMERATOR_WIDTH   = 16,
    parameter integer DENOMINATOR_WIDTH = 8,
    parameter integer QUOTIENT_WIDTH    = 8
) (
    input  wire                         clk,
    input  wire                         rst,
    input  wire                         en,
    input  wire                         in_valid,
    output wire                         in_ready,
    input  wire [  NUMERATOR_WIDTH-1:0] numerator,
    input  wire [DENOMINATOR_WIDTH-1:0] denominator,
    output reg                          out_valid,
    output reg  [   QUOTIENT_WIDTH-1:0] quotient
);
  localparam integer D = DENOMINATOR_WIDTH;
  localparam integer Q = QUOTIENT_WIDTH;
  localparam integer WIDE = (NUMERATOR_WIDTH > D + Q ? NUMERATOR_WIDTH : D + Q) + 1;
  localparam integer STEP_BITS = $clog2(Q + 1);

  generate
    if (NUMERATOR_WIDTH < 1 || D < 1 || Q < 2) begin : g_check
      bt_error_needs_positive_widths_and_2_quotient_bits error ();
    end
  endgenerate

  reg [STEP_BITS-1:0] steps;  // still to do
  reg [D-1:0] remainder, divisor;

  assign in_ready = steps == 0;

  // The numerator's low bits leave `quotient` at the top as its own enter at the bottom.
  always @(posedge clk) begin
    if (en) begin
      out_valid <= steps == 1;
      if (!in_ready) begin : p_subtract
        reg [D:0] partial;
        reg [D+1:0] trial;
        partial = {remainder, quotient[Q-1]};
        trial   = {1'b0, partial} - {2'b0, divisor};
        remainder <= trial[D+1] ? partial[D-1:0] : trial[D-1:0];
        quotient <= {quotient[Q-2:0], !trial[D+1]};
        steps <= steps - 1'b1;
      end else if (in_valid) begin : p_load
        reg [WIDE-1:0] wide;
        wide = {{(WIDE - NUMERATOR_WIDTH) {1'b0}}, numerator};
        {remainder, quotient} <= wide[D+Q-1:0];
        // Zero goes into any remainder, so every quotient bit comes out set.
        divisor <= wide[WIDE-1:Q] >= {{(WIDE - Q - D) {1'b0}}, denominator} ? 0 : denominator;
        steps <= Q[STEP_BITS-1:0];
      end
    end
    if (rst) begin
      steps <= 0;
      out_valid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
