// Says whether any block is still in the core.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_drain (
    input  wire clk,
    input  wire rst,
    input  wire begins,
    input  wire inputs_working,
    input  wire swath_formed,    // a swath's last look has entered the averages
    input  wire block_sent,      // a block's last packet has left
    output reg  busy
);
  localparam integer DRAIN = `BT_OBP_DRAIN_CLOCKS, DRAIN_BITS = $clog2(DRAIN + 1);

  reg [7:0] unsent_blocks, unformed_swaths;  // the chain holds far fewer than these can count
  reg [DRAIN_BITS-1:0] drain;  // the averages work on for a while after their last input

  wire working = begins || unsent_blocks != 0 || unformed_swaths != 0 || inputs_working;

  always @(posedge clk) begin
    if (begins || block_sent || swath_formed) begin
      unsent_blocks   <= unsent_blocks + {7'd0, begins} - {7'd0, block_sent};
      unformed_swaths <= unformed_swaths + {6'd0, begins, 1'b0} - {7'd0, swath_formed};
    end
    if (working) drain <= DRAIN[DRAIN_BITS-1:0];
    else if (drain != 0) drain <= drain - 1'b1;
    busy <= working || drain != 0;

    if (rst) begin
      unsent_blocks <= 0;
      unformed_swaths <= 0;
      drain <= 0;
      busy <= 1'b0;
    end
  end
endmodule

`default_nettype wire
