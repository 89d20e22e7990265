// Holds one block word in advance, gives the chain a word for each block that begins, and follows
// the Doppler intervals: `Filler` and `Ledger._doppler` in bittrue/stream/losses.py.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_words (
    input wire clk,
    input wire rst,

    input  wire [639:0] s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,

    output reg         in_hand,
    output reg  [31:0] hand_line,
    input  wire        drop,
    input  wire        begins,
    input  wire        lacks_word,
    input  wire        echo_settles,
    input  wire        echo_stored,
    input  wire        swath,

    output wire                                 opens,  // the block that begins opens an interval
    input  wire [2*`BT_DOPPLER_BLOCKS_WIDTH-1:0] blocks,  // in one, from two clocks after that

    output reg  [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths,
    output reg  [                      4*`BT_DOPPLER_WIDTH:0] block_doppler,
    output reg  [                                        1:0] block_held,
    output reg                                                block_tvalid,
    input  wire                                               block_tready,

    // Of the newest block: number, time, land, stale, steered for each swath, began_stale, adrift.
    output wire [101:0] block_record
);
  localparam integer LENGTH = `BT_LENGTH_WIDTH, DOPPLER = `BT_DOPPLER_WIDTH;
  localparam integer BLOCKS = `BT_DOPPLER_BLOCKS_WIDTH, EXCESS = BLOCKS + 6;

  reg [2*LENGTH+`BT_TOPOGRAPHY_WIDTH-1:0] hand_lengths;
  reg [4*DOPPLER:0] hand_doppler;
  reg [31:0] hand_number, number;
  reg [63:0] hand_time, block_time;
  reg [BLOCKS-1:0] remaining;  // blocks of the interval, after the newest
  reg [2:1] begun_at;
  reg first, stale, began_stale, in_doubt, adrift;
  reg [1:0] touched, steered;
  wire [1:0] too_few;
  wire unused_padding = &s_axis_tdata;

  wire land = block_doppler[0];
  wire takes = s_axis_tvalid && !in_hand;  // reset undoes it
  wire uses = begins && !lacks_word;

  assign s_axis_tready = !rst && !in_hand;
  assign opens = begins && remaining == 0;
  assign block_record = {adrift, began_stale, steered, stale, land, block_time, number};

  always @(posedge clk) begin
    if (takes) begin
      in_hand <= 1'b1;
      hand_lengths <= {
        s_axis_tdata[128+:LENGTH], s_axis_tdata[64+:`BT_TOPOGRAPHY_WIDTH], s_axis_tdata[0+:LENGTH]
      };
      hand_doppler <= {
        s_axis_tdata[448+:DOPPLER], s_axis_tdata[384+:DOPPLER], s_axis_tdata[320+:DOPPLER],
        s_axis_tdata[256+:DOPPLER], s_axis_tdata[192]
      };
      {hand_time, hand_number} <= {s_axis_tdata[576+:64], s_axis_tdata[512+:32]};
      hand_line <= s_axis_tdata[512+:32] + (s_axis_tdata[512+:32] << 3);
    end
    if (drop || uses) in_hand <= 1'b0;

    begun_at <= {begun_at[1], begins};
    if (begins) {first, stale, number} <= {opens, lacks_word, number + 1'b1};
    if (uses) begin
      {block_lengths, block_doppler} <= {hand_lengths, hand_doppler};
      {block_time, number} <= {hand_time, hand_number};
      if (in_doubt && hand_doppler[0] != land) adrift <= 1'b1;
      in_doubt <= 1'b0;
    end
    if (echo_settles && !echo_stored) touched <= touched | {swath, !swath};
    if (opens) begin
      block_held <= too_few;
      steered <= touched | {2{began_stale || lacks_word}};
      {began_stale, in_doubt, touched} <= {lacks_word, lacks_word, 2'b00};
    end

    if (block_tready) block_tvalid <= 1'b0;
    if (begun_at[2]) begin
      block_tvalid <= 1'b1;
      remaining <= (!first ? remaining : land ? blocks[BLOCKS+:BLOCKS] : blocks[0+:BLOCKS]) - 1'b1;
    end
    if (rst) {in_hand, begun_at, block_tvalid, remaining, touched, began_stale, in_doubt, adrift} <= 0;
  end

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_swath
      // The interval's lines, less four for each that was filled.
      reg [EXCESS-1:0] excess;
      assign too_few[n] = excess[EXCESS-1];

      always @(posedge clk)
        if (rst || opens) excess <= 0;
        else if (echo_settles && swath == n) excess <= echo_stored ? excess + 1 : excess - 3;
    end
  endgenerate
endmodule

`default_nettype wire
