// Counts the set bits of `clipped` on each enabled clock, and sticks at its maximum. Latency 2.
// The caller clears the flags of samples that are not valid.
`timescale 1ns / 1ps
`default_nettype none

module bt_saturation_counter #(
    parameter integer FLAGS = 2,
    parameter integer WIDTH = 32
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             en,
    input  wire [FLAGS-1:0] clipped,
    output reg  [WIDTH-1:0] count
);
  localparam integer BITS = $clog2(FLAGS + 2);

  generate
    if (FLAGS < 1 || WIDTH < BITS) begin : g_check
      bt_error_needs_a_flag_and_a_count_that_holds_them_all error ();
    end
  endgenerate

  function [BITS-1:0] ones(input [FLAGS-1:0] flags);
    integer flag;
    begin
      ones = 0;
      for (flag = 0; flag < FLAGS; flag = flag + 1) begin
        ones = ones + {{(BITS - 1) {1'b0}}, flags[flag]};
      end
    end
  endfunction

  reg [BITS-1:0] ones_1;
  // Testing for zero first spares a simulator the loop on most clocks.
  wire counting = en && clipped != 0;
  wire [WIDTH:0] sum = {1'b0, count} + {{(WIDTH + 1 - BITS) {1'b0}}, ones_1};

  always @(posedge clk) begin
    ones_1 <= counting ? ones(clipped) : 0;
    count <= sum[WIDTH] ? {WIDTH{1'b1}} : sum[WIDTH-1:0];
    if (rst) begin
      ones_1 <= 0;
      count  <= 0;
    end
  end
endmodule

`default_nettype wire
