// A table with a second port, through which it is written and checked while the datapath reads it.
// It is read as a bt_ram is, with `advance` high, or if PAGED as a bt_paged_ram is. `check_data`
// follows `check` by two.
//
// Each entry has a parity bit, so an upset bit is found by the very read that uses it: `upset` is
// high after the second `advance` that follows. `inject` writes an entry and leaves its parity, as
// an upset would.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_table #(
    parameter integer WIDTH = 16,
    parameter integer DEPTH = 16,
    parameter integer BANKS = 1,   // or 2
    parameter integer PAGED = 0    // 1 needs a power of two as DEPTH
) (
    input wire clk,

    input  wire                     read,
    input  wire                     read_bank,
    input  wire [$clog2(DEPTH)-1:0] read_address,
    input  wire                     advance,
    output wire [        WIDTH-1:0] read_data,
    output reg                      upset,

    input  wire                     write,
    input  wire                     inject,
    input  wire                     check,
    input  wire                     bank,
    input  wire [$clog2(DEPTH)-1:0] address,
    input  wire [        WIDTH-1:0] write_data,
    output wire [        WIDTH-1:0] check_data
);
  localparam integer WORDS = (BANKS - 1 << $clog2(DEPTH)) + DEPTH, BITS = $clog2(WORDS);
  localparam integer PAGE_BITS = PAGED == 0 ? BITS : BITS > 14 ? 12 : BITS - 2;
  localparam integer PAGES = 1 << BITS - PAGE_BITS, NUMBER_BITS = PAGED != 0 ? BITS - PAGE_BITS : 1;

  generate
    if (WIDTH < 1 || DEPTH < 2 || BANKS < 1 || BANKS > 2) begin : g_check
      bt_error_needs_2_entries_and_1_or_2_banks error ();
    end else if (PAGED != 0 && (DEPTH < 8 || WORDS != 1 << BITS)) begin : g_check_pages
      bt_error_pages_need_a_power_of_two_as_depth error ();
    end
  endgenerate

  wire [$clog2(DEPTH):0] read_in_banks = {read_bank, read_address}, other_in_banks = {bank, address};
  wire [BITS:0] read_at = {1'b0, read_in_banks[BITS-1:0]}, other_at = {1'b0, other_in_banks[BITS-1:0]};
  wire [NUMBER_BITS-1:0] read_page = read_at[PAGE_BITS+:NUMBER_BITS];
  wire [NUMBER_BITS-1:0] other_page = other_at[PAGE_BITS+:NUMBER_BITS];
  wire unused_banks = &{read_in_banks, other_in_banks, read_at, other_at};

  reg read_1, read_2, check_1, parity_2;
  reg [NUMBER_BITS-1:0] read_page_1, read_page_2, check_page_1, check_page_2;
  wire [WIDTH-1:0] words_1[0:PAGES-1], words_2[0:PAGES-1], checked_2[0:PAGES-1];
  wire parity_1;
  wire brings = advance && read_1, leaves = advance && read_2;

  assign read_data = PAGED != 0 ? words_2[read_page_2] : words_1[0];
  assign check_data = checked_2[check_page_2];

  always @(posedge clk) begin
    if (advance) {read_2, read_1} <= {read_1, read};
    if (read) read_page_1 <= read_page;
    if (brings) {read_page_2, parity_2} <= {read_page_1, parity_1};
    if (leaves) upset <= ^{parity_2, words_2[read_page_2]};
    else upset <= 1'b0;
    check_1 <= check;
    if (check) check_page_1 <= other_page;
    if (check_1) check_page_2 <= check_page_1;
  end

  /* verilator lint_off UNUSEDPARAM */  // only synthesis reads the attributes
  localparam IN_LUTS = WORDS / PAGES <= 512;
  localparam VIVADO = IN_LUTS ? "distributed" : "block";
  localparam QUARTUS = IN_LUTS ? "MLAB" : "M20K";
  localparam SYNPLIFY = IN_LUTS ? "distributed" : "block_ram";
  /* verilator lint_on UNUSEDPARAM */

  genvar page;
  generate
    for (page = 0; page < PAGES; page = page + 1) begin : g_page
      localparam [31:0] NUMBER = page;
      // Only `inject` writes an entry that is in use, so a read that meets a write may give any
      // word. Without that leave, Yosys makes two copies of the table for a Lattice device.
      (* no_rw_check, ram_style = VIVADO, ramstyle = QUARTUS, syn_ramstyle = SYNPLIFY *)
      reg [WIDTH-1:0] memory[0:WORDS/PAGES-1];
      reg [WIDTH-1:0] word_1, word_2, check_word_1, check_word_2;
      wire own = other_page == NUMBER[NUMBER_BITS-1:0];
      wire reads = read && read_page == NUMBER[NUMBER_BITS-1:0];
      wire checks = check && own, stores = (write || inject) && own;

      always @(posedge clk) begin
        if (reads) word_1 <= memory[read_at[PAGE_BITS-1:0]];
        if (checks) check_word_1 <= memory[other_at[PAGE_BITS-1:0]];
        if (stores) memory[other_at[PAGE_BITS-1:0]] <= write_data;
        if (brings) word_2 <= word_1;
        if (check_1) check_word_2 <= check_word_1;
      end
      assign {words_1[page], words_2[page], checked_2[page]} = {word_1, word_2, check_word_2};
    end
  endgenerate

  bt_ram #(.WIDTH(1), .DEPTH(WORDS)) parities (
      .clk(clk), .write(write), .write_address(other_at[BITS-1:0]), .write_data(^write_data),
      .read(read), .read_address(read_at[BITS-1:0]), .read_data(parity_1)
  );
endmodule

`default_nettype wire
