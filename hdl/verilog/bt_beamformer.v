// Corner turn and unfocused azimuth compression (JPL D-79130, 6.5):
// bittrue/definition/beamformer.py.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_beamformer #(
    parameter integer BINS      = `BT_BINS,
    parameter integer IN_WIDTH  = `BT_COREGISTERED_WIDTH,
    parameter integer IN_FRAC   = `BT_COREGISTERED_FRAC,
    parameter integer OUT_WIDTH = `BT_BEAM_WIDTH,
    parameter integer OUT_FRAC  = `BT_BEAM_FRAC
) (
    input wire clk,
    input wire rst,

    // The reference ground range of each bin.
    input wire                               table_write,
    input wire [           $clog2(BINS)-1:0] table_address,
    input wire [`BT_DOPPLER_RANGE_WIDTH-1:0] table_data,

    // plus_y I and Q, minus_y I and Q
    input  wire [4*IN_WIDTH-1:0] s_axis_tdata,
    input  wire                  s_axis_tvalid,
    output wire                  s_axis_tready,
    input  wire                  s_axis_tlast,

    // offset, slope
    input  wire [2*`BT_DOPPLER_WIDTH-1:0] s_axis_doppler_tdata,
    input  wire                           s_axis_doppler_tvalid,
    output wire                           s_axis_doppler_tready,
    input  wire                           s_axis_doppler_tlast,  // ignored: every beat stands alone

    output wire [4*OUT_WIDTH-1:0] m_axis_tdata,
    output wire                   m_axis_tvalid,
    input  wire                   m_axis_tready,
    output wire                   m_axis_tlast,

    output wire [31:0] saturation_count
);
  wire table_read, available, claim, read;
  wire [$clog2(BINS)-1:0] table_read_address;
  wire [`BT_DOPPLER_RANGE_WIDTH-1:0] table_read_data;
  wire [4*IN_WIDTH-1:0] read_data;

  bt_ram #(.WIDTH(`BT_DOPPLER_RANGE_WIDTH), .DEPTH(BINS)) ground_range (
      .clk(clk), .write(table_write), .write_address(table_address), .write_data(table_data),
      .read(table_read), .read_address(table_read_address), .read_data(table_read_data)
  );

  bt_corner_turn #(.WIDTH(4 * IN_WIDTH), .BINS(BINS)) corner_turn (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast),
      .available(available), .claim(claim), .read(read), .read_data(read_data)
  );

  bt_beamformer_core #(
      .BINS(BINS), .IN_WIDTH(IN_WIDTH), .IN_FRAC(IN_FRAC), .OUT_WIDTH(OUT_WIDTH),
      .OUT_FRAC(OUT_FRAC)
  ) core (
      .clk(clk), .rst(rst),
      .table_read(table_read), .table_read_address(table_read_address),
      .table_read_data(table_read_data),
      .available(available), .claim(claim), .read_ready(1'b1), .read(read), .read_data(read_data),
      .s_axis_doppler_tdata(s_axis_doppler_tdata), .s_axis_doppler_tvalid(s_axis_doppler_tvalid),
      .s_axis_doppler_tready(s_axis_doppler_tready), .s_axis_doppler_tlast(s_axis_doppler_tlast),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
      .saturation_count(saturation_count)
  );
endmodule

`default_nettype wire
