// floor(numerator / denominator), unsigned, by restoring division: one result each clock.
// Latency QUOTIENT_WIDTH + 1. If the quotient does not fit, or the denominator is zero, it is all
// ones and `overflow` is set. For fraction bits, append zeros to the numerator.
`timescale 1ns / 1ps
`default_nettype none

module bt_divide #(
    parameter integer NUMERATOR_WIDTH   = 16,
    parameter integer DENOMINATOR_WIDTH = 8,
    parameter integer QUOTIENT_WIDTH    = 8
) (
    input  wire                         clk,
    input  wire                         rst,
    input  wire                         en,
    input  wire                         in_valid,
    input  wire [  NUMERATOR_WIDTH-1:0] numerator,
    input  wire [DENOMINATOR_WIDTH-1:0] denominator,
    output wire                         out_valid,
    output wire [   QUOTIENT_WIDTH-1:0] quotient,
    output wire                         overflow
);
  localparam integer D = DENOMINATOR_WIDTH;
  localparam integer Q = QUOTIENT_WIDTH;
  localparam integer WIDE = (NUMERATOR_WIDTH > D + Q ? NUMERATOR_WIDTH : D + Q) + 1;

  generate
    if (NUMERATOR_WIDTH < 1 || D < 1 || Q < 2) begin : g_check
      bt_error_needs_positive_widths_and_2_quotient_bits error ();
    end
  endgenerate

  reg [Q:0] valid, overflows;
  wire [WIDE-1:0] wide = {{(WIDE - NUMERATOR_WIDTH) {1'b0}}, numerator};
  wire too_large = wide[WIDE-1:Q] >= {{(WIDE - Q - D) {1'b0}}, denominator};

  always @(posedge clk) begin
    if (en) begin
      valid <= {valid[Q-1:0], in_valid};
      overflows <= {overflows[Q-1:0], too_large};
    end
    if (rst) valid <= 0;
  end

  genvar n;
  generate
    for (n = 0; n <= Q; n = n + 1) begin : g_stage
      // The numerator's low bits leave `bits` at the top as the quotient's enter at the bottom.
      reg [Q-1:0] bits;
      /* verilator lint_off UNUSEDSIGNAL */  // nothing follows the last stage
      reg [D-1:0] remainder, divisor;
      /* verilator lint_on UNUSEDSIGNAL */
      if (n == 0) begin : g_load
        always @(posedge clk)
          if (en && in_valid) begin
            {remainder, bits} <= wide[D+Q-1:0];
            // Zero goes into any remainder, so every quotient bit comes out set.
            divisor <= too_large ? {D{1'b0}} : denominator;
          end
      end else begin : g_subtract
        wire move = en && valid[n-1];
        always @(posedge clk)
          if (move) begin : p_subtract
            reg [D:0] partial;
            reg [D+1:0] trial;
            partial = {g_stage[n-1].remainder, g_stage[n-1].bits[Q-1]};
            trial   = {1'b0, partial} - {2'b0, g_stage[n-1].divisor};
            remainder <= trial[D+1] ? partial[D-1:0] : trial[D-1:0];
            bits <= {g_stage[n-1].bits[Q-2:0], !trial[D+1]};
            divisor <= g_stage[n-1].divisor;
          end
      end
    end
  endgenerate

  assign out_valid = valid[Q];
  assign quotient  = g_stage[Q].bits;
  assign overflow  = overflows[Q];
endmodule

`default_nettype wire
