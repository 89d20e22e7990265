// Makes one stream of packets, as yet without checksums, from the products:
// bittrue/hardware/top/packets.py.
// The small products wait their turn in FIFOs. The rows and calibration averages pass straight.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_packets (
    input wire clk,
    input wire rst,

    input  wire         may_send,     // the next block's packets
    input  wire         calibration,
    input  wire         finishing,
    input  wire         overflow,
    input  wire         misframed,
    input  wire [255:0] saturation_counts,
    output wire         block_sent,
    output wire         finished,

    // altitude, topography, window_start of each block
    input  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] lengths_tdata,
    input  wire                                               lengths_tvalid,
    output wire                                               lengths_tready,

    // The outputs of doppler_estimator, multilook, power_moments, doppler_image and cal_averager.
    input  wire [                      2*`BT_DOPPLER_WIDTH-1:0] estimate_tdata,
    input  wire                                                 estimate_tvalid,
    output wire                                                 estimate_tready,
    input  wire                                                 estimate_tlast,
    input  wire [                      2*`BT_DOPPLER_WIDTH+1:0] applied_tdata,
    input  wire                                                 applied_tvalid,
    output wire                                                 applied_tready,
    input  wire                                                 applied_tlast,
    input  wire [                      4*`BT_PRODUCT_WIDTH-1:0] row_tdata,
    input  wire                                                 row_tvalid,
    output wire                                                 row_tready,
    input  wire                                                 row_tlast,
    input  wire [`BT_PRODUCT_WIDTH+`BT_POWER_SQUARED_WIDTH-1:0] moments_tdata,
    input  wire                                                 moments_tvalid,
    output wire                                                 moments_tready,
    input  wire                                                 moments_tlast,
    input  wire [                      2*`BT_PRODUCT_WIDTH-1:0] image_tdata,
    input  wire                                                 image_tvalid,
    output wire                                                 image_tready,
    input  wire                                                 image_tlast,
    input  wire [                  4*`BT_CALIBRATION_WIDTH-1:0] averages_tdata,
    input  wire                                                 averages_tvalid,
    output wire                                                 averages_tready,
    input  wire                                                 averages_tlast,

    output wire [255:0] m_axis_tdata,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,
    output wire         m_axis_tlast
);
  localparam integer LENGTH = `BT_LENGTH_WIDTH, TOPOGRAPHY = `BT_TOPOGRAPHY_WIDTH;
  localparam integer DOPPLER = `BT_DOPPLER_WIDTH, PRODUCT = `BT_PRODUCT_WIDTH;
  localparam integer SQUARED = `BT_POWER_SQUARED_WIDTH, CAL = `BT_CALIBRATION_WIDTH;
  localparam [31:0] VERSION = `BT_OBP_VERSION;

  wire [3:0] kind;
  wire [1:0] swath;
  wire [31:0] beats;
  wire [47:0] index, line;
  wire source_ready, out_header;
  reg source_valid, source_last;
  reg [255:0] payload;
  reg second_half;  // of the saturation counts

  wire [2*LENGTH+TOPOGRAPHY-1:0] surface;
  wire [2*DOPPLER+1:0] doppler;
  wire [PRODUCT+SQUARED-1:0] kept, powers;
  wire [2*PRODUCT-1:0] pixel;
  wire surface_valid, surface_last, doppler_valid, doppler_last;
  wire kept_valid, kept_ready, kept_last, powers_valid, powers_last, pixel_valid, pixel_last;

  assign estimate_tready = source_ready && kind == `BT_PACKET_DOPPLER_ESTIMATE;
  assign row_tready = source_ready && kind == `BT_PACKET_INTERFEROGRAM;
  assign averages_tready = source_ready && kind >= `BT_PACKET_CAL_TX_LOOPBACK
      && kind <= `BT_PACKET_CAL_HYPERBOX;

  // The inputs run up to three blocks ahead of the packets.
  bt_fifo #(.WIDTH(2 * LENGTH + TOPOGRAPHY), .DEPTH(4)) lengths (
      .clk(clk), .rst(rst),
      .s_axis_tdata(lengths_tdata), .s_axis_tvalid(lengths_tvalid),
      .s_axis_tready(lengths_tready), .s_axis_tlast(1'b1),
      .m_axis_tdata(surface), .m_axis_tvalid(surface_valid),
      .m_axis_tready(source_ready && kind == `BT_PACKET_REFERENCE), .m_axis_tlast(surface_last)
  );

  bt_fifo #(.WIDTH(2 * DOPPLER + 2), .DEPTH(8)) applied (
      .clk(clk), .rst(rst),
      .s_axis_tdata(applied_tdata), .s_axis_tvalid(applied_tvalid),
      .s_axis_tready(applied_tready), .s_axis_tlast(applied_tlast),
      .m_axis_tdata(doppler), .m_axis_tvalid(doppler_valid),
      .m_axis_tready(source_ready && kind == `BT_PACKET_DOPPLER_APPLIED),
      .m_axis_tlast(doppler_last)
  );

  // A swath's moments are made beside its row, and leave after it.
  bt_fifo #(.WIDTH(PRODUCT + SQUARED), .DEPTH(1 << $clog2(`BT_PIXELS))) moments (
      .clk(clk), .rst(rst),
      .s_axis_tdata(moments_tdata), .s_axis_tvalid(moments_tvalid),
      .s_axis_tready(moments_tready), .s_axis_tlast(moments_tlast),
      .m_axis_tdata(kept), .m_axis_tvalid(kept_valid),
      .m_axis_tready(kept_ready), .m_axis_tlast(kept_last)
  );

  // That FIFO may be in block RAM, which needs a clock to itself.
  bt_skid_buffer #(.WIDTH(PRODUCT + SQUARED)) next_moments (
      .clk(clk), .rst(rst), .s_axis_tdata(kept), .s_axis_tvalid(kept_valid),
      .s_axis_tready(kept_ready), .s_axis_tlast(kept_last),
      .m_axis_tdata(powers), .m_axis_tvalid(powers_valid),
      .m_axis_tready(source_ready && kind == `BT_PACKET_POWER_MOMENTS), .m_axis_tlast(powers_last)
  );

  // Both halves of an image row are made before the corner turn, and leave after it.
  bt_fifo #(.WIDTH(2 * PRODUCT), .DEPTH(2 << $clog2(`BT_IMAGE_PIXELS))) image (
      .clk(clk), .rst(rst),
      .s_axis_tdata(image_tdata), .s_axis_tvalid(image_tvalid),
      .s_axis_tready(image_tready), .s_axis_tlast(image_tlast),
      .m_axis_tdata(pixel), .m_axis_tvalid(pixel_valid),
      .m_axis_tready(source_ready && kind == `BT_PACKET_DOPPLER_IMAGE), .m_axis_tlast(pixel_last)
  );

  wire [127:0] counts = second_half ? saturation_counts[255:128] : saturation_counts[127:0];

  // Each extends the sign of one kind of value to a 64-bit lane.
  function [63:0] doppler_lane(input [DOPPLER-1:0] value);
    doppler_lane = {{(64 - DOPPLER) {value[DOPPLER-1]}}, value};
  endfunction

  function [63:0] product_lane(input [PRODUCT-1:0] value);
    product_lane = {{(64 - PRODUCT) {value[PRODUCT-1]}}, value};
  endfunction

  function [63:0] cal_lane(input [CAL-1:0] value);
    cal_lane = {{(64 - CAL) {value[CAL-1]}}, value};
  endfunction

  always @* begin : p_source
    integer n;
    n = 0;
    payload = 0;
    case (kind)
      `BT_PACKET_DOPPLER_ESTIMATE: begin
        {source_valid, source_last} = {estimate_tvalid, estimate_tlast};
        for (n = 0; n < 2; n = n + 1)
          payload[64*n+:64] = doppler_lane(estimate_tdata[DOPPLER*n+:DOPPLER]);
      end
      `BT_PACKET_DOPPLER_APPLIED: begin
        {source_valid, source_last} = {doppler_valid, doppler_last};
        for (n = 0; n < 2; n = n + 1) payload[64*n+:64] = doppler_lane(doppler[DOPPLER*n+:DOPPLER]);
      end
      `BT_PACKET_REFERENCE: begin
        {source_valid, source_last} = {surface_valid, surface_last};
        payload[0+:LENGTH] = surface[0+:LENGTH];
        payload[64+:64] = {64{surface[LENGTH+TOPOGRAPHY-1]}};
        payload[64+:TOPOGRAPHY] = surface[LENGTH+:TOPOGRAPHY];
        payload[128+:LENGTH] = surface[LENGTH+TOPOGRAPHY+:LENGTH];
      end
      `BT_PACKET_INTERFEROGRAM: begin
        {source_valid, source_last} = {row_tvalid, row_tlast};
        for (n = 0; n < 4; n = n + 1)
          payload[64*n+:64] = product_lane(row_tdata[PRODUCT*n+:PRODUCT]);
      end
      `BT_PACKET_POWER_MOMENTS: begin
        {source_valid, source_last} = {powers_valid, powers_last};
        payload[0+:PRODUCT] = powers[0+:PRODUCT];  // neither mean can be negative
        payload[64+:SQUARED] = powers[PRODUCT+:SQUARED];
      end
      `BT_PACKET_DOPPLER_IMAGE: begin
        {source_valid, source_last} = {pixel_valid, pixel_last};
        for (n = 0; n < 2; n = n + 1) payload[64*n+:64] = product_lane(pixel[PRODUCT*n+:PRODUCT]);
      end
      `BT_PACKET_END: begin
        {source_valid, source_last} = {1'b1, second_half};
        {payload[192+:32], payload[128+:32], payload[64+:32], payload[0+:32]} = counts;
      end
      default: begin
        {source_valid, source_last} = {averages_tvalid, averages_tlast};
        for (n = 0; n < 4; n = n + 1) payload[64*n+:64] = cal_lane(averages_tdata[CAL*n+:CAL]);
      end
    endcase
  end

  always @(posedge clk) begin
    if (source_ready && kind == `BT_PACKET_END) second_half <= !second_half;
    if (rst) second_half <= 1'b0;
  end

  bt_obp_schedule schedule (
      .clk(clk), .rst(rst), .calibration(calibration), .finishing(finishing),
      .applied_valid(doppler_valid && may_send), .applied_first(doppler[2*DOPPLER]),
      .applied_final(doppler[2*DOPPLER+1]), .block_sent(block_sent), .finished(finished),
      .kind(kind), .swath(swath), .beats(beats), .index(index), .line(line),
      .source_valid(source_valid), .source_ready(source_ready), .source_last(source_last),
      .out_header(out_header), .out_valid(m_axis_tvalid), .out_ready(m_axis_tready)
  );

  wire [255:0] header = {
    {`BT_OBP_SIGNATURE, beats},
    {16'd0, line},
    {16'd0, index},
    {6'd0, misframed, overflow, 6'd0, swath, 4'd0, kind, VERSION[7:0], `BT_PACKET_MAGIC}
  };

  assign m_axis_tdata = out_header ? header : payload;
  assign m_axis_tlast = source_last && !out_header;
endmodule

`default_nettype wire
