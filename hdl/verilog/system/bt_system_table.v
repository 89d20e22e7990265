// A table with a second port, through which it is written and checked while the datapath reads it.
//
// Each entry has a parity bit, so an upset bit is found by the very read that uses it: `upset` is
// high two clocks later. `inject` writes an entry and leaves its parity, as an upset would.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_table #(
    parameter integer WIDTH = 16,
    parameter integer DEPTH = 16,
    parameter integer BANKS = 1    // or 2
) (
    input wire clk,

    input  wire                     read,
    input  wire                     read_bank,
    input  wire [$clog2(DEPTH)-1:0] read_address,
    output reg  [        WIDTH-1:0] read_data,
    output reg                      upset,

    input  wire                     write,
    input  wire                     inject,
    input  wire                     check,
    input  wire                     bank,
    input  wire [$clog2(DEPTH)-1:0] address,
    input  wire [        WIDTH-1:0] write_data,
    output reg  [        WIDTH-1:0] check_data
);
  localparam integer WORDS = (BANKS - 1 << $clog2(DEPTH)) + DEPTH, BITS = $clog2(WORDS);

  generate
    if (WIDTH < 1 || DEPTH < 2 || BANKS < 1 || BANKS > 2) begin : g_check
      bt_error_needs_2_entries_and_1_or_2_banks error ();
    end
  endgenerate

  /* verilator lint_off UNUSEDPARAM */  // only synthesis reads the attributes
  localparam IN_LUTS = WORDS <= 512;
  localparam VIVADO = IN_LUTS ? "distributed" : "block";
  localparam QUARTUS = IN_LUTS ? "MLAB" : "M20K";
  localparam SYNPLIFY = IN_LUTS ? "distributed" : "block_ram";
  /* verilator lint_on UNUSEDPARAM */
  (* ram_style = VIVADO, ramstyle = QUARTUS, syn_ramstyle = SYNPLIFY *)
  reg [WIDTH-1:0] memory[0:WORDS-1];

  reg read_1;
  wire parity_1;
  wire [$clog2(DEPTH):0] read_at = {read_bank, read_address}, other_at = {bank, address};
  wire unused_banks = &{read_at, other_at};
  wire stores = write || inject;

  always @(posedge clk) begin
    if (read) read_data <= memory[read_at[BITS-1:0]];
    if (check) check_data <= memory[other_at[BITS-1:0]];
    if (stores) memory[other_at[BITS-1:0]] <= write_data;
    read_1 <= read;
    if (read_1) upset <= ^{parity_1, read_data};
    else upset <= 1'b0;
  end

  bt_ram #(.WIDTH(1), .DEPTH(WORDS)) parities (
      .clk(clk), .write(write), .write_address(other_at[BITS-1:0]), .write_data(^write_data),
      .read(read), .read_address(read_at[BITS-1:0]), .read_data(parity_1)
  );
endmodule

`default_nettype wire
