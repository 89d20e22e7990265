// The six tables of bt_obp, as bt_obp_registers writes them and bt_obp_chain reads them.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_uploads (
    input wire clk,

    input wire [`BT_OBP_TABLES-1:0] table_write,
    input wire [              16:0] table_offset,
    input wire [              31:0] table_data,
    input wire [              31:0] table_q,

    input  wire [                          1:0] reference_read,     // of each channel
    input  wire [      2*`BT_FFT_LOG2_SIZE+1:0] reference_address,
    input  wire [                          1:0] reference_advance,
    output wire [    4*`BT_REFERENCE_WIDTH-1:0] reference_data,
    input  wire                                 range_read,
    input  wire [         $clog2(`BT_BINS)-1:0] range_address,
    output wire [  `BT_DOPPLER_RANGE_WIDTH-1:0] range_data,
    input  wire                                 window_read,
    input  wire [$clog2(`BT_WINDOW_BLOCKS)-1:0] window_address,
    output wire [    `BT_OBP_WEIGHTS_WIDTH-1:0] window_data
);
  localparam integer SIZE = `BT_FFT_LOG2_SIZE, COEFFICIENT = `BT_REFERENCE_WIDTH;

  wire unused_bits = &{table_offset, table_data, table_q};

  genvar n, swath;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_channel
      wire [SIZE:0] address = reference_address[(SIZE+1)*n+:SIZE+1];
      wire [2*COEFFICIENT-1:0] entries[0:1];
      reg [2:1] swath_at;

      always @(posedge clk) if (reference_advance[n]) swath_at <= {swath_at[1], address[SIZE]};
      assign reference_data[2*COEFFICIENT*n+:2*COEFFICIENT] = entries[swath_at[2]];

      // A RAM for each swath has pages half as deep, and no choice of blocks before their registers.
      for (swath = 0; swath < 2; swath = swath + 1) begin : g_swath
        bt_paged_ram #(.WIDTH(2 * COEFFICIENT), .DEPTH(1 << SIZE)) references (
            .clk(clk), .write(table_write[`BT_TABLE_REFERENCE_PLUS_Y_LEFT+2*n+swath]),
            .write_address(table_offset[0+:SIZE]),
            .write_data({table_q[0+:COEFFICIENT], table_data[0+:COEFFICIENT]}),
            .read(reference_read[n] && address[SIZE] == swath), .read_address(address[SIZE-1:0]),
            .advance(reference_advance[n]), .read_data(entries[swath])
        );
      end
    end
  endgenerate

  bt_ram #(.WIDTH(`BT_DOPPLER_RANGE_WIDTH), .DEPTH(`BT_BINS)) ground_range (
      .clk(clk), .write(table_write[`BT_TABLE_GROUND_RANGE]),
      .write_address(table_offset[0+:$clog2(`BT_BINS)]),
      .write_data(table_data[0+:`BT_DOPPLER_RANGE_WIDTH]),
      .read(range_read), .read_address(range_address), .read_data(range_data)
  );

  bt_multilook_window #(
      .WINDOW_BLOCKS(`BT_WINDOW_BLOCKS), .POSTING_BLOCKS(`BT_POSTING_BLOCKS),
      .WIDTH(`BT_AZIMUTH_WEIGHT_WIDTH)
  ) window (
      .clk(clk), .write(table_write[`BT_TABLE_AZIMUTH_WINDOW]),
      .write_address(table_offset[0+:$clog2(`BT_WINDOW_BLOCKS)]),
      .write_data(table_data[0+:`BT_AZIMUTH_WEIGHT_WIDTH]),
      .read(window_read), .read_address(window_address), .read_data(window_data)
  );
endmodule

`default_nettype wire
