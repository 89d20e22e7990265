// Tells one stage of the chain when to take up a change: as it finishes the block before `target`.
// A block is TICKS ticks. With LATE, it takes the change up as it finishes `target` itself.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_stage #(
    parameter integer TICKS = 2,
    parameter integer LATE  = 0
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       clear,     // the chain is being emptied
    input  wire       cleared,   // it was, a clock ago
    input  wire       commit,
    input  wire [3:0] target,
    input  wire       tick,
    output reg        waiting,
    output wire       switches
);
  localparam integer BITS = $clog2(TICKS + 1), LAST_BUT_ONE = TICKS - 2, FIRST = -LATE;

  reg [BITS-1:0] ticks;
  reg last;  // the next tick ends the block
  reg [3:0] block_count, next_block;

  wire block_ends = tick && last;
  wire restarts = block_ends || clear;
  wire waits = !rst && (commit || (waiting && !switches));

  assign switches = waiting && (cleared || (block_ends ? next_block == target : block_count == target));

  always @(posedge clk) begin
    if (restarts) begin
      {ticks, last} <= {{BITS{1'b0}}, TICKS == 1};
      if (clear) {block_count, next_block} <= {FIRST[3:0], FIRST[3:0] + 1'b1};
      else {block_count, next_block} <= {next_block, next_block + 1'b1};
    end else if (tick) begin
      {ticks, last} <= {ticks + 1'b1, ticks == LAST_BUT_ONE[BITS-1:0]};
    end
    waiting <= waits;
  end
endmodule

`default_nettype wire
