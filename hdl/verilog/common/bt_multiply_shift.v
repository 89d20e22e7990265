// The low OUT_WIDTH bits of (a*b) >> DROP, unsigned, for operands wider than one multiplier.
// Latency 3: partial products, rows, total. Drive a and b from registers.
`timescale 1ns / 1ps
`default_nettype none

module bt_multiply_shift #(
    parameter integer A_WIDTH   = 36,
    parameter integer B_WIDTH   = 34,
    parameter integer DROP      = 0,
    parameter integer ROUND     = 0,  // 1 rounds to nearest, ties up; 0 truncates
    parameter integer OUT_WIDTH = 70
) (
    input  wire                 clk,
    input  wire                 en,
    input  wire [  A_WIDTH-1:0] a,
    input  wire [  B_WIDTH-1:0] b,
    output reg  [OUT_WIDTH-1:0] result
);
  // Unsigned limbs of these sizes fit one multiplier of either an ECP5 or a 7-series device.
  localparam integer A_LIMB = 18;
  localparam integer B_LIMB = 17;
  localparam integer COLUMNS = (A_WIDTH + A_LIMB - 1) / A_LIMB;
  localparam integer ROWS = (B_WIDTH + B_LIMB - 1) / B_LIMB;
  localparam integer PARTIAL = A_LIMB + B_LIMB;
  localparam integer ROW = A_WIDTH + PARTIAL;  // with spare bits, which synthesis removes
  localparam integer WIDE = ROW + B_WIDTH > DROP + OUT_WIDTH ? ROW + B_WIDTH : DROP + OUT_WIDTH;
  localparam [WIDE-1:0] ONE = 1;
  localparam [WIDE-1:0] HALF = ROUND != 0 ? (ONE << DROP) >> 1 : 0;

  generate
    if (A_WIDTH < 1 || B_WIDTH < 1 || OUT_WIDTH < 1 || DROP < 0) begin : g_check
      bt_error_needs_positive_widths_and_no_negative_drop error ();
    end
  endgenerate

  reg [ROWS*COLUMNS*PARTIAL-1:0] partials_1;
  reg [ROWS*ROW-1:0] rows_2;

  always @(posedge clk)
    if (en) begin : p_multiply
      integer r, c;
      reg [A_WIDTH+A_LIMB-1:0] a_limbs;
      reg [B_WIDTH+B_LIMB-1:0] b_limbs;
      reg [ROW-1:0] row;
      reg [WIDE-1:0] total;
      a_limbs = {{A_LIMB{1'b0}}, a};
      b_limbs = {{B_LIMB{1'b0}}, b};
      total   = HALF;
      for (r = 0; r < ROWS; r = r + 1) begin
        row = 0;
        for (c = 0; c < COLUMNS; c = c + 1) begin
          partials_1[(r*COLUMNS+c)*PARTIAL+:PARTIAL] <=
              a_limbs[c*A_LIMB+:A_LIMB] * b_limbs[r*B_LIMB+:B_LIMB];
          row = row + ({{A_WIDTH{1'b0}}, partials_1[(r*COLUMNS+c)*PARTIAL+:PARTIAL]} << c * A_LIMB);
        end
        rows_2[r*ROW+:ROW] <= row;
        total = total + ({{(WIDE - ROW) {1'b0}}, rows_2[r*ROW+:ROW]} << r * B_LIMB);
      end
      result <= total[DROP+:OUT_WIDTH];
    end
endmodule

`default_nettype wire
