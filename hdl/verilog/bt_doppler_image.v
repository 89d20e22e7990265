// The Doppler image (JPL D-79130, 2.1): the mean of v[n] * conj(v[n + 1]) over each pixel's bins
// and a row's lines. It is bittrue/definition/doppler_image.py. A generated ROM holds the first
// bin of each pixel, then the end of the last, then zero.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_doppler_image #(
    parameter integer LINES         = `BT_IMAGE_LINES,
    parameter integer SAMPLE_WIDTH  = `BT_COMPRESSED_WIDTH,
    parameter integer SAMPLE_FRAC   = `BT_COMPRESSED_FRAC,
    parameter integer PAIR_WIDTH    = `BT_PULSE_PAIR_WIDTH,
    parameter integer PAIR_FRAC     = `BT_PULSE_PAIR_FRAC,
    parameter integer PAIR_ROUNDING = `BT_PULSE_PAIR_ROUNDING,
    parameter integer PRODUCT_WIDTH = `BT_PRODUCT_WIDTH,
    parameter integer PRODUCT_FRAC  = `BT_PRODUCT_FRAC
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire [ 2*SAMPLE_WIDTH-1:0] s_axis_tdata,
    input  wire                       s_axis_tvalid,
    output wire                       s_axis_tready,
    input  wire                       s_axis_tlast,
    output wire [2*PRODUCT_WIDTH-1:0] m_axis_tdata,
    output wire                       m_axis_tvalid,
    input  wire                       m_axis_tready,
    output wire                       m_axis_tlast,
    output wire [               31:0] saturation_count
);
  generate
    if (LINES < 2) begin : g_check
      bt_error_needs_2_lines_or_more error ();
    end
  endgenerate

  // These describe the ROM, so they cannot be chosen apart from it.
  localparam integer PIXELS = `BT_IMAGE_PIXELS;
  localparam integer SPAN = `BT_IMAGE_SPAN;  // bins from the first edge to the last
  localparam integer BIN_BITS = $clog2(`BT_BINS + 1);
  localparam integer EDGE_BITS = $clog2(PIXELS + 2);
  localparam integer ADDRESS_BITS = $clog2(2 * SPAN);
  localparam integer LINE_BITS = $clog2(2 * LINES);
  localparam integer LAST_LINE = 2 * LINES - 1;

  wire en = s_axis_tready;
  wire take = en && s_axis_tvalid;

  // Stage 0: count the edges that the line has reached.
  reg [BIN_BITS-1:0] bin;
  reg [EDGE_BITS-1:0] edges;
  reg [LINE_BITS-1:0] line;  // of both swaths
  wire [BIN_BITS-1:0] next_edge;
  wire [EDGE_BITS-1:0] reached = bin == next_edge ? edges + 1'b1 : edges;
  wire [EDGE_BITS-1:0] next_edges = rst || (take && s_axis_tlast) ? 0 : take ? reached : edges;

  bt_image_edges_rom edge_table (
      .clk    (clk),
      .en     (1'b1),
      .address(next_edges),
      .data   (next_edge)
  );

  reg valid_1, last_1, left_1, paired_1;
  reg [EDGE_BITS:0] pixel_1;  // signed
  reg [2*SAMPLE_WIDTH-1:0] late_1, late_2, late_3, early_3;

  always @(posedge clk) begin
    edges <= next_edges;
    if (take) begin
      bin <= s_axis_tlast ? 0 : bin + 1'b1;
      if (s_axis_tlast) line <= line == LAST_LINE[LINE_BITS-1:0] ? 0 : line + 1'b1;
      last_1 <= s_axis_tlast;
      left_1 <= !line[0];
      paired_1 <= line >= 2;  // a row's first line is only stored
      pixel_1 <= {1'b0, reached} - 1'b1;
      late_1 <= s_axis_tdata;
    end
    if (en) valid_1 <= s_axis_tvalid;
    if (rst) begin
      bin <= 0;
      line <= 0;
      valid_1 <= 1'b0;
    end
  end

  // Stages 1 to 3: swap each bin of the image for the same bin of the swath's line before.
  reg [ADDRESS_BITS-1:0] address_1, address_2;
  reg store_2;
  reg [9:2] valid_at, imaged_at;  // of paired bins; imaged ones lie in a pixel
  wire [2*SAMPLE_WIDTH-1:0] early_2;
  wire store_1 = valid_1 && pixel_1 < PIXELS[EDGE_BITS:0];

  bt_ram #(
      .WIDTH(2 * SAMPLE_WIDTH),
      .DEPTH(2 * SPAN)
  ) line_buffer (
      .clk          (clk),
      .write        (store_2),
      .write_address(address_2),
      .write_data   (late_2),
      .read         (en && store_1),
      .read_address (address_1),
      .read_data    (early_2)
  );

  always @(posedge clk) begin
    if (en) begin
      if (valid_1 && last_1) address_1 <= left_1 ? SPAN[ADDRESS_BITS-1:0] : 0;
      else if (store_1) address_1 <= address_1 + 1'b1;
      address_2 <= address_1;
      store_2 <= store_1;
      valid_at <= {valid_at[8:2], valid_1 && paired_1};
      imaged_at <= {imaged_at[8:2], store_1 && paired_1};
      late_2 <= late_1;
      late_3 <= late_2;
      early_3 <= early_2;
    end
    if (rst) begin
      address_1 <= 0;
      valid_at  <= 0;
      imaged_at <= 0;
    end
  end

  // Stages 3 to 9: early * conj(late).
  wire [SAMPLE_WIDTH-1:0] early_i, early_q, late_i, late_q;
  wire [2*PAIR_WIDTH-1:0] pair_9;
  wire [1:0] pair_clipped_9, mean_clipped;
  wire [EDGE_BITS:0] pixel_9;
  wire last_9;
  assign {early_q, early_i, late_q, late_i} = {early_3, late_3};

  bt_conjugate_product #(
      .A_WIDTH(SAMPLE_WIDTH), .B_WIDTH(SAMPLE_WIDTH),
      .OUT_WIDTH(PAIR_WIDTH), .SHIFT(2 * SAMPLE_FRAC - PAIR_FRAC), .ROUNDING(PAIR_ROUNDING)
  ) pair (
      .clk(clk), .en(en), .valid(imaged_at[3]),
      .a_i(early_i), .a_q(early_q), .b_i(late_i), .b_q(late_q),
      .result_i(pair_9[0+:PAIR_WIDTH]), .result_q(pair_9[PAIR_WIDTH+:PAIR_WIDTH]),
      .clipped(pair_clipped_9)
  );

  bt_delay #(
      .WIDTH(EDGE_BITS + 2),
      .DEPTH(8)
  ) past_pair (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({last_1, pixel_1}),
      .delayed({last_9, pixel_9})
  );

  bt_pixel_means #(
      .PIXELS      (PIXELS),
      .LINES       (LINES - 1),
      .BINS        (`BT_IMAGE_WIDEST),
      .A_WIDTH     (PAIR_WIDTH),
      .A_MEAN_WIDTH(PRODUCT_WIDTH),
      .A_GAIN      (PRODUCT_FRAC - PAIR_FRAC),
      .B_WIDTH     (PAIR_WIDTH),
      .B_MEAN_WIDTH(PRODUCT_WIDTH),
      .B_GAIN      (PRODUCT_FRAC - PAIR_FRAC),
      .PIXEL_WIDTH (EDGE_BITS + 1)
  ) means (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({pixel_9, pair_9}),
      .s_axis_tvalid(valid_at[9]),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (last_9),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast),
      .clipped      (mean_clipped)
  );

  bt_saturation_counter #(
      .FLAGS(4)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (1'b1),
      .clipped({mean_clipped, en && imaged_at[9] ? pair_clipped_9 : 2'b00}),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
