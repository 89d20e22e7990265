// A sample times a coefficient, rounded and saturated once. Latency 4.
// On multipliers of 18 x 18, a wider sample times a TWIDDLE takes three real products, and latency 6.
`timescale 1ns / 1ps
`default_nettype none
`ifndef BT_MULTIPLIER_WIDTH
`define BT_MULTIPLIER_WIDTH 25
`endif

module bt_fft_product #(
    parameter integer IN_WIDTH          = 25,
    parameter integer COEFFICIENT_WIDTH = 18,
    parameter integer OUT_WIDTH         = 23,
    parameter integer CONJUGATE         = 0,
    parameter integer SHIFT             = 17,  // bits dropped from the exact product
    parameter integer ROUNDING          = 3,
    parameter integer TWIDDLE           = 0    // 1 if |I| + |Q| fits a coefficient's word
) (
    input  wire                                  clk,
    input  wire                                  rst,
    input  wire                                  en,
    input  wire                                  in_valid,
    input  wire signed [           IN_WIDTH-1:0] in_i,
    input  wire signed [           IN_WIDTH-1:0] in_q,
    input  wire        [2*COEFFICIENT_WIDTH-1:0] coefficient,  // Q above I
    output wire                                  out_valid,
    output wire signed [          OUT_WIDTH-1:0] out_i,
    output wire signed [          OUT_WIDTH-1:0] out_q,
    output wire        [                    1:0] clipped
);
  localparam THREE = `BT_MULTIPLIER_WIDTH == 18 && TWIDDLE != 0 && IN_WIDTH > 18;
  localparam integer STAGES = THREE ? 6 : 3;

  reg [STAGES:1] valid;

  always @(posedge clk)
    if (rst) valid <= 0;
    else if (en) valid <= {valid[STAGES-1:1], in_valid};

  generate
    if (THREE) begin : g_three
      // a * b is a * conj(b) with I and Q swapped in both a and the result.
      localparam SWAP = CONJUGATE == 0;
      wire [OUT_WIDTH-1:0] first, second;
      wire [1:0] flags;

      bt_conjugate_product #(
          .A_WIDTH(IN_WIDTH), .B_WIDTH(COEFFICIENT_WIDTH), .B_GROWTH(0), .OUT_WIDTH(OUT_WIDTH),
          .SHIFT(SHIFT), .ROUNDING(ROUNDING)
      ) multiplier (
          .clk(clk), .en(en), .valid(in_valid), .a_i(SWAP ? in_q : in_i), .a_q(SWAP ? in_i : in_q),
          .b_i(coefficient[0+:COEFFICIENT_WIDTH]),
          .b_q(coefficient[COEFFICIENT_WIDTH+:COEFFICIENT_WIDTH]),
          .result_i(first), .result_q(second), .clipped(flags)
      );

      assign {out_i, out_q} = SWAP ? {second, first} : {first, second};
      assign out_valid = valid[STAGES];
      assign clipped = out_valid ? flags : 2'b00;
    end else begin : g_four
      localparam integer PRODUCT_WIDTH = IN_WIDTH + COEFFICIENT_WIDTH + 1;
      wire signed [PRODUCT_WIDTH-1:0] product_i, product_q;

      bt_complex_multiply #(
          .A_WIDTH  (IN_WIDTH),
          .B_WIDTH  (COEFFICIENT_WIDTH),
          .CONJUGATE(CONJUGATE)
      ) multiplier (
          .clk      (clk),
          .en       (en && {valid[2:1], in_valid} != 0),  // it rests while empty
          .a_i      (in_i),
          .a_q      (in_q),
          .b_i      (coefficient[0+:COEFFICIENT_WIDTH]),
          .b_q      (coefficient[COEFFICIENT_WIDTH+:COEFFICIENT_WIDTH]),
          .product_i(product_i),
          .product_q(product_q)
      );

      bt_complex_resize #(
          .IN_WIDTH (PRODUCT_WIDTH),
          .OUT_WIDTH(OUT_WIDTH),
          .SHIFT    (SHIFT),
          .ROUNDING (ROUNDING)
      ) resizer (
          .clk      (clk),
          .rst      (rst),
          .en       (en),
          .in_valid (valid[3]),
          .in_i     (product_i),
          .in_q     (product_q),
          .out_valid(out_valid),
          .out_i    (out_i),
          .out_q    (out_q),
          .clipped  (clipped)
      );
    end
  endgenerate
endmodule

`default_nettype wire
