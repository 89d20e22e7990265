// The exact sum of eight signed products, a[n] * b[n], with term 0 at bit 0 of each vector.
// Latency 3: products, two sums of four, total. Drive a and b from registers.
`timescale 1ns / 1ps
`default_nettype none

module bt_dot_product #(
    parameter integer A_WIDTH = 25,
    parameter integer B_WIDTH = 18
) (
    input  wire                              clk,
    input  wire                              en,
    input  wire       [       8*A_WIDTH-1:0] a,
    input  wire       [       8*B_WIDTH-1:0] b,
    output reg signed [A_WIDTH+B_WIDTH+2:0] total
);
  generate
    if (A_WIDTH < 1 || B_WIDTH < 1) begin : g_check
      bt_error_needs_positive_widths error ();
    end
  endgenerate

  // No wider than a product: Yosys 0.23 drops a repeated sign bit when it packs a DSP48.
  reg signed [A_WIDTH+B_WIDTH-1:0] p0_1, p1_1, p2_1, p3_1, p4_1, p5_1, p6_1, p7_1;
  reg signed [A_WIDTH+B_WIDTH+1:0] low_2, high_2;

  always @(posedge clk)
    if (en) begin
      p0_1 <= $signed(a[0*A_WIDTH+:A_WIDTH]) * $signed(b[0*B_WIDTH+:B_WIDTH]);
      p1_1 <= $signed(a[1*A_WIDTH+:A_WIDTH]) * $signed(b[1*B_WIDTH+:B_WIDTH]);
      p2_1 <= $signed(a[2*A_WIDTH+:A_WIDTH]) * $signed(b[2*B_WIDTH+:B_WIDTH]);
      p3_1 <= $signed(a[3*A_WIDTH+:A_WIDTH]) * $signed(b[3*B_WIDTH+:B_WIDTH]);
      p4_1 <= $signed(a[4*A_WIDTH+:A_WIDTH]) * $signed(b[4*B_WIDTH+:B_WIDTH]);
      p5_1 <= $signed(a[5*A_WIDTH+:A_WIDTH]) * $signed(b[5*B_WIDTH+:B_WIDTH]);
      p6_1 <= $signed(a[6*A_WIDTH+:A_WIDTH]) * $signed(b[6*B_WIDTH+:B_WIDTH]);
      p7_1 <= $signed(a[7*A_WIDTH+:A_WIDTH]) * $signed(b[7*B_WIDTH+:B_WIDTH]);

      /* verilator lint_off WIDTH */  // the sums extend the products' signs
      low_2  <= (p0_1 + p1_1) + (p2_1 + p3_1);
      high_2 <= (p4_1 + p5_1) + (p6_1 + p7_1);
      /* verilator lint_on WIDTH */

      total <= low_2 + high_2;
    end
endmodule

`default_nettype wire
