// i*i + q*q, rounded and saturated. Latency 6. The outputs mean nothing unless the operands were
// valid.
`timescale 1ns / 1ps
`default_nettype none

module bt_power #(
    parameter integer IN_WIDTH  = 24,
    parameter integer OUT_WIDTH = 36,
    parameter integer SHIFT     = 10,
    parameter integer ROUNDING  = 3
) (
    input  wire                 clk,
    input  wire                 en,
    input  wire                 valid,
    input  wire [ IN_WIDTH-1:0] i,
    input  wire [ IN_WIDTH-1:0] q,
    output wire [OUT_WIDTH-1:0] result,
    output wire                 clipped
);
  localparam integer WIDTH = 2 * IN_WIDTH;

  wire signed [WIDTH-1:0] ii_4, qq_4;
  reg signed [WIDTH:0] sum_5;
  reg [5:1] moving;  // stages that hold valid operands

  bt_multiply #(.A_WIDTH(IN_WIDTH), .B_WIDTH(IN_WIDTH)) square_i (
      .clk(clk), .en(en), .valid(valid), .a(i), .b(i), .product(ii_4)
  );

  bt_multiply #(.A_WIDTH(IN_WIDTH), .B_WIDTH(IN_WIDTH)) square_q (
      .clk(clk), .en(en), .valid(valid), .a(q), .b(q), .product(qq_4)
  );

  always @(posedge clk)
    if (en) begin
      moving <= {moving[4:1], valid};
      if (moving[4]) sum_5 <= ii_4 + qq_4;
    end

  bt_round_saturate #(
      .IN_WIDTH(WIDTH + 1), .OUT_WIDTH(OUT_WIDTH), .SHIFT(SHIFT), .ROUNDING(ROUNDING)
  ) quantize (
      .clk(clk), .en(en && moving[5]), .value(sum_5), .result(result), .clipped(clipped)
  );
endmodule

`default_nettype wire
