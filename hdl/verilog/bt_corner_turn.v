// The corner turn (JPL D-79130, 6.5), in place in one buffer of N = 18 * BINS words.
//
// A block is written as a 9 x C matrix, C = 2 * BINS, and read as its transpose. Word i of a block
// is at i * stride mod (N - 1), and word j of the transpose is word j * C mod (N - 1). So the
// reader's stride is C times the writer's, which is the address of the writer's word C. The next
// block is written with that same stride, into the words that the reader has just left.
//
// To hide the clock of the RAM's output registers, words are fetched one ahead of `read`.
`timescale 1ns / 1ps
`default_nettype none

module bt_corner_turn #(
    parameter integer WIDTH = 16,
    parameter integer BINS  = 16
) (
    input wire clk,
    input wire rst,

    // Lines of exactly BINS beats, left and right in turn.
    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,

    output wire             available,  // a swath's nine lines are in, and it is not yet claimed
    input  wire             claim,      // the reader will now read that swath's 9 * BINS words
    input  wire             read,       // take the next word: by swath, then bin, then line
    output wire [WIDTH-1:0] read_data   // latency 1; it holds until the next read
);
  localparam integer WORDS = 18 * BINS;
  localparam integer ADDRESS = $clog2(WORDS);
  localparam [31:0] LAST_WORD = WORDS - 1;
  localparam [ADDRESS:0] LAST = LAST_WORD[ADDRESS:0];

  generate
    if (WIDTH < 1 || BINS < 16) begin : g_check
      bt_error_needs_positive_width_and_16_bins_or_more error ();
    end
  endgenerate

  reg [ADDRESS-1:0] write_address, write_stride, read_address, read_stride, next_stride;
  reg [ADDRESS:0] room;  // signed: the words that may be written, less one
  reg [4:0] line;
  reg [1:0] swaths;
  reg [1:0] blocks;  // those whose first word and stride are in, and whose last word is not fetched
  reg ahead;  // the next word has been fetched
  reg write_1;
  reg [ADDRESS-1:0] write_address_1;
  reg [WIDTH-1:0] write_data_1;

  // Only the first and last words of a block are multiples of N - 1, and they never move.
  function automatic [ADDRESS-1:0] following(input [ADDRESS-1:0] address, stride, first_stride);
    reg [ADDRESS:0] sum;
    begin
      sum = {1'b0, address} + {1'b0, stride};
      if (address == 0) following = first_stride;
      else if (address == LAST[ADDRESS-1:0]) following = 0;
      else if (sum > LAST) following = sum[ADDRESS-1:0] - LAST[ADDRESS-1:0];
      else following = sum[ADDRESS-1:0];
    end
  endfunction

  wire write = s_axis_tvalid && s_axis_tready;
  wire completed = write && s_axis_tlast && line >= 16;
  wire begun = write && s_axis_tlast && line == 1;
  wire fetch = (read || !ahead) && blocks != 0;
  wire finished = fetch && read_address == LAST[ADDRESS-1:0];
  assign s_axis_tready = !room[ADDRESS];
  assign available = swaths != 0;

  always @(posedge clk) begin : p_addresses
    reg [ADDRESS-1:0] next_address;
    write_1 <= write;
    if (write) begin
      write_address_1 <= write_address;
      write_data_1 <= s_axis_tdata;
      next_address = following(write_address, write_stride, next_stride);
      write_address <= next_address;
      if (write_address == 0) write_stride <= next_stride;
      if (s_axis_tlast) line <= line == 17 ? 5'd0 : line + 1'b1;
      if (begun) next_stride <= next_address;
    end
    if (fetch) begin
      read_address <= following(read_address, read_stride, next_stride);
      if (read_address == 0) read_stride <= next_stride;
    end
    ahead <= fetch || (ahead && !read);
    if (begun != finished) blocks <= begun ? blocks + 1'b1 : blocks - 1'b1;
    if (write != read) room <= read ? room + 1'b1 : room - 1'b1;
    if (completed != claim) swaths <= completed ? swaths + 1'b1 : swaths - 1'b1;
    if (rst) begin
      write_address <= 0;
      read_address <= 0;
      next_stride <= 1;
      room <= LAST;
      line <= 0;
      swaths <= 0;
      blocks <= 0;
      ahead <= 1'b0;
    end
  end

  bt_paged_ram #(.WIDTH(WIDTH), .DEPTH(WORDS)) store (
      .clk(clk), .write(write_1), .write_address(write_address_1), .write_data(write_data_1),
      .read(fetch), .read_address(read_address), .advance(read), .read_data(read_data)
  );
endmodule

`default_nettype wire
