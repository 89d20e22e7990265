// The exact a*b at any widths, from pieces that each fit a multiplier of MULTIPLIER_WIDTH x 18.
// Latency 4: operands, pieces, the sum for each piece of b, and the sum of those.
// Only valid operands move through the stages, so `product` holds until the next ones reach it.
`timescale 1ns / 1ps
`default_nettype none
`ifndef BT_MULTIPLIER_WIDTH
`define BT_MULTIPLIER_WIDTH 25
`endif

module bt_multiply #(
    parameter integer A_WIDTH          = 36,
    parameter integer B_WIDTH          = 18,
    parameter integer A_SIGNED         = 1,
    parameter integer B_SIGNED         = 1,
    parameter integer MULTIPLIER_WIDTH = `BT_MULTIPLIER_WIDTH
) (
    input  wire                       clk,
    input  wire                       en,
    input  wire                       valid,
    input  wire [        A_WIDTH-1:0] a,
    input  wire [        B_WIDTH-1:0] b,
    output reg  [A_WIDTH+B_WIDTH-1:0] product  // signed if either operand is
);
  generate
    if (A_WIDTH < 1 || B_WIDTH < 1 || (MULTIPLIER_WIDTH != 18 && MULTIPLIER_WIDTH != 25))
    begin : g_check
      bt_error_needs_positive_widths_and_a_multiplier_width_of_18_or_25 error ();
    end
  endgenerate

  // The bits of an unsigned piece at a multiplier's input of `size` bits. It gives up one for a
  // zero sign, except that a multiplier of 18 x 18 takes two unsigned pieces whole.
  function integer step(input integer size, input integer other_signed);
    step = other_signed != 0 || MULTIPLIER_WIDTH > 18 ? size - 1 : size;
  endfunction

  function integer pieces(input integer bits, is_signed, size, other_signed);
    integer each, top;
    begin
      each = step(size, other_signed);
      top = is_signed != 0 ? size : each;
      pieces = bits > top ? (bits - top - 1) / each + 2 : 1;
    end
  endfunction

  // A last piece of one bit takes no multiplier.
  function integer multipliers(input integer a_size, b_size);
    multipliers = pieces(A_WIDTH + A_SIGNED - 1, A_SIGNED, a_size, B_SIGNED)
        * pieces(B_WIDTH + B_SIGNED - 1, B_SIGNED, b_size, A_SIGNED);
  endfunction

  localparam integer WIDTH = A_WIDTH + B_WIDTH;
  // The wider input goes to the operand that makes better use of it.
  localparam WIDE_B = multipliers(18, MULTIPLIER_WIDTH) < multipliers(MULTIPLIER_WIDTH, 18);
  localparam integer A_SIZE = WIDE_B ? 18 : MULTIPLIER_WIDTH;
  localparam integer B_SIZE = WIDE_B ? MULTIPLIER_WIDTH : 18;
  localparam integer A_STEP = step(A_SIZE, B_SIGNED);
  localparam integer B_STEP = step(B_SIZE, A_SIGNED);
  localparam integer A_PIECES = pieces(A_WIDTH, A_SIGNED, A_SIZE, B_SIGNED);
  localparam integer B_PIECES = pieces(B_WIDTH, B_SIGNED, B_SIZE, A_SIGNED);

  reg [3:1] valid_at;
  reg [A_WIDTH-1:0] a_1;
  reg [B_WIDTH-1:0] b_1;

  wire move_1 = en && valid_at[1];
  wire move_2 = en && valid_at[2];

  // Each piece and each row carries the sum of those before it, and the last one is registered.
  genvar m, n;
  generate
    for (m = 0; m < B_PIECES; m = m + 1) begin : g_row
      localparam integer B_LOW = m * B_STEP;
      localparam integer B_BITS = m == B_PIECES - 1 ? B_WIDTH - B_LOW : B_STEP;
      localparam B_SIGN = B_SIGNED != 0 && m == B_PIECES - 1;
      reg [WIDTH-1:0] row_3;

      for (n = 0; n < A_PIECES; n = n + 1) begin : g_piece
        localparam integer A_LOW = n * A_STEP;
        localparam integer A_BITS = n == A_PIECES - 1 ? A_WIDTH - A_LOW : A_STEP;
        localparam A_SIGN = A_SIGNED != 0 && n == A_PIECES - 1;
        localparam integer BITS = A_BITS + B_BITS;
        // No wider than a product: Yosys 0.23 drops a repeated sign bit when it packs a DSP48.
        reg [BITS-1:0] piece_2;
        wire [WIDTH-1:0] term_2 =
            {{(WIDTH - BITS) {(A_SIGN || B_SIGN) && piece_2[BITS-1]}}, piece_2} << A_LOW + B_LOW;

        if (A_SIGN || B_SIGN) begin : g_signed
          /* verilator lint_off WIDTH */  // a piece with the operand's sign extends it
          always @(posedge clk)
            if (move_1)
              piece_2 <=
                  (A_SIGN ? $signed(a_1[A_LOW+:A_BITS]) : $signed({1'b0, a_1[A_LOW+:A_BITS]}))
                  * (B_SIGN ? $signed(b_1[B_LOW+:B_BITS]) : $signed({1'b0, b_1[B_LOW+:B_BITS]}));
          /* verilator lint_on WIDTH */
        end else begin : g_unsigned
          always @(posedge clk)
            if (move_1) piece_2 <= a_1[A_LOW+:A_BITS] * b_1[B_LOW+:B_BITS];
        end

        if (n == 0) begin : g_sum
          wire [WIDTH-1:0] sum_2 = term_2;
        end else begin : g_sum
          reg [WIDTH-1:0] sum_2;
          always @* sum_2 = g_piece[n-1].g_sum.sum_2 + term_2;
        end
      end

      // The first row moves with the other stages, since each process costs a simulator time.
      if (m == 0) begin : g_sum
        wire [WIDTH-1:0] sum_3 = row_3;
      end else begin : g_sum
        reg [WIDTH-1:0] sum_3;
        always @(posedge clk) if (move_2) row_3 <= g_piece[A_PIECES-1].g_sum.sum_2;
        always @* sum_3 = g_row[m-1].g_sum.sum_3 + row_3;
      end
    end
  endgenerate

  always @(posedge clk) begin
    if (move_2) g_row[0].row_3 <= g_row[0].g_piece[A_PIECES-1].g_sum.sum_2;
    if (en) begin
      valid_at <= {valid_at[2:1], valid};
      if (valid) begin
        a_1 <= a;
        b_1 <= b;
      end
      if (valid_at[3]) product <= g_row[B_PIECES-1].g_sum.sum_3;
    end
  end
endmodule

`default_nettype wire
