// The reading half of bt_corner_turn_axi: it fetches tiles, and gives out their words by bin.
//
// The buffer holds two tiles as they came, in a RAM for each of a beat's eight lanes, so a word that
// lies across two beats is still read in one clock. Words are fetched one ahead of `read`.
`timescale 1ns / 1ps
`default_nettype none

module bt_corner_turn_reader #(
    parameter integer WIDTH   = 16,
    parameter integer BINS    = 16,
    parameter integer TILE    = 8,   // words in a burst: a power of two, 8 or more
    parameter integer LATENCY = 56
) (
    input wire clk,
    input wire rst,
    input wire discard,     // ask for no further tile, and offer no word
    input wire tile_stored,

    output reg              available,
    input  wire             claim,
    output reg              read_ready,
    input  wire             read,
    output wire [WIDTH-1:0] read_data,

    output wire busy,       // a tile is asked for, and has not all come
    output wire late,
    output wire block_read,

    output reg  [$clog2(36*((BINS+TILE-1)/TILE))-1:0] slot,
    output reg                                        arvalid,
    input  wire                                       arready,
    input  wire [                              127:0] rdata,
    input  wire                                       rvalid
);
  localparam [31:0] LANES = (WIDTH + 15) / 16, BEATS = TILE * LANES / 8;
  localparam [31:0] TILES = (BINS + TILE - 1) / TILE, LAST_BIN = BINS - 1;
  // A memory that never waits gives a tile's last beat 9 * BEATS clocks after the first request.
  localparam [31:0] DEADLINE = 9 * BEATS + LATENCY;
  localparam [31:0] HALF_WAY = 9 * BEATS - 1, LAST_ROW = 18 * BEATS - 1;
  // From a line to the next, and from the ninth back to the first: in slots, and in lanes.
  localparam [31:0] SLOT_DOWN = 2 * TILES, SLOT_BACK = 16 * TILES - 1;
  localparam [31:0] DOWN = 8 * BEATS, BACK = 64 * BEATS - LANES, SECOND_TILE = 72 * BEATS;
  localparam [31:0] BLOCK_END = 18 * TILES - 1, LAST_SLOT = 36 * TILES - 1;
  // A word in the last row also reads the row after it, in lanes that it does not use.
  localparam integer DEPTH = 18 * BEATS + 1;
  localparam integer ROW = $clog2(DEPTH), SLOT = $clog2(36 * TILES);
  localparam integer TIMER = $clog2(DEADLINE + 1), BIN = $clog2(BINS);

  // ---- Tiles in

  reg [$clog2(4*TILES+1)-1:0] stored;  // tiles in the memory that are not yet asked for
  reg [1:0] asked, whole;  // tiles in the buffer: all, and those that have come
  reg [3:0] burst;
  reg [ROW-1:0] row;
  reg [TIMER-1:0] waited;  // for the oldest tile
  wire emptied;

  wire ask = !arvalid && stored != 0 && asked != 2 && !discard;
  wire arrived = rvalid && (row == HALF_WAY[ROW-1:0] || row == LAST_ROW[ROW-1:0]);
  wire overdue = waited == DEADLINE[TIMER-1:0];
  assign busy = asked != whole;
  assign late = overdue && !arrived;

  always @(posedge clk) begin
    if (tile_stored != ask) stored <= ask ? stored - 1'b1 : stored + 1'b1;
    if (ask != emptied) asked <= ask ? asked + 1'b1 : asked - 1'b1;
    if (arrived != emptied) whole <= arrived ? whole + 1'b1 : whole - 1'b1;
    if (ask) begin
      arvalid <= 1'b1;
      burst <= 0;
    end
    if (arvalid && arready) begin
      arvalid <= burst != 8;
      burst <= burst + 1'b1;
      if (burst != 8) slot <= slot + SLOT_DOWN[SLOT-1:0];
      else if (slot == LAST_SLOT[SLOT-1:0]) slot <= 0;
      else if (slot == BLOCK_END[SLOT-1:0]) slot <= slot + 1'b1;
      else slot <= slot - SLOT_BACK[SLOT-1:0];
    end
    if (rvalid) row <= row == LAST_ROW[ROW-1:0] ? 0 : row + 1'b1;
    if (busy && !overdue) waited <= waited + 1'b1;
    if (rst || arrived) waited <= 0;
    if (rst) begin
      stored <= 0;
      asked <= 0;
      whole <= 0;
      arvalid <= 1'b0;
      slot <= 0;
      row <= 0;
    end
  end

  // ---- Words out

  reg [3:0] line;
  reg [BIN-1:0] bin;
  reg right, second;  // the swath, and the tile of the buffer
  reg [ROW+2:0] position;  // in lanes
  reg [2:0] first_lane_1, first_lane_2;
  wire [127:0] lanes_1;
  reg [127:0] lanes_2;

  wire fetch = whole != 0 && (read || !read_ready);
  wire last_bin = bin == LAST_BIN[BIN-1:0];
  assign emptied = fetch && line == 8 && (last_bin || &bin[$clog2(TILE)-1:0]);
  assign block_read = emptied && last_bin && right;

  always @(posedge clk) begin
    if (claim) available <= 1'b0;
    if (fetch) begin
      first_lane_1 <= position[2:0];
      if (line == 0 && bin == 0) available <= 1'b1;
      if (line != 8) begin
        line <= line + 1'b1;
        position <= position + DOWN[ROW+2:0];
      end else begin
        line <= 0;
        position <= position - BACK[ROW+2:0];
        bin <= last_bin ? 0 : bin + 1'b1;
        if (last_bin) right <= !right;
      end
    end
    if (emptied) begin
      second <= !second;
      position <= second ? 0 : SECOND_TILE[ROW+2:0];
    end
    if (read) begin
      first_lane_2 <= first_lane_1;
      lanes_2 <= lanes_1;
    end
    read_ready <= fetch || (read_ready && !read);
    if (rst || discard) begin
      available <= 1'b0;
      read_ready <= 1'b0;
    end
    if (rst) begin
      line <= 0;
      bin <= 0;
      right <= 1'b0;
      second <= 1'b0;
      position <= 0;
    end
  end

  /* verilator lint_off UNUSEDSIGNAL */  // a rotation is the bottom half of a shift
  wire [255:0] rotated_2 = {lanes_2, lanes_2} >> {first_lane_2, 4'd0};
  /* verilator lint_on UNUSEDSIGNAL */
  assign read_data = rotated_2[WIDTH-1:0];

  // The lanes below a word's first are in the next beat.
  wire [ROW-1:0] this_row = position[ROW+2:3], next_row = this_row + 1'b1;
  wire [7:0] wrapped = ~(8'hff << position[2:0]);

  genvar lane;
  generate
    for (lane = 0; lane < 8; lane = lane + 1) begin : g_lane
      bt_ram #(.WIDTH(16), .DEPTH(DEPTH)) store (
          .clk(clk), .write(rvalid), .write_address(row), .write_data(rdata[16*lane+:16]),
          .read(fetch), .read_address(wrapped[lane] ? next_row : this_row),
          .read_data(lanes_1[16*lane+:16])
      );
    end
  endgenerate
endmodule

`default_nettype wire
