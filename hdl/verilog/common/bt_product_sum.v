// a*b + c*d or a*b - c*d, rounded and saturated: one component of a wide complex product.
// Latency 6. The outputs mean nothing unless the operands were valid.
`timescale 1ns / 1ps
`default_nettype none

module bt_product_sum #(
    parameter integer A_WIDTH   = 24,  // of a and c
    parameter integer B_WIDTH   = 24,  // of b and d
    parameter integer SUBTRACT  = 0,
    parameter integer OUT_WIDTH = 36,
    parameter integer SHIFT     = 10,
    parameter integer ROUNDING  = 3
) (
    input  wire                 clk,
    input  wire                 en,
    input  wire                 valid,
    input  wire [  A_WIDTH-1:0] a,
    input  wire [  B_WIDTH-1:0] b,
    input  wire [  A_WIDTH-1:0] c,
    input  wire [  B_WIDTH-1:0] d,
    output wire [OUT_WIDTH-1:0] result,
    output wire                 clipped
);
  localparam integer WIDTH = A_WIDTH + B_WIDTH;

  wire signed [WIDTH-1:0] ab_4, cd_4;
  reg signed [WIDTH:0] sum_5;
  reg [5:1] moving;  // stages that hold valid operands

  bt_multiply #(
      .A_WIDTH(A_WIDTH),
      .B_WIDTH(B_WIDTH)
  ) first (
      .clk    (clk),
      .en     (en),
      .valid  (valid),
      .a      (a),
      .b      (b),
      .product(ab_4)
  );

  bt_multiply #(
      .A_WIDTH(A_WIDTH),
      .B_WIDTH(B_WIDTH)
  ) second (
      .clk    (clk),
      .en     (en),
      .valid  (valid),
      .a      (c),
      .b      (d),
      .product(cd_4)
  );

  always @(posedge clk)
    if (en) begin
      moving <= {moving[4:1], valid};
      if (moving[4]) sum_5 <= SUBTRACT != 0 ? ab_4 - cd_4 : ab_4 + cd_4;
    end

  bt_round_saturate #(
      .IN_WIDTH (WIDTH + 1),
      .OUT_WIDTH(OUT_WIDTH),
      .SHIFT    (SHIFT),
      .ROUNDING (ROUNDING)
  ) quantize (
      .clk    (clk),
      .en     (en && moving[5]),
      .value  (sum_5),
      .result (result),
      .clipped(clipped)
  );
endmodule

`default_nettype wire
