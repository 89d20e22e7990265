// Simple dual-port RAM. Read latency 1; read_data holds while `read` is low.
// Reading an address while it is written gives the old word.
//
// It is shaped for 7-series block RAM, which is 9 bits wide and at least 512 words deep. A memory
// no deeper than that asks for LUTs. Up to 4 bits beyond a multiple of 9 get a narrow column of their
// own, since synthesis would give them a whole one.
`timescale 1ns / 1ps
`default_nettype none

module bt_ram #(
    parameter integer WIDTH = 16,
    parameter integer DEPTH = 16
) (
    input  wire                     clk,
    input  wire                     write,
    input  wire [$clog2(DEPTH)-1:0] write_address,
    input  wire [        WIDTH-1:0] write_data,
    input  wire                     read,
    input  wire [$clog2(DEPTH)-1:0] read_address,
    output reg  [        WIDTH-1:0] read_data
);
  generate
    if (WIDTH < 1 || DEPTH < 2) begin : g_check
      bt_error_needs_positive_width_and_depth_of_2_or_more error ();
    end
  endgenerate

  /* verilator lint_off UNUSEDPARAM */  // only synthesis reads the attributes
  localparam IN_LUTS = DEPTH <= 512;
  localparam VIVADO = IN_LUTS ? "distributed" : "block";
  localparam QUARTUS = IN_LUTS ? "MLAB" : "M20K";
  localparam SYNPLIFY = IN_LUTS ? "distributed" : "block_ram";
  /* verilator lint_on UNUSEDPARAM */
  localparam integer NARROW = WIDTH > 9 && WIDTH % 9 <= 4 ? WIDTH % 9 : 0;
  localparam integer WIDE = WIDTH - NARROW;

  genvar column;
  generate
    for (column = 0; column < (NARROW > 0 ? 2 : 1); column = column + 1) begin : g_column
      localparam integer BITS = column == 0 ? WIDE : NARROW;
      (* ram_style = VIVADO, ramstyle = QUARTUS, syn_ramstyle = SYNPLIFY *)
      reg [BITS-1:0] memory[0:DEPTH-1];

      always @(posedge clk) begin
        if (read) read_data[column*WIDE+:BITS] <= memory[read_address];
        if (write) memory[write_address] <= write_data[column*WIDE+:BITS];
      end
    end
  endgenerate
endmodule

`default_nettype wire
