// Steps through the bins of a line, one on each enabled clock, with no gap between lines. Latency 1.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_geometry_bins #(
    parameter integer BINS = `BT_BINS
) (
    input wire clk,
    input wire rst,
    input wire en,

    input  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] lengths,
    input  wire                                               lengths_valid,
    output wire                                               lengths_ready,

    // The lengths, and above them the bin's range beyond the window's start.
    output wire [3*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] place,
    output reg                                                valid,
    output reg                                                last
);
  localparam integer LENGTH = `BT_LENGTH_WIDTH, GUARD = `BT_GEOMETRY_STEP_GUARD_BITS;
  localparam integer BIN = $clog2(BINS);
  localparam [31:0] LAST_BIN = BINS - 1;
  localparam [LENGTH+GUARD-1:0] HALF = {{LENGTH{1'b0}}, 1'b1, {(GUARD - 1) {1'b0}}};

  reg [BIN-1:0] bin;
  reg [2*LENGTH+`BT_TOPOGRAPHY_WIDTH-1:0] held;
  reg [LENGTH+GUARD-1:0] offset;  // bin * step, and half an LSB to round it

  assign lengths_ready = en && (!valid || last);
  assign place = {offset[GUARD+:LENGTH], held};

  always @(posedge clk) begin
    if (lengths_ready) begin
      valid <= lengths_valid;
      if (lengths_valid) begin
        held <= lengths;
        last <= 1'b0;
        bin <= 0;
        offset <= HALF;
      end
    end else if (en) begin
      last <= bin == LAST_BIN[BIN-1:0] - 1'b1;
      bin <= bin + 1'b1;
      offset <= offset + `BT_GEOMETRY_STEP;
    end
    if (rst) valid <= 1'b0;
  end
endmodule

`default_nettype wire
