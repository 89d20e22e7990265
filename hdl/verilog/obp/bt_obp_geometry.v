// One geometry for both sides of the corner turn. A block's lengths give one early line, for
// co-registration, and two late ones, for the interferogram of each swath. Working the lines out
// again takes less than the RAM to keep them.
//
// The two ways take turns bin by bin. A bin is begun only if its way's FIFO has a place for it, so
// the arithmetic never stalls, and a taker that waits cannot hold up the other. Each way can have
// DEPTH bins in the time of the latency: two clocks in three in flight. The late way goes first,
// since it needs only one clock in nine.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_geometry (
    input wire clk,
    input wire rst,

    input  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] s_axis_tdata,
    input  wire                                               s_axis_tvalid,
    output wire                                               s_axis_tready,
    input  wire                                               s_axis_tlast,

    output wire [`BT_GEOMETRY_OUT_WIDTH-1:0] m_axis_early_tdata,
    output wire                              m_axis_early_tvalid,
    input  wire                              m_axis_early_tready,
    output wire                              m_axis_early_tlast,
    output wire [`BT_GEOMETRY_OUT_WIDTH-1:0] m_axis_late_tdata,
    output wire                              m_axis_late_tvalid,
    input  wire                              m_axis_late_tready,
    output wire                              m_axis_late_tlast,

    output wire [31:0] saturation_count  // of the early lines: one for each block, as in the model
);
  localparam integer LENGTHS = 2 * `BT_LENGTH_WIDTH + `BT_TOPOGRAPHY_WIDTH;
  localparam integer PLACE = LENGTHS + `BT_LENGTH_WIDTH, RESULT = `BT_GEOMETRY_OUT_WIDTH;
  localparam integer DEPTH_BITS = 6, DEPTH = 1 << DEPTH_BITS;
  localparam integer EARLY = 0, LATE = 1;

  // By way.
  wire [1:0] block_valid, block_ready, line_valid, line_ready, bin_valid, bin_last, wanted, begun;
  wire [1:0] out_valid, out_last, unused_ready;
  wire [1:0] out_ready = {m_axis_late_tready, m_axis_early_tready};
  wire [LENGTHS-1:0] lengths[0:1];
  wire [PLACE-1:0] places[0:1];
  wire [RESULT-1:0] out_data[0:1];

  wire waiting_valid, waiting_ready, unused_last, unused_main_ready;
  wire [3:0] unused_swath;
  reg [PLACE-1:0] place_1;
  reg [1:0] tag_1;
  reg valid_1;
  wire [RESULT-1:0] result;
  wire result_valid, result_late, result_last, limited;
  wire [1:0] arriving = {result_valid && result_late, result_valid && !result_late};

  bt_fork #(.WAYS(2)) block_fork (
      .clk(clk), .rst(rst), .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
      .out_valid(block_valid), .out_ready(block_ready)
  );

  assign lengths[EARLY] = s_axis_tdata;
  assign line_valid[EARLY] = block_valid[EARLY];
  assign block_ready[EARLY] = line_ready[EARLY];

  bt_fifo #(.WIDTH(LENGTHS), .DEPTH(4)) waiting_lengths (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(block_valid[LATE]),
      .s_axis_tready(block_ready[LATE]), .s_axis_tlast(s_axis_tlast),
      .m_axis_tdata(lengths[LATE]), .m_axis_tvalid(waiting_valid),
      .m_axis_tready(waiting_ready), .m_axis_tlast(unused_last)
  );

  bt_obp_join #(.TIMES(2)) each_swath (
      .clk(clk), .rst(rst), .main_valid(1'b1), .main_ready(unused_main_ready),
      .side_valid(waiting_valid), .side_ready(waiting_ready),
      .out_valid(line_valid[LATE]), .out_ready(line_ready[LATE]), .turn(unused_swath)
  );

  assign begun = {wanted[LATE], wanted[EARLY] && !wanted[LATE]};

  genvar way;
  generate
    for (way = 0; way < 2; way = way + 1) begin : g_way
      reg [DEPTH_BITS:0] owed;  // bins begun and not yet taken; the top bit means no place
      wire taken = out_valid[way] && out_ready[way];
      wire changed = begun[way] != taken;

      assign wanted[way] = bin_valid[way] && !owed[DEPTH_BITS];

      always @(posedge clk)
        if (rst) owed <= 0;
        else if (changed) owed <= taken ? owed - 1'b1 : owed + 1'b1;

      bt_geometry_bins line (
          .clk(clk), .rst(rst), .en(begun[way] || !bin_valid[way]),
          .lengths(lengths[way]), .lengths_valid(line_valid[way]), .lengths_ready(line_ready[way]),
          .place(places[way]), .valid(bin_valid[way]), .last(bin_last[way])
      );

      bt_fifo #(.WIDTH(RESULT), .DEPTH(DEPTH)) results (
          .clk(clk), .rst(rst),
          .s_axis_tdata(result), .s_axis_tvalid(arriving[way]),
          .s_axis_tready(unused_ready[way]), .s_axis_tlast(result_last),
          .m_axis_tdata(out_data[way]), .m_axis_tvalid(out_valid[way]),
          .m_axis_tready(out_ready[way]), .m_axis_tlast(out_last[way])
      );
    end
  endgenerate

  always @(posedge clk) begin
    valid_1 <= wanted != 0;
    if (wanted[LATE]) {tag_1, place_1} <= {1'b1, bin_last[LATE], places[LATE]};
    else if (wanted[EARLY]) {tag_1, place_1} <= {1'b0, bin_last[EARLY], places[EARLY]};
    if (rst) valid_1 <= 1'b0;
  end

  bt_geometry_core #(.TAG_WIDTH(2)) core (
      .clk(clk), .rst(rst), .en(1'b1), .in_valid(valid_1), .in_tag(tag_1), .place(place_1),
      .out_valid(result_valid), .out_tag({result_late, result_last}), .limited(limited),
      .result(result)
  );

  bt_saturation_counter #(.FLAGS(1)) saturations (
      .clk(clk), .rst(rst), .en(arriving[EARLY]), .clipped(limited), .count(saturation_count)
  );

  assign {m_axis_late_tvalid, m_axis_early_tvalid} = out_valid;
  assign {m_axis_late_tlast, m_axis_early_tlast} = out_last;
  assign m_axis_early_tdata = out_data[EARLY];
  assign m_axis_late_tdata = out_data[LATE];
endmodule

`default_nettype wire
