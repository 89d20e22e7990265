// Keeps the state of the tables, and shares their second port between software and the CRC check.
//
// A write unseals a table. `seal` reads it all, and seals it if it has the CRC that software gives.
// In the background, one entry in PACE clocks, each sealed table is read and compared again.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_checker #(
    parameter integer BANKS = 1
) (
    input wire clk,
    input wire rst,

    // One of these at a time, and no other until `fetched` or `judged` has answered it.
    input  wire        write,
    input  wire        inject,
    input  wire        fetch,
    input  wire        seal,
    input  wire [ 2:0] selected,
    input  wire [16:0] given_offset,
    input  wire [31:0] given_crc,
    output wire        fetched,
    output reg         judged,
    output wire [31:0] selected_crc,

    input  wire                      start,
    input  wire                      commit,      // what has been written goes into use
    output reg  [`BT_OBP_TABLES-1:0] next_banks,       // those that are in use, or about to be
    output reg  [`BT_OBP_TABLES-1:0] sealed,
    output reg  [`BT_OBP_TABLES-1:0] upset,
    output wire                      found,       // an upset, in this clock
    output reg  [              31:0] tables_crc,

    // To bt_system_tables.
    input  wire [`BT_OBP_TABLES-1:0] parity_upsets,
    output wire                      check,
    output wire [               2:0] number,
    output wire                      bank,
    output wire [              16:0] offset,
    input  wire [              63:0] entry
);
  localparam integer TABLES = `BT_OBP_TABLES, LAST_TABLE = TABLES - 1;
  localparam integer PACE_BITS = $clog2(`BT_SYSTEM_CHECK_PACE);
  localparam [32*TABLES-1:0] DEPTHS = `BT_OBP_TABLE_DEPTHS;
  localparam [TABLES-1:0] ONE = 1;
  localparam [TABLES-1:0] BANKED = BANKS > 1 ? {TABLES{1'b1}} : ONE << `BT_TABLE_AZIMUTH_WINDOW;

  reg [32*TABLES-1:0] crcs;
  reg [TABLES-1:0] fresh;  // its spare bank has been written
  reg [PACE_BITS-1:0] pace;
  reg [2:0] walked;
  reg [16:0] next_entry;
  reg sealing, walking;
  reg [4:1] fetch_at, step_at;
  reg [6:1] last_at;
  reg [31:0] sealed_crc;
  reg agrees;
  wire [31:0] crc;

  wire software = write || inject || fetch || seal;
  wire wanted = sealing || sealed[walked];
  wire turn = walking && !software && (sealing || pace == 0);
  wire step = turn && wanted;
  wire last = next_entry + 1'b1 == DEPTHS[32*walked+:17];
  wire ends = last_at[6] && !seal;
  wire restarts = rst || seal || ends || (turn && !wanted);
  wire [TABLES-1:0] newest = next_banks ^ fresh, own = ONE << walked;
  reg [TABLES-1:0] passes, fails;

  assign check = fetch || step;
  assign number = software ? selected : walked;
  assign offset = software ? given_offset : next_entry;
  assign bank = write ? next_banks[number] ^ BANKED[number] : newest[number];
  assign fetched = fetch_at[4];
  assign selected_crc = crcs[32*selected+:32];

  always @* begin
    {passes, fails} = 0;
    if (ends && wanted) begin
      if (agrees) passes = own;
      else fails = own;
    end
  end

  wire [TABLES-1:0] upsets = parity_upsets | (sealing ? 0 : fails);
  // A parity error is in the bank in use, and says nothing of a spare that has been written.
  wire [TABLES-1:0] spoilt = fails | parity_upsets & ~fresh | (write ? ONE << selected : 0);
  assign found = upsets != 0;

  always @* begin : p_combine
    integer n;
    tables_crc = 0;
    for (n = 0; n < TABLES; n = n + 1) begin
      tables_crc = tables_crc ^ crcs[32*n+:32] << n ^ crcs[32*n+:32] >> 32 - n;
    end
  end

  always @(posedge clk) begin
    pace <= pace + 1'b1;
    fetch_at <= {fetch_at[3:1], fetch};
    step_at <= {step_at[3:1], step};
    last_at <= {last_at[5:1], step && last};
    if (last_at[4]) sealed_crc <= crcs[32*walked+:32];
    if (last_at[5]) agrees <= crc == sealed_crc;
    judged <= ends && sealing;
    if (step) {next_entry, walking} <= {next_entry + 1'b1, !last};
    if (restarts) begin
      walked <= seal ? selected : walked == LAST_TABLE[2:0] ? 3'd0 : walked + 1'b1;
      {sealing, walking} <= {seal, 1'b1};
      {next_entry, step_at, last_at} <= 0;
    end
    if (seal) crcs[32*selected+:32] <= given_crc;

    sealed <= (sealed | (sealing ? passes : 0)) & ~spoilt;
    upset  <= (start ? upset & ~sealed : upset) | upsets;
    if (write) fresh <= fresh | BANKED & ONE << selected;
    if (commit) {next_banks, fresh} <= {newest, {TABLES{1'b0}}};
    if (rst) crcs <= 0;
    if (rst) {next_banks, fresh, sealed, upset, pace, walked, sealing, fetch_at, judged} <= 0;
  end

  bt_system_crc of_entries (
      .clk(clk), .restart(restarts), .valid(step_at[4]), .beat(entry), .crc(crc)
  );
endmodule

`default_nettype wire
