// Mean power and mean squared power of the centre beam, in rectangular pixels (JPL D-79130, 2.1).
// It is bittrue/definition/power_moments.py. Each input line is one swath of one block.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_power_moments #(
    parameter integer           BINS           = `BT_BINS,
    parameter integer           PIXELS         = `BT_PIXELS,
    parameter integer           POSTING_BLOCKS = `BT_POSTING_BLOCKS,
    parameter integer           POWER_WIDTH    = `BT_INTERFEROGRAM_WIDTH,
    parameter integer           POWER_FRAC     = `BT_INTERFEROGRAM_FRAC,
    parameter integer           PRODUCT_WIDTH  = `BT_PRODUCT_WIDTH,
    parameter integer           PRODUCT_FRAC   = `BT_PRODUCT_FRAC,
    parameter integer           SQUARED_WIDTH  = `BT_POWER_SQUARED_WIDTH,
    parameter integer           SQUARED_FRAC   = `BT_POWER_SQUARED_FRAC,
    parameter integer           RANGE_WIDTH    = `BT_GROUND_RANGE_WIDTH,
    parameter [RANGE_WIDTH+1:0] ORIGIN         = `BT_POWER_MOMENTS_ORIGIN,
    parameter integer           POSITION_SCALE = `BT_POSITION_SCALE,
    parameter integer           POSITION_DROP  = `BT_POSITION_DROP,
    parameter integer           POSITION_FRAC  = `BT_POSITION_FRAC
) (
    input  wire                                   clk,
    input  wire                                   rst,
    input  wire [    RANGE_WIDTH+POWER_WIDTH-1:0] s_axis_tdata,
    input  wire                                   s_axis_tvalid,
    output wire                                   s_axis_tready,
    input  wire                                   s_axis_tlast,
    output wire [SQUARED_WIDTH+PRODUCT_WIDTH-1:0] m_axis_tdata,
    output wire                                   m_axis_tvalid,
    input  wire                                   m_axis_tready,
    output wire                                   m_axis_tlast,
    output wire [                           31:0] saturation_count
);
  localparam integer PIXEL_WIDTH = $clog2(PIXELS + 2) + 1;

  wire en = s_axis_tready;
  reg first;  // the next bin starts a line
  reg [3:1] valid_at;
  wire valid_7, last_3, last_7;
  wire [PIXEL_WIDTH-1:0] pixel_7;
  wire [POWER_WIDTH-1:0] power_3, power_7;
  wire [2*POWER_WIDTH-1:0] squared_7;
  wire [1:0] clipped;

  always @(posedge clk) begin
    if (en) begin
      if (s_axis_tvalid) first <= s_axis_tlast;
      valid_at <= {valid_at[2:1], s_axis_tvalid};
    end
    if (rst) first <= 1'b1;
  end

  // A window is rectangular, so only the whole part of a position matters.
  bt_pixel_position #(
      .RANGE_WIDTH(RANGE_WIDTH),
      .ORIGIN     (ORIGIN),
      .SCALE      (POSITION_SCALE),
      .DROP       (POSITION_DROP + POSITION_FRAC),
      .WIDTH      (PIXEL_WIDTH)
  ) grid (
      .clk           (clk),
      .rst           (rst),
      .en            (en),
      .valid         (s_axis_tvalid),
      .first         (first),
      .ground_range  (s_axis_tdata[POWER_WIDTH+:RANGE_WIDTH]),
      .position_valid(valid_7),
      .position      (pixel_7)
  );

  bt_delay #(
      .WIDTH(POWER_WIDTH + 1),
      .DEPTH(3)
  ) to_square (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({s_axis_tlast, s_axis_tdata[0+:POWER_WIDTH]}),
      .delayed({last_3, power_3})
  );

  bt_multiply #(
      .A_WIDTH(POWER_WIDTH),
      .B_WIDTH(POWER_WIDTH)
  ) square (
      .clk    (clk),
      .en     (en),
      .valid  (valid_at[3]),
      .a      (power_3),
      .b      (power_3),
      .product(squared_7)
  );

  bt_delay #(
      .WIDTH(POWER_WIDTH + 1),
      .DEPTH(4)
  ) past_square (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({last_3, power_3}),
      .delayed({last_7, power_7})
  );

  bt_pixel_means #(
      .PIXELS      (PIXELS),
      .LINES       (POSTING_BLOCKS),
      .BINS        (BINS),
      .A_WIDTH     (POWER_WIDTH),
      .A_MEAN_WIDTH(PRODUCT_WIDTH),
      .A_GAIN      (PRODUCT_FRAC - POWER_FRAC),
      .B_WIDTH     (2 * POWER_WIDTH),
      .B_MEAN_WIDTH(SQUARED_WIDTH),
      .B_GAIN      (SQUARED_FRAC - 2 * POWER_FRAC),
      .PIXEL_WIDTH (PIXEL_WIDTH)
  ) means (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({pixel_7, squared_7, power_7}),
      .s_axis_tvalid(valid_7),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (last_7),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast),
      .clipped      (clipped)
  );

  bt_saturation_counter #(
      .FLAGS(2)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (1'b1),
      .clipped(clipped),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
