// Round and saturate both components of a sample, and carry its valid bit. Latency 1.
// `clipped` is ready for bt_saturation_counter: it is set only beside out_valid.
`timescale 1ns / 1ps
`default_nettype none

module bt_complex_resize #(
    parameter integer IN_WIDTH  = 16,
    parameter integer OUT_WIDTH = 12,
    parameter integer SHIFT     = 2,
    parameter integer ROUNDING  = 3
) (
    input  wire                        clk,
    input  wire                        rst,
    input  wire                        en,
    input  wire                        in_valid,
    input  wire signed [ IN_WIDTH-1:0] in_i,
    input  wire signed [ IN_WIDTH-1:0] in_q,
    output reg                         out_valid,
    output wire signed [OUT_WIDTH-1:0] out_i,
    output wire signed [OUT_WIDTH-1:0] out_q,
    output wire        [          1:0] clipped
);
  wire step = en && in_valid;
  wire [1:0] flags;
  assign clipped = out_valid ? flags : 2'b00;

  bt_round_saturate #(
      .IN_WIDTH (IN_WIDTH),
      .OUT_WIDTH(OUT_WIDTH),
      .SHIFT    (SHIFT),
      .ROUNDING (ROUNDING)
  )
      round_i (
          .clk    (clk),
          .en     (step),
          .value  (in_i),
          .result (out_i),
          .clipped(flags[0])
      ),
      round_q (
          .clk    (clk),
          .en     (step),
          .value  (in_q),
          .result (out_q),
          .clipped(flags[1])
      );

  always @(posedge clk)
    if (rst) out_valid <= 1'b0;
    else if (en) out_valid <= in_valid;
endmodule

`default_nettype wire
