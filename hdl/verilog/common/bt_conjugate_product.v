// a * conj(b), rounded and saturated, from three wide products. Latency 6. The outputs mean nothing
// unless the operands were valid.
//
//   i = b_i (a_i + a_q) + a_q (b_q - b_i)
//   q = b_i (a_i + a_q) - a_i (b_q + b_i)
`timescale 1ns / 1ps
`default_nettype none

module bt_conjugate_product #(
    parameter integer A_WIDTH   = 24,
    parameter integer B_WIDTH   = 24,
    parameter integer B_GROWTH  = 1,   // 0 if |b_i| + |b_q| always fits B_WIDTH
    parameter integer OUT_WIDTH = 36,
    parameter integer SHIFT     = 10,
    parameter integer ROUNDING  = 3
) (
    input  wire                        clk,
    input  wire                        en,
    input  wire                        valid,
    input  wire signed [  A_WIDTH-1:0] a_i,
    input  wire signed [  A_WIDTH-1:0] a_q,
    input  wire signed [  B_WIDTH-1:0] b_i,
    input  wire signed [  B_WIDTH-1:0] b_q,
    output wire        [OUT_WIDTH-1:0] result_i,
    output wire        [OUT_WIDTH-1:0] result_q,
    output wire        [          1:0] clipped
);
  localparam integer B_SUM = B_WIDTH + B_GROWTH, WIDTH = A_WIDTH + B_WIDTH + 1;

  // x + y is written ~(~x - y). Yosys 0.23 would move an adder into one DSP slice, and lose it for
  // the others that share its register.
  /* verilator lint_off WIDTH */  // the signs are extended
  wire signed [A_WIDTH:0] a_sum = ~(~a_i - a_q);
  wire signed [B_SUM-1:0] b_sum = ~(~b_q - b_i), b_difference = b_q - b_i;
  /* verilator lint_on WIDTH */
  wire signed [WIDTH-1:0] shared_4;
  wire signed [A_WIDTH+B_SUM-1:0] for_i_4, for_q_4;
  reg signed [WIDTH-1:0] i_5, q_5;
  reg [5:1] moving;  // stages that hold valid operands
  wire move_5 = en && moving[5];

  bt_multiply #(.A_WIDTH(A_WIDTH + 1), .B_WIDTH(B_WIDTH)) for_both (
      .clk(clk), .en(en), .valid(valid), .a(a_sum), .b(b_i), .product(shared_4)
  );

  bt_multiply #(.A_WIDTH(A_WIDTH), .B_WIDTH(B_SUM)) for_i (
      .clk(clk), .en(en), .valid(valid), .a(a_q), .b(b_difference), .product(for_i_4)
  );

  bt_multiply #(.A_WIDTH(A_WIDTH), .B_WIDTH(B_SUM)) for_q (
      .clk(clk), .en(en), .valid(valid), .a(a_i), .b(b_sum), .product(for_q_4)
  );

  always @(posedge clk)
    if (en) begin
      moving <= {moving[4:1], valid};
      if (moving[4]) begin
        /* verilator lint_off WIDTH */  // the sums extend the products' signs
        i_5 <= shared_4 + for_i_4;
        q_5 <= shared_4 - for_q_4;
        /* verilator lint_on WIDTH */
      end
    end

  bt_round_saturate #(.IN_WIDTH(WIDTH), .OUT_WIDTH(OUT_WIDTH), .SHIFT(SHIFT), .ROUNDING(ROUNDING))
      round_i (.clk(clk), .en(move_5), .value(i_5), .result(result_i), .clipped(clipped[0])),
      round_q (.clk(clk), .en(move_5), .value(q_5), .result(result_q), .clipped(clipped[1]));
endmodule

`default_nettype wire
