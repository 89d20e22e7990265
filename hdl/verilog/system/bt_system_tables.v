// The six tables, by their numbers: each has a bank in use and, if it has two, a spare.
// The second port reaches one entry a clock, and `entry` follows `check` by two.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_tables #(
    parameter integer BANKS = 1  // of the large tables. The azimuth window always has two
) (
    input wire clk,

    input  wire [`BT_OBP_TABLES-1:0] used_banks,
    output wire [`BT_OBP_TABLES-1:0] upsets,

    input  wire [                          1:0] reference_read,     // of each channel
    input  wire [      2*`BT_FFT_LOG2_SIZE+1:0] reference_address,
    output wire [    4*`BT_REFERENCE_WIDTH-1:0] reference_data,
    input  wire                                 range_read,
    input  wire [         $clog2(`BT_BINS)-1:0] range_address,
    output wire [  `BT_DOPPLER_RANGE_WIDTH-1:0] range_data,
    input  wire                                 window_read,
    input  wire [$clog2(`BT_WINDOW_BLOCKS)-1:0] window_address,
    output wire [    `BT_OBP_WEIGHTS_WIDTH-1:0] window_data,

    input  wire        write,
    input  wire        inject,
    input  wire        check,
    input  wire [ 2:0] number,
    input  wire        bank,
    input  wire [16:0] offset,
    input  wire [63:0] new_entry,  // the Q part of a reference is in the upper half
    output reg  [63:0] entry
);
  localparam integer SIZE = `BT_FFT_LOG2_SIZE, COEFFICIENT = `BT_REFERENCE_WIDTH;
  localparam integer RANGE = `BT_DOPPLER_RANGE_WIDTH, WEIGHT = `BT_AZIMUTH_WEIGHT_WIDTH;
  localparam integer POSTING = `BT_POSTING_BLOCKS, ROWS = `BT_WINDOW_BLOCKS / POSTING;
  localparam integer INDEX = $clog2(`BT_WINDOW_BLOCKS);

  wire [2*COEFFICIENT-1:0] references[0:1];
  wire [RANGE-1:0] ground_range;
  wire [ROWS*WEIGHT-1:0] weights;
  wire [ROWS-1:0] owners, weight_upsets;
  wire unused_bits = &{offset, new_entry};
  reg check_1;
  reg [2:0] number_1;
  reg [ROWS-1:0] owners_1;

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_channel
      // The left and right swath's tables are the halves of one memory.
      wire own = number[2:1] == n;
      wire [SIZE:0] address = reference_address[(SIZE+1)*n+:SIZE+1];
      wire upset;
      reg [1:0] swaths;  // of the last two reads

      always @(posedge clk) swaths <= {swaths[0], address[SIZE]};
      assign upsets[2*n+:2] = {upset && swaths[1], upset && !swaths[1]};

      bt_system_table #(.WIDTH(2 * COEFFICIENT), .DEPTH(2 << SIZE), .BANKS(BANKS)) both_swaths (
          .clk(clk), .read(reference_read[n]),
          .read_bank(address[SIZE] ? used_banks[2*n+1] : used_banks[2*n]), .read_address(address),
          .read_data(reference_data[2*COEFFICIENT*n+:2*COEFFICIENT]), .upset(upset),
          .write(write && own), .inject(inject && own), .check(check && own), .bank(bank),
          .address({number[0], offset[SIZE-1:0]}),
          .write_data({new_entry[32+:COEFFICIENT], new_entry[0+:COEFFICIENT]}),
          .check_data(references[n])
      );
    end

    // Each open row reads its own part of the window.
    for (n = 0; n < ROWS; n = n + 1) begin : g_row
      localparam integer FIRST = n * POSTING;
      wire [INDEX:0] place = {1'b0, offset[INDEX-1:0]} - FIRST[INDEX:0];
      assign owners[n] = number == `BT_TABLE_AZIMUTH_WINDOW && place < POSTING[INDEX:0];

      bt_system_table #(.WIDTH(WEIGHT), .DEPTH(1 << INDEX), .BANKS(2)) window (
          .clk(clk), .read(window_read), .read_bank(used_banks[`BT_TABLE_AZIMUTH_WINDOW]),
          .read_address(window_address), .read_data(window_data[WEIGHT*n+:WEIGHT]),
          .upset(weight_upsets[n]),
          .write(write && owners[n]), .inject(inject && owners[n]), .check(check && owners[n]),
          .bank(bank), .address(place[INDEX-1:0]), .write_data(new_entry[WEIGHT-1:0]),
          .check_data(weights[WEIGHT*n+:WEIGHT])
      );
    end
  endgenerate

  assign upsets[`BT_TABLE_AZIMUTH_WINDOW] = |weight_upsets;
  wire ranges = number == `BT_TABLE_GROUND_RANGE;

  bt_system_table #(.WIDTH(RANGE), .DEPTH(`BT_BINS), .BANKS(BANKS)) ground_ranges (
      .clk(clk), .read(range_read), .read_bank(used_banks[`BT_TABLE_GROUND_RANGE]),
      .read_address(range_address), .read_data(range_data), .upset(upsets[`BT_TABLE_GROUND_RANGE]),
      .write(write && ranges), .inject(inject && ranges), .check(check && ranges), .bank(bank),
      .address(offset[$clog2(`BT_BINS)-1:0]), .write_data(new_entry[RANGE-1:0]),
      .check_data(ground_range)
  );

  always @(posedge clk) begin
    check_1 <= check;
    if (check) {number_1, owners_1} <= {number, owners};
    if (check_1) begin : p_entry
      integer row;
      entry <= 0;
      if (number_1 < `BT_TABLE_GROUND_RANGE)
        {entry[32+:COEFFICIENT], entry[0+:COEFFICIENT]} <= references[number_1[1]];
      if (number_1 == `BT_TABLE_GROUND_RANGE) entry[RANGE-1:0] <= ground_range;
      for (row = 0; row < ROWS; row = row + 1) begin
        if (owners_1[row]) entry[WEIGHT-1:0] <= weights[WEIGHT*row+:WEIGHT];
      end
    end
  end
endmodule

`default_nettype wire
