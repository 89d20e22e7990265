// The six tables, by their numbers: each has a bank in use and, if it has two, a spare.
// The second port reaches one entry a clock, and `entry` follows `check` by four.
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
    input  wire [                          1:0] reference_advance,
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
  wire [ROWS-1:0] owners_1, weight_upsets;
  reg write_1, inject_1, bank_1;
  reg [3:1] check_at;
  reg [2:0] number_1, number_2, number_3;
  reg [16:0] offset_1;
  reg [63:0] new_entry_1;
  reg [ROWS-1:0] owners_2, owners_3;
  wire check_1 = check_at[1];
  wire unused_bits = &{offset_1, new_entry_1};

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_channel
      // The left and right swath's tables are the halves of one memory.
      wire own = number_1[2:1] == n;
      wire [SIZE:0] address = reference_address[(SIZE+1)*n+:SIZE+1];
      wire upset;
      reg [3:1] swath_at;

      always @(posedge clk) if (reference_advance[n]) swath_at <= {swath_at[2:1], address[SIZE]};
      assign upsets[2*n+:2] = {upset && swath_at[3], upset && !swath_at[3]};

      bt_system_table #(
          .WIDTH(2 * COEFFICIENT), .DEPTH(2 << SIZE), .BANKS(BANKS), .PAGED(1)
      ) both_swaths (
          .clk(clk), .read(reference_read[n]), .advance(reference_advance[n]),
          .read_bank(address[SIZE] ? used_banks[2*n+1] : used_banks[2*n]), .read_address(address),
          .read_data(reference_data[2*COEFFICIENT*n+:2*COEFFICIENT]), .upset(upset),
          .write(write_1 && own), .inject(inject_1 && own), .check(check_1 && own), .bank(bank_1),
          .address({number_1[0], offset_1[SIZE-1:0]}),
          .write_data({new_entry_1[32+:COEFFICIENT], new_entry_1[0+:COEFFICIENT]}),
          .check_data(references[n])
      );
    end

    // Each open row reads its own part of the window.
    for (n = 0; n < ROWS; n = n + 1) begin : g_row
      localparam integer FIRST = n * POSTING;
      wire [INDEX:0] place = {1'b0, offset_1[INDEX-1:0]} - FIRST[INDEX:0];
      assign owners_1[n] = number_1 == `BT_TABLE_AZIMUTH_WINDOW && place < POSTING[INDEX:0];

      bt_system_table #(.WIDTH(WEIGHT), .DEPTH(1 << INDEX), .BANKS(2)) window (
          .clk(clk), .read(window_read), .read_bank(used_banks[`BT_TABLE_AZIMUTH_WINDOW]),
          .read_address(window_address), .read_data(window_data[WEIGHT*n+:WEIGHT]),
          .advance(1'b1), .upset(weight_upsets[n]),
          .write(write_1 && owners_1[n]), .inject(inject_1 && owners_1[n]),
          .check(check_1 && owners_1[n]), .bank(bank_1), .address(place[INDEX-1:0]),
          .write_data(new_entry_1[WEIGHT-1:0]), .check_data(weights[WEIGHT*n+:WEIGHT])
      );
    end
  endgenerate

  assign upsets[`BT_TABLE_AZIMUTH_WINDOW] = |weight_upsets;
  wire ranges = number_1 == `BT_TABLE_GROUND_RANGE;

  bt_system_table #(.WIDTH(RANGE), .DEPTH(`BT_BINS), .BANKS(BANKS)) ground_ranges (
      .clk(clk), .read(range_read), .read_bank(used_banks[`BT_TABLE_GROUND_RANGE]),
      .read_address(range_address), .read_data(range_data), .upset(upsets[`BT_TABLE_GROUND_RANGE]),
      .advance(1'b1), .write(write_1 && ranges), .inject(inject_1 && ranges),
      .check(check_1 && ranges), .bank(bank_1), .address(offset_1[$clog2(`BT_BINS)-1:0]),
      .write_data(new_entry_1[RANGE-1:0]), .check_data(ground_range)
  );

  wire wakes = write || inject || check || check_at[2:1] != 0;

  always @(posedge clk) begin
    {write_1, inject_1, check_at} <= {write, inject, check_at[2:1], check};
    if (wakes) begin
      {number_1, bank_1, offset_1, new_entry_1} <= {number, bank, offset, new_entry};
      {number_3, number_2, owners_3, owners_2} <= {number_2, number_1, owners_2, owners_1};
    end
    if (check_at[3]) begin : p_entry
      integer row;
      entry <= 0;
      if (number_3 < `BT_TABLE_GROUND_RANGE)
        {entry[32+:COEFFICIENT], entry[0+:COEFFICIENT]} <= references[number_3[1]];
      if (number_3 == `BT_TABLE_GROUND_RANGE) entry[RANGE-1:0] <= ground_range;
      for (row = 0; row < ROWS; row = row + 1) begin
        if (owners_3[row]) entry[WEIGHT-1:0] <= weights[WEIGHT*row+:WEIGHT];
      end
    end
  end
endmodule

`default_nettype wire
