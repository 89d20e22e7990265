// Multilook averaging (JPL D-79130, 6.8): Parzen across the track, then a window along it.
// It is bittrue/definition/multilook.py.
//
// The looks wait in a FIFO while their bin's weights are worked out from its ground range. A swath
// of a block takes a clock for each look and 36 for each pixel, whether or not it finishes a row.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_multilook_core #(
    parameter integer           BINS             = `BT_BINS,
    parameter integer           PIXELS           = `BT_PIXELS,
    parameter integer           WINDOW_BLOCKS    = `BT_WINDOW_BLOCKS,
    parameter integer           POSTING_BLOCKS   = `BT_POSTING_BLOCKS,
    parameter integer           LOOK_WIDTH       = `BT_INTERFEROGRAM_WIDTH,
    parameter integer           LOOK_FRAC        = `BT_INTERFEROGRAM_FRAC,
    parameter integer           PRODUCT_WIDTH    = `BT_PRODUCT_WIDTH,
    parameter integer           PRODUCT_FRAC     = `BT_PRODUCT_FRAC,
    parameter integer           PRODUCT_ROUNDING = `BT_PRODUCT_ROUNDING,
    parameter integer           WINDOW_WIDTH     = `BT_AZIMUTH_WEIGHT_WIDTH,
    parameter integer           WINDOW_FRAC      = `BT_AZIMUTH_WEIGHT_FRAC,
    parameter integer           WEIGHT_WIDTH     = `BT_RANGE_WEIGHT_WIDTH,
    parameter integer           PARZEN_SCALE     = `BT_PARZEN_SCALE,
    parameter integer           PARZEN_DROP      = `BT_PARZEN_DROP,
    parameter integer           RANGE_WIDTH      = `BT_GROUND_RANGE_WIDTH,
    parameter [RANGE_WIDTH+1:0] ORIGIN           = `BT_MULTILOOK_ORIGIN,
    parameter integer           POSITION_SCALE   = `BT_POSITION_SCALE,
    parameter integer           POSITION_DROP    = `BT_POSITION_DROP,
    parameter integer           POSITION_FRAC    = `BT_POSITION_FRAC
) (
    input  wire                                clk,
    input  wire                                rst,
    input  wire [RANGE_WIDTH+4*LOOK_WIDTH-1:0] s_axis_tdata,
    input  wire                                s_axis_tvalid,
    output wire                                s_axis_tready,
    input  wire                                s_axis_tlast,
    output wire [         4*PRODUCT_WIDTH-1:0] m_axis_tdata,
    output wire                                m_axis_tvalid,
    input  wire                                m_axis_tready,
    output wire                                m_axis_tlast,
    // As bt_multilook_window is read.
    output wire                                table_read,
    output wire [   $clog2(WINDOW_BLOCKS)-1:0] table_read_address,
    input  wire [WINDOW_BLOCKS/POSTING_BLOCKS*WINDOW_WIDTH-1:0] table_read_data,
    output wire [                        31:0] saturation_count
);
  localparam [3:0] LAST_BEAM = 8;
  localparam integer ROWS = WINDOW_BLOCKS / POSTING_BLOCKS;
  // A position saturates no nearer than three pixels outside the grid, where it weighs on none.
  localparam integer PIXEL_WIDTH = $clog2(PIXELS + 3) + 1;
  // The looks that wait span at most 5 bins, so the FIFO of weights is never full.
  localparam integer WAITING_LOOKS = 32;
  localparam integer WAITING_BINS = 8;

  reg [3:0] beam;
  reg first;  // the next beat starts a line
  wire take = s_axis_tvalid && s_axis_tready;

  always @(posedge clk)
    if (rst) begin
      beam  <= 0;
      first <= 1'b1;
    end else if (take) begin
      beam  <= beam == LAST_BEAM ? 0 : beam + 1'b1;
      first <= s_axis_tlast;
    end

  wire position_valid, new_valid, weights_valid, weights_ready, unused_ready, unused_last;
  wire [PIXEL_WIDTH+POSITION_FRAC-1:0] position;
  wire [4*WEIGHT_WIDTH-1:0] new_weights, weights;
  wire [PIXEL_WIDTH:0] new_first_pixel, first_pixel;

  bt_pixel_position #(
      .RANGE_WIDTH(RANGE_WIDTH),
      .ORIGIN     (ORIGIN),
      .SCALE      (POSITION_SCALE),
      .DROP       (POSITION_DROP),
      .WIDTH      (PIXEL_WIDTH + POSITION_FRAC)
  ) grid (
      .clk           (clk),
      .rst           (rst),
      .en            (1'b1),
      .valid         (take && beam == 0),
      .first         (first),
      .ground_range  (s_axis_tdata[4*LOOK_WIDTH+:RANGE_WIDTH]),
      .position_valid(position_valid),
      .position      (position)
  );

  bt_multilook_parzen #(
      .PIXEL_WIDTH (PIXEL_WIDTH),
      .FRAC        (POSITION_FRAC),
      .WEIGHT_WIDTH(WEIGHT_WIDTH),
      .SCALE       (PARZEN_SCALE),
      .DROP        (PARZEN_DROP)
  ) parzen (
      .clk           (clk),
      .rst           (rst),
      .position_valid(position_valid),
      .position      (position),
      .weights_valid (new_valid),
      .weights       (new_weights),
      .first_pixel   (new_first_pixel)
  );

  bt_fifo #(
      .WIDTH(PIXEL_WIDTH + 1 + 4 * WEIGHT_WIDTH),
      .DEPTH(WAITING_BINS)
  ) weights_fifo (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({new_first_pixel, new_weights}),
      .s_axis_tvalid(new_valid),
      .s_axis_tready(unused_ready),
      .s_axis_tlast (1'b0),
      .m_axis_tdata ({first_pixel, weights}),
      .m_axis_tvalid(weights_valid),
      .m_axis_tready(weights_ready),
      .m_axis_tlast (unused_last)
  );

  wire en, look_valid, look_ready, look_last, mean_valid, mean_clipped, row_valid, row_last;
  wire [4*LOOK_WIDTH-1:0] look;
  wire [PRODUCT_WIDTH-1:0] mean;
  wire [4*PRODUCT_WIDTH-1:0] row;
  wire [ROWS-1:0] rows_clipped;

  bt_fifo #(
      .WIDTH(4 * LOOK_WIDTH),
      .DEPTH(WAITING_LOOKS)
  ) looks_fifo (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (s_axis_tdata[4*LOOK_WIDTH-1:0]),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (s_axis_tlast),
      .m_axis_tdata (look),
      .m_axis_tvalid(look_valid),
      .m_axis_tready(look_ready),
      .m_axis_tlast (look_last)
  );

  bt_multilook_range #(
      .BINS        (BINS),
      .PIXELS      (PIXELS),
      .PIXEL_WIDTH (PIXEL_WIDTH + 1),
      .LOOK_WIDTH  (LOOK_WIDTH),
      .WEIGHT_WIDTH(WEIGHT_WIDTH),
      .MEAN_WIDTH  (PRODUCT_WIDTH),
      .GAIN        (PRODUCT_FRAC - LOOK_FRAC)
  ) average_range (
      .clk          (clk),
      .rst          (rst),
      .en           (en),
      .look         (look),
      .look_valid   (look_valid),
      .look_ready   (look_ready),
      .look_last    (look_last),
      .weights      (weights),
      .first_pixel  (first_pixel),
      .weights_valid(weights_valid),
      .weights_ready(weights_ready),
      .mean         (mean),
      .mean_valid   (mean_valid),
      .mean_clipped (mean_clipped)
  );

  assign table_read = en && mean_valid;

  bt_multilook_azimuth #(
      .PIXELS        (PIXELS),
      .WINDOW_BLOCKS (WINDOW_BLOCKS),
      .POSTING_BLOCKS(POSTING_BLOCKS),
      .WIDTH         (PRODUCT_WIDTH),
      .ROUNDING      (PRODUCT_ROUNDING),
      .WEIGHT_WIDTH  (WINDOW_WIDTH),
      .WEIGHT_FRAC   (WINDOW_FRAC)
  ) accumulate (
      .clk          (clk),
      .rst          (rst),
      .en           (en),
      .index        (table_read_address),
      .weights_1    (table_read_data),
      .mean         (mean),
      .mean_valid   (mean_valid),
      .look         (row),
      .look_valid   (row_valid),
      .look_last    (row_last),
      .clipped      (rows_clipped)
  );

  bt_skid_buffer #(
      .WIDTH(4 * PRODUCT_WIDTH)
  ) out (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (row),
      .s_axis_tvalid(row_valid),
      .s_axis_tready(en),
      .s_axis_tlast (row_last),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );

  bt_saturation_counter #(
      .FLAGS(ROWS + 1)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (en),
      .clipped({rows_clipped, mean_valid && mean_clipped}),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
