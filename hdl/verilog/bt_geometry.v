// Look angle and ground range of every bin (JPL D-79130, 6.7 and 7):
// bittrue/definition/geometry.py.
// One beat of lengths gives BINS beats, one each clock, with no gap between lines.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_geometry #(
    parameter integer BINS = `BT_BINS
) (
    input wire clk,
    input wire rst,

    // altitude, topography, window_start
    input  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] s_axis_tdata,
    input  wire                                               s_axis_tvalid,
    output wire                                               s_axis_tready,
    /* verilator lint_off UNUSEDSIGNAL */  // every beat stands alone
    input  wire                                               s_axis_tlast,
    /* verilator lint_on UNUSEDSIGNAL */

    // sine, delay, flatten_phase, ground_range
    output wire [`BT_GEOMETRY_OUT_WIDTH-1:0] m_axis_tdata,
    output wire                              m_axis_tvalid,
    input  wire                              m_axis_tready,
    output wire                              m_axis_tlast,

    output wire [31:0] saturation_count
);
  generate
    if (BINS < 2 || BINS > `BT_BINS) begin : g_check
      bt_error_needs_from_2_to_the_configured_bins error ();
    end
  endgenerate

  wire [3*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] place;
  wire [`BT_GEOMETRY_OUT_WIDTH-1:0] result;
  wire en, place_valid, place_last, result_valid, result_last, limited;

  bt_geometry_bins #(.BINS(BINS)) line (
      .clk(clk), .rst(rst), .en(en),
      .lengths(s_axis_tdata), .lengths_valid(s_axis_tvalid), .lengths_ready(s_axis_tready),
      .place(place), .valid(place_valid), .last(place_last)
  );

  bt_geometry_core #(.TAG_WIDTH(1)) core (
      .clk(clk), .rst(rst), .en(en), .in_valid(place_valid), .in_tag(place_last), .place(place),
      .out_valid(result_valid), .out_tag(result_last), .limited(limited), .result(result)
  );

  bt_skid_buffer #(.WIDTH(`BT_GEOMETRY_OUT_WIDTH)) output_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata(result), .s_axis_tvalid(result_valid),
      .s_axis_tready(en), .s_axis_tlast(result_last),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );

  bt_saturation_counter #(.FLAGS(1)) saturations (
      .clk(clk), .rst(rst), .en(en && result_valid), .clipped(limited), .count(saturation_count)
  );
endmodule

`default_nettype wire
