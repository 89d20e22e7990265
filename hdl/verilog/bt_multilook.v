// Multilook averaging (JPL D-79130, 6.8): the core, and its azimuth window.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_multilook #(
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
    input  wire                                table_write,
    input  wire [   $clog2(WINDOW_BLOCKS)-1:0] table_address,
    input  wire [            WINDOW_WIDTH-1:0] table_data,
    output wire [                        31:0] saturation_count
);
  wire table_read;
  wire [$clog2(WINDOW_BLOCKS)-1:0] table_read_address;
  wire [WINDOW_BLOCKS/POSTING_BLOCKS*WINDOW_WIDTH-1:0] table_read_data;

  bt_multilook_window #(
      .WINDOW_BLOCKS(WINDOW_BLOCKS), .POSTING_BLOCKS(POSTING_BLOCKS), .WIDTH(WINDOW_WIDTH)
  ) window (
      .clk(clk), .write(table_write), .write_address(table_address), .write_data(table_data),
      .read(table_read), .read_address(table_read_address), .read_data(table_read_data)
  );

  bt_multilook_core #(
      .BINS(BINS), .PIXELS(PIXELS), .WINDOW_BLOCKS(WINDOW_BLOCKS), .POSTING_BLOCKS(POSTING_BLOCKS),
      .LOOK_WIDTH(LOOK_WIDTH), .LOOK_FRAC(LOOK_FRAC), .PRODUCT_WIDTH(PRODUCT_WIDTH),
      .PRODUCT_FRAC(PRODUCT_FRAC), .PRODUCT_ROUNDING(PRODUCT_ROUNDING),
      .WINDOW_WIDTH(WINDOW_WIDTH), .WINDOW_FRAC(WINDOW_FRAC), .WEIGHT_WIDTH(WEIGHT_WIDTH),
      .PARZEN_SCALE(PARZEN_SCALE), .PARZEN_DROP(PARZEN_DROP), .RANGE_WIDTH(RANGE_WIDTH),
      .ORIGIN(ORIGIN), .POSITION_SCALE(POSITION_SCALE), .POSITION_DROP(POSITION_DROP),
      .POSITION_FRAC(POSITION_FRAC)
  ) core (
      .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast), .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
      .table_read(table_read), .table_read_address(table_read_address),
      .table_read_data(table_read_data), .saturation_count(saturation_count)
  );
endmodule

`default_nettype wire
