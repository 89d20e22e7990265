// Takes a reset from the core's clock to the ADC's, which may be slow or stopped.
//
// The ADC's side enters reset at once, and leaves it after three of its own clocks. The core's side of
// the crossing stays in reset until it has seen that, so the two always overlap.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_reset (
    input  wire clk,
    input  wire rst,
    output wire core_rst,
    input  wire adc_clk,
    output wire adc_rst
);
  reg flush;
  (* ASYNC_REG = "TRUE" *) reg [2:0] crossed_flush;
  (* ASYNC_REG = "TRUE" *) reg [2:0] crossed_back;

  assign adc_rst  = crossed_flush[2];
  assign core_rst = rst || crossed_back[2];

  always @(posedge adc_clk or posedge flush)
    if (flush) crossed_flush <= 3'b111;
    else crossed_flush <= crossed_flush << 1;

  always @(posedge clk) begin
    flush <= rst;
    crossed_back <= rst ? 3'b111 : {crossed_back[1:0], adc_rst};
  end
endmodule

`default_nettype wire
