// The azimuth window. Given a block's place in its posting, it reads that block's weight in each open
// row, newest first. Each row has its own copy, which is small enough for LUTs. Latency 1.
`timescale 1ns / 1ps
`default_nettype none

module bt_multilook_window #(
    parameter integer WINDOW_BLOCKS  = 8,
    parameter integer POSTING_BLOCKS = 2,
    parameter integer WIDTH          = 18
) (
    input  wire                                          clk,
    input  wire                                          write,
    input  wire [             $clog2(WINDOW_BLOCKS)-1:0] write_address,
    input  wire [                             WIDTH-1:0] write_data,
    input  wire                                          read,
    input  wire [             $clog2(WINDOW_BLOCKS)-1:0] read_address,
    output wire [WINDOW_BLOCKS/POSTING_BLOCKS*WIDTH-1:0] read_data
);
  localparam integer BITS = $clog2(WINDOW_BLOCKS);

  genvar age;
  generate
    for (age = 0; age < WINDOW_BLOCKS / POSTING_BLOCKS; age = age + 1) begin : g_row
      localparam integer FIRST_BLOCK = age * POSTING_BLOCKS;

      bt_ram #(.WIDTH(WIDTH), .DEPTH(1 << BITS)) copy (
          .clk(clk), .write(write), .write_address(write_address), .write_data(write_data),
          .read(read), .read_address(FIRST_BLOCK[BITS-1:0] + read_address),
          .read_data(read_data[age*WIDTH+:WIDTH])
      );
    end
  endgenerate
endmodule

`default_nettype wire
