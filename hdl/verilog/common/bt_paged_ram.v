// A RAM too deep for one block, in pages that each have an output register, so that the choice among
// them has a clock to itself. `read` fetches a word, and a later `advance` brings it to read_data.
// Both may come in one clock, for two words. Reading an address while it is written gives the old word.
`timescale 1ns / 1ps
`default_nettype none

module bt_paged_ram #(
    parameter integer WIDTH = 16,
    parameter integer DEPTH = 16
) (
    input  wire                     clk,
    input  wire                     write,
    input  wire [$clog2(DEPTH)-1:0] write_address,
    input  wire [        WIDTH-1:0] write_data,
    input  wire                     read,
    input  wire [$clog2(DEPTH)-1:0] read_address,
    input  wire                     advance,
    output wire [        WIDTH-1:0] read_data
);
  generate
    if (WIDTH < 1 || DEPTH < 6 || DEPTH % 2 != 0) begin : g_check
      bt_error_needs_positive_width_and_even_depth_of_6_or_more error ();
    end
  endgenerate

  // A short RAM has shallower pages, so that there are always several.
  localparam integer ADDRESS = $clog2(DEPTH);
  localparam integer PAGE_BITS = ADDRESS > 14 ? 12 : ADDRESS - 2;
  localparam integer PAGES = (DEPTH - 1 >> PAGE_BITS) + 1;

  reg [ADDRESS-PAGE_BITS-1:0] page_1, page_2;
  wire [WIDTH-1:0] words_2[0:PAGES-1];

  always @(posedge clk) begin
    if (read) page_1 <= read_address[ADDRESS-1:PAGE_BITS];
    if (advance) page_2 <= page_1;
  end
  assign read_data = words_2[page_2];

  genvar page;
  generate
    for (page = 0; page < PAGES; page = page + 1) begin : g_page
      localparam [31:0] NUMBER = page;
      localparam [ADDRESS-PAGE_BITS-1:0] OWN = NUMBER[ADDRESS-PAGE_BITS-1:0];
      localparam integer WORDS = page < PAGES - 1 ? 1 << PAGE_BITS : DEPTH - (page << PAGE_BITS);
      wire [WIDTH-1:0] word_1;
      reg  [WIDTH-1:0] word_2;

      bt_ram #(.WIDTH(WIDTH), .DEPTH(WORDS)) store (
          .clk(clk), .write(write && write_address[ADDRESS-1:PAGE_BITS] == OWN),
          .write_address(write_address[$clog2(WORDS)-1:0]), .write_data(write_data),
          .read(read && read_address[ADDRESS-1:PAGE_BITS] == OWN),
          .read_address(read_address[$clog2(WORDS)-1:0]), .read_data(word_1)
      );

      always @(posedge clk) if (advance) word_2 <= word_1;
      assign words_2[page] = word_2;
    end
  endgenerate
endmodule

`default_nettype wire
