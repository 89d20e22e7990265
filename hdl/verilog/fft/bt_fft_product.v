// A sample times a coefficient, rounded and saturated once. Latency 4.
`timescale 1ns / 1ps
`default_nettype none

module bt_fft_product #(
    parameter integer IN_WIDTH          = 25,
    parameter integer COEFFICIENT_WIDTH = 18,
    parameter integer OUT_WIDTH         = 23,
    parameter integer CONJUGATE         = 0,
    parameter integer SHIFT             = 17,  // bits dropped from the exact product
    parameter integer ROUNDING          = 3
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
  localparam integer PRODUCT_WIDTH = IN_WIDTH + COEFFICIENT_WIDTH + 1;

  reg [3:1] valid;
  wire signed [PRODUCT_WIDTH-1:0] product_i, product_q;

  always @(posedge clk)
    if (rst) valid <= 0;
    else if (en) valid <= {valid[2:1], in_valid};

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
endmodule

`default_nettype wire
