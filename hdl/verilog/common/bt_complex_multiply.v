// The exact a*b, or a*conj(b), with four multipliers. Latency 3: operands, products, sums.
// The result has one bit more than a real product, which (-1 - j)^2 needs.
// For multipliers of 18 x 18, a wider a is cut in two, so that no adder shares their clock.
`timescale 1ns / 1ps
`default_nettype none
`ifndef BT_MULTIPLIER_WIDTH
`define BT_MULTIPLIER_WIDTH 25
`endif

module bt_complex_multiply #(
    parameter integer A_WIDTH          = 25,
    parameter integer B_WIDTH          = 18,
    parameter integer CONJUGATE        = 0,
    parameter integer MULTIPLIER_WIDTH = `BT_MULTIPLIER_WIDTH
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
    if (A_WIDTH < 1 || B_WIDTH < 1 || (MULTIPLIER_WIDTH != 18 && MULTIPLIER_WIDTH != 25))
    begin : g_check
      bt_error_needs_positive_widths_and_a_multiplier_width_of_18_or_25 error ();
    end
  endgenerate

  reg signed [A_WIDTH-1:0] a_i_1, a_q_1;
  reg signed [B_WIDTH-1:0] b_i_1, b_q_1;

  generate
    if (MULTIPLIER_WIDTH > 18 || A_WIDTH <= 18) begin : g_whole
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
    end else begin : g_cut
      localparam integer LOW = 17, HIGH = A_WIDTH - LOW;
      wire signed [LOW:0] low_i_1 = {1'b0, a_i_1[0+:LOW]}, low_q_1 = {1'b0, a_q_1[0+:LOW]};
      wire signed [HIGH-1:0] high_i_1 = a_i_1[LOW+:HIGH], high_q_1 = a_q_1[LOW+:HIGH];
      reg signed [LOW+B_WIDTH-1:0] low_ii_2, low_qq_2, low_iq_2, low_qi_2;
      reg signed [HIGH+B_WIDTH-1:0] ii_2, qq_2, iq_2, qi_2;

      always @(posedge clk)
        if (en) begin
          {a_q_1, a_i_1, b_q_1, b_i_1} <= {a_q, a_i, b_q, b_i};

          low_ii_2 <= low_i_1 * b_i_1;
          low_qq_2 <= low_q_1 * b_q_1;
          low_iq_2 <= low_i_1 * b_q_1;
          low_qi_2 <= low_q_1 * b_i_1;
          ii_2 <= high_i_1 * b_i_1;
          qq_2 <= high_q_1 * b_q_1;
          iq_2 <= high_i_1 * b_q_1;
          qi_2 <= high_q_1 * b_i_1;

          /* verilator lint_off WIDTH */  // the sums extend the products' signs
          if (CONJUGATE != 0) begin
            product_i <= ((ii_2 + qq_2) <<< LOW) + (low_ii_2 + low_qq_2);
            product_q <= ((qi_2 - iq_2) <<< LOW) + (low_qi_2 - low_iq_2);
          end else begin
            product_i <= ((ii_2 - qq_2) <<< LOW) + (low_ii_2 - low_qq_2);
            product_q <= ((qi_2 + iq_2) <<< LOW) + (low_qi_2 + low_iq_2);
          end
          /* verilator lint_on WIDTH */
        end
    end
  endgenerate
endmodule

`default_nettype wire
