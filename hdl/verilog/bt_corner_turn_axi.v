// The corner turn (JPL D-79130, 6.5) in external memory, through an AXI4 master of 128 bits.
//
// A burst is TILE words of one line, packed in lanes of 16 bits. Bursts are written in the order
// that they arrive, each into a slot of 16 * TILE bytes, so none crosses 4 KB. The slots hold two
// blocks. A tile is the same burst of a swath's nine lines. It is read once all nine are answered.
`timescale 1ns / 1ps
`default_nettype none

module bt_corner_turn_axi #(
    parameter integer WIDTH         = 16,
    parameter integer BINS          = 16,
    parameter integer ADDRESS_WIDTH = 32,
    parameter [63:0]  BASE_ADDRESS  = 0    // a multiple of 4096
) (
    input wire clk,
    input wire rst,   // only together with the memory's own reset
    input wire clear, // at any time: finish the bursts that are owed, discard them, and start again

    // Lines of exactly BINS beats, left and right in turn.
    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,

    output wire             available,   // a swath has begun to arrive, and is not yet claimed
    input  wire             claim,       // the reader will now read that swath's 9 * BINS words
    output wire             read_ready,  // the next word is there
    input  wire             read,        // take it: by swath, then bin, then line
    output wire [WIDTH-1:0] read_data,   // latency 1; it holds until the next read

    // Both stay high until `rst` or `clear`.
    output reg slow,  // the memory was later than LATENCY, or held up the input
    output reg error, // it gave a reply other than OKAY; this rises before that word is read

    output wire [              0:0] m_axi_awid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_awaddr,
    output wire [              7:0] m_axi_awlen,
    output wire [              2:0] m_axi_awsize,
    output wire [              1:0] m_axi_awburst,
    output wire                     m_axi_awlock,
    output wire [              3:0] m_axi_awcache,
    output wire [              2:0] m_axi_awprot,
    output wire [              3:0] m_axi_awqos,
    output wire                     m_axi_awvalid,
    input  wire                     m_axi_awready,
    output wire [            127:0] m_axi_wdata,
    output wire [             15:0] m_axi_wstrb,
    output wire                     m_axi_wlast,
    output wire                     m_axi_wvalid,
    input  wire                     m_axi_wready,
    input  wire [              0:0] m_axi_bid,
    input  wire [              1:0] m_axi_bresp,
    input  wire                     m_axi_bvalid,
    output wire                     m_axi_bready,
    output wire [              0:0] m_axi_arid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_araddr,
    output wire [              7:0] m_axi_arlen,
    output wire [              2:0] m_axi_arsize,
    output wire [              1:0] m_axi_arburst,
    output wire                     m_axi_arlock,
    output wire [              3:0] m_axi_arcache,
    output wire [              2:0] m_axi_arprot,
    output wire [              3:0] m_axi_arqos,
    output wire                     m_axi_arvalid,
    input  wire                     m_axi_arready,
    input  wire [              0:0] m_axi_rid,
    input  wire [            127:0] m_axi_rdata,
    input  wire [              1:0] m_axi_rresp,
    input  wire                     m_axi_rlast,
    input  wire                     m_axi_rvalid,
    output wire                     m_axi_rready
);
  // Short lines have short bursts, so that little of a line is padding.
  localparam integer TILE_BITS = BINS > 512 ? 7 : BINS > 64 ? $clog2(BINS) - 3 : 3;
  localparam integer TILE = 1 << TILE_BITS;
  localparam integer TILES = (BINS + TILE - 1) / TILE;
  localparam integer LANES = (WIDTH + 15) / 16;
  localparam integer LATENCY = 7 * TILE;
  localparam integer SLOT = $clog2(36 * TILES);
  localparam integer OFFSET = SLOT + TILE_BITS + 4;
  localparam [31:0] LENGTH = TILE * LANES / 8 - 1, BYTES = 36 * TILES * 16 * TILE;
  localparam [64:0] LAST_BYTE = {1'b0, BASE_ADDRESS} + {33'd0, BYTES} - 1'b1;

  generate
    if (WIDTH < 1 || WIDTH > 128 || BINS < 16) begin : g_check
      bt_error_needs_1_to_128_bits_and_16_bins_or_more refusal ();
    end
    if (ADDRESS_WIDTH > 64 || BASE_ADDRESS[11:0] != 0 || LAST_BYTE >> ADDRESS_WIDTH != 0)
    begin : g_check_address
      bt_error_needs_a_base_on_4_kb_and_a_buffer_within_the_address_width refusal ();
    end
  endgenerate

  reg draining;
  reg [5:0] lines;  // those that are in, of blocks that are not yet read
  wire writing, reading, write_late, read_late, tile_stored, block_read;
  wire [SLOT-1:0] write_slot, read_slot;

  wire discard = clear || draining;
  wire restart = rst || (draining && !writing && !reading);
  wire line_in = s_axis_tvalid && s_axis_tready && s_axis_tlast;
  wire refused = (m_axi_bvalid && m_axi_bresp != 0) || (m_axi_rvalid && m_axi_rresp != 0);

  always @(posedge clk) begin
    lines <= lines + {5'd0, line_in} - (block_read ? 6'd18 : 6'd0);
    if (write_late || read_late) slow <= 1'b1;
    if (refused) error <= 1'b1;
    if (restart) begin
      lines <= 0;
      draining <= 1'b0;
    end
    if (clear) draining <= 1'b1;
    if (rst || clear) slow <= 1'b0;
    if (rst || discard) error <= 1'b0;
  end

  bt_corner_turn_writer #(.WIDTH(WIDTH), .TILE(TILE), .TILES(TILES), .LATENCY(LATENCY)) writer (
      .clk(clk), .rst(restart), .accept(!draining && lines != 36),
      .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast),
      .busy(writing), .late(write_late), .tile_stored(tile_stored),
      .slot(write_slot), .awvalid(m_axi_awvalid), .awready(m_axi_awready),
      .wdata(m_axi_wdata), .wlast(m_axi_wlast), .wvalid(m_axi_wvalid), .wready(m_axi_wready),
      .bvalid(m_axi_bvalid)
  );

  bt_corner_turn_reader #(.WIDTH(WIDTH), .BINS(BINS), .TILE(TILE), .LATENCY(LATENCY)) reader (
      .clk(clk), .rst(restart), .discard(discard), .tile_stored(tile_stored),
      .available(available), .claim(claim),
      .read_ready(read_ready), .read(read), .read_data(read_data),
      .busy(reading), .late(read_late), .block_read(block_read),
      .slot(read_slot), .arvalid(m_axi_arvalid), .arready(m_axi_arready),
      .rdata(m_axi_rdata), .rvalid(m_axi_rvalid)
  );

  function automatic [ADDRESS_WIDTH-1:0] address(input [SLOT-1:0] slot);
    reg [ADDRESS_WIDTH-1:0] offset;
    begin
      offset = 0;
      offset[OFFSET-1-:SLOT] = slot;
      address = BASE_ADDRESS[ADDRESS_WIDTH-1:0] + offset;
    end
  endfunction

  assign m_axi_awaddr = address(write_slot);
  assign m_axi_araddr = address(read_slot);

  // Incrementing bursts of whole beats to normal, bufferable memory. One ID keeps them in order.
  assign {m_axi_awid, m_axi_arid} = 0;
  assign {m_axi_awlen, m_axi_arlen} = {2{LENGTH[7:0]}};
  assign {m_axi_awsize, m_axi_arsize} = {2{3'd4}};
  assign {m_axi_awburst, m_axi_arburst} = {2{2'b01}};
  assign {m_axi_awlock, m_axi_arlock} = 0;
  assign {m_axi_awcache, m_axi_arcache} = {2{4'b0011}};
  assign {m_axi_awprot, m_axi_arprot} = 0;
  assign {m_axi_awqos, m_axi_arqos} = 0;
  assign m_axi_wstrb = 16'hffff;
  // Nothing is asked for until there is room for its reply.
  assign {m_axi_bready, m_axi_rready} = 2'b11;
  wire unused_replies = &{m_axi_bid, m_axi_rid, m_axi_rlast};
endmodule

`default_nettype wire
