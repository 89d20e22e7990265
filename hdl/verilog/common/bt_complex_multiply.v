// The exact a*b, or a*conj(b), with four multipliers. Latency 3: operands, products, sums.
// The result has one bit more than a real product, which (-1 - j)^2 needs.
`timescale 1ns / 1ps
`default_nettype none

module bt_complex_multiply #(
    parameter integer A_WIDTH   = 25,
    parameter integer B_WIDTH   = 18,
    parameter integer CONJUGATE = 0
) (
    input  wire                            clk,
    input  wire                            en,
    input  wire signed [      A_WIDTH-1:0] a_i,
    input  wire signed [      A_WIDTH-1:0] a_q,
    input  wire signed [      B_WIDTH-1:0] b_i,
    input  wire signed [      B_WIDTH-1:0] b_q,
    output reg signed  [A_WIDTH+B_WIDTH:0] product_i,
    output reg signed  [A_WIDTH+B_WIDTH:0] product_q
);
  generate
    if (A_WIDTH < 1 || B_WIDTH < 1) begin : g_check
      bt_error_needs_positive_widths error ();
    end
  endgenerate

  reg signed [A_WIDTH-1:0] a_i_1, a_q_1;
  reg signed [B_WIDTH-1:0] b_i_1, b_q_1;
  reg signed [A_WIDTH+B_WIDTH-1:0] ii_2, qq_2, iq_2, qi_2;

  always @(posedge clk)
    if (en) begin
      a_i_1 <= a_i;
      a_q_1 <= a_q;
      b_i_1 <= b_i;
      b_q_1 <= b_q;

      ii_2 <= a_i_1 * b_i_1;
      qq_2 <= a_q_1 * b_q_1;
      iq_2 <= a_i_1 * b_q_1;
      qi_2 <= a_q_1 * b_i_1;

      product_i <= CONJUGATE != 0 ? ii_2 + qq_2 : ii_2 - qq_2;
      product_q <= CONJUGATE != 0 ? qi_2 - iq_2 : qi_2 + iq_2;
    end
endmodule

`default_nettype wire
