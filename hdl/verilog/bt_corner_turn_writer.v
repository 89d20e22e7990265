// The writing half of bt_corner_turn_axi: it packs lines into bursts, and offers each when whole.
//
// The buffer has a RAM for each of a beat's eight lanes, so a word that lies across two beats is
// still written in one clock. A burst keeps its place there until it is answered.
`timescale 1ns / 1ps
`default_nettype none

module bt_corner_turn_writer #(
    parameter integer WIDTH   = 16,
    parameter integer TILE    = 8,   // words in a burst: a power of two, 8 or more
    parameter integer TILES   = 2,   // bursts in a line
    parameter integer LATENCY = 56
) (
    input wire clk,
    input wire rst,
    input wire accept,  // the memory has room for a line

    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,

    output wire busy,        // a burst is owed to the memory, or an answer by it
    output wire late,
    output wire tile_stored, // a burst of a swath's ninth line is answered

    output reg  [$clog2(36*TILES)-1:0] slot,
    output wire                        awvalid,
    input  wire                        awready,
    output wire [               127:0] wdata,
    output reg                         wlast,
    output reg                         wvalid,
    input  wire                        wready,
    input  wire                        bvalid
);
  localparam [31:0] LANES = (WIDTH + 15) / 16, BEATS = TILE * LANES / 8;
  localparam [31:0] BURSTS = 12, DEPTH = BURSTS * BEATS;
  // A memory that never waits answers BEATS + 2 clocks after the burst is whole.
  localparam [31:0] DEADLINE = BEATS + 2 + LATENCY;
  localparam [31:0] LAST_BEAT = BEATS - 1, LAST_ROW = DEPTH - 1, LAST_POSITION = 8 * DEPTH - LANES;
  localparam [31:0] NINTH_LINES = 16 * TILES, LAST_BURST = 18 * TILES - 1;
  localparam [31:0] LAST_SLOT = 36 * TILES - 1;
  localparam integer ROW = $clog2(DEPTH), SLOT = $clog2(36 * TILES);
  localparam integer TIMER = $clog2(DEADLINE + 1);

  // ---- Words in. A line's last burst is filled with zeros.

  reg padding;
  reg [$clog2(TILE)-1:0] word;
  reg [ROW+2:0] position;  // in lanes
  reg [ROW-1:0] row_1;
  reg [3:0] unanswered, unaddressed, unsent;  // whole bursts
  reg whole_1;
  reg [7:0] write_1, wrapped_1;
  reg [127:0] lanes_1;

  wire full = unanswered == BURSTS[3:0];
  assign s_axis_tready = accept && !padding && !full;
  wire offered = padding || s_axis_tvalid;  // the wide registers need not wait for s_axis_tready
  wire push = padding || (s_axis_tvalid && s_axis_tready);
  wire whole = push && &word;

  always @(posedge clk) begin
    write_1 <= 0;
    if (offered) begin : p_pack
      /* verilator lint_off UNUSEDSIGNAL */  // a rotation is the top half of a shift
      reg [255:0] lanes;
      reg [15:0] used;
      /* verilator lint_on UNUSEDSIGNAL */
      lanes = 0;
      if (!padding) lanes[WIDTH-1:0] = s_axis_tdata;
      lanes = {2{lanes[127:0]}} << {position[2:0], 4'd0};
      used = {2{~(8'hff << LANES)}} << position[2:0];
      lanes_1 <= lanes[255:128];
      if (push) write_1 <= used[15:8];
      // The lanes below a word's first are in the next beat.
      wrapped_1 <= ~(8'hff << position[2:0]);
      row_1 <= position[ROW+2:3];
    end
    if (push) begin
      position <= position == LAST_POSITION[ROW+2:0] ? 0 : position + LANES[ROW+2:0];
      word <= word + 1'b1;
      padding <= (padding || s_axis_tlast) && !whole;
    end
    whole_1 <= whole;
    if (rst) begin
      padding <= 1'b0;
      word <= 0;
      position <= 0;
      whole_1 <= 1'b0;
    end
  end

  // ---- Bursts out. Neither the address nor the data waits for the other.

  reg [6:0] beat;
  reg [ROW-1:0] row;
  reg [SLOT-2:0] answered;  // in this block
  reg [TIMER-1:0] waited;  // for the oldest burst

  wire addressed = awvalid && awready;
  wire advance = wready || !wvalid;
  wire fetch = advance && unsent != 0;
  wire sent = fetch && beat == LAST_BEAT[6:0];
  wire overdue = waited == DEADLINE[TIMER-1:0];
  assign awvalid = unaddressed != 0;
  assign busy = padding || unanswered != 0;
  assign late = (overdue && !bvalid) || (s_axis_tvalid && accept && full);
  assign tile_stored = bvalid && answered >= NINTH_LINES[SLOT-2:0];

  always @(posedge clk) begin
    if (whole != bvalid) unanswered <= whole ? unanswered + 1'b1 : unanswered - 1'b1;
    if (whole_1 != addressed) unaddressed <= whole_1 ? unaddressed + 1'b1 : unaddressed - 1'b1;
    if (whole_1 != sent) unsent <= whole_1 ? unsent + 1'b1 : unsent - 1'b1;
    if (addressed) slot <= slot == LAST_SLOT[SLOT-1:0] ? 0 : slot + 1'b1;
    if (advance) wvalid <= fetch;
    if (fetch) begin
      wlast <= sent;
      beat <= sent ? 7'd0 : beat + 1'b1;
      row <= row == LAST_ROW[ROW-1:0] ? 0 : row + 1'b1;
    end
    if (bvalid) answered <= answered == LAST_BURST[SLOT-2:0] ? 0 : answered + 1'b1;
    if (unanswered != 0 && !overdue) waited <= waited + 1'b1;
    if (rst || bvalid) waited <= 0;
    if (rst) begin
      unanswered <= 0;
      unaddressed <= 0;
      unsent <= 0;
      slot <= 0;
      wvalid <= 1'b0;
      beat <= 0;
      row <= 0;
      answered <= 0;
    end
  end

  wire [ROW-1:0] next_row_1 = row_1 + 1'b1;

  genvar lane;
  generate
    for (lane = 0; lane < 8; lane = lane + 1) begin : g_lane
      bt_ram #(.WIDTH(16), .DEPTH(DEPTH)) store (
          .clk(clk), .write(write_1[lane]), .write_address(wrapped_1[lane] ? next_row_1 : row_1),
          .write_data(lanes_1[16*lane+:16]),
          .read(fetch), .read_address(row), .read_data(wdata[16*lane+:16])
      );
    end
  endgenerate
endmodule

`default_nettype wire
