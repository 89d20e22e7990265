// Range compression of one channel: FFT, reference function, inverse FFT, throwaway
// (JPL D-79130, 6.3). Lines can follow each other every 2**LOG2_SIZE clocks.
//
// The spectrum stays in bit-reversed order between the two transforms, so nothing is reordered. The
// references are uploaded in natural order, left then right, and read at reversed addresses.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_range_compressor_core #(
    parameter integer        LOG2_SIZE       = `BT_FFT_LOG2_SIZE,
    parameter integer        BINS            = `BT_BINS,
    parameter integer        ADC_WIDTH       = `BT_ADC_WIDTH,
    parameter integer        WIDTH           = `BT_FFT_WIDTH,
    parameter integer        FRAC            = `BT_FFT_FRAC,
    parameter integer        ROUNDING        = `BT_FFT_ROUNDING,
    parameter integer        TWIDDLE_WIDTH   = `BT_TWIDDLE_WIDTH,
    parameter         [15:0] FORWARD_SHIFTS  = `BT_FFT_FORWARD_SHIFTS,
    parameter         [15:0] INVERSE_SHIFTS  = `BT_FFT_INVERSE_SHIFTS,
    parameter integer        REFERENCE_WIDTH = `BT_REFERENCE_WIDTH,
    parameter integer        REFERENCE_FRAC  = `BT_REFERENCE_FRAC,
    parameter integer        OUT_WIDTH       = `BT_COMPRESSED_WIDTH,
    parameter integer        OUT_SHIFT       = `BT_COMPRESSED_SHIFT,  // includes the inverse's 1/N
    parameter integer        OUT_ROUNDING    = `BT_COMPRESSED_ROUNDING,
    // Delay lines up to this long are made of LUTs, since the top is short of block RAM.
    parameter integer        LUT_WORDS       = 512,
    // 1 if the table is read as a bt_ram is, and 2 if as a bt_paged_ram is.
    parameter integer        TABLE_LATENCY   = 1
) (
    input  wire                         clk,
    input  wire                         rst,
    input  wire [      2*ADC_WIDTH-1:0] s_axis_tdata,
    input  wire                         s_axis_tvalid,
    output wire                         s_axis_tready,
    input  wire                         s_axis_tlast,
    output wire [      2*OUT_WIDTH-1:0] m_axis_tdata,
    output wire                         m_axis_tvalid,
    input  wire                         m_axis_tready,
    output wire                         m_axis_tlast,
    output wire                         table_read,
    output wire [          LOG2_SIZE:0] table_read_address,
    input  wire [2*REFERENCE_WIDTH-1:0] table_read_data,
    output wire [                 31:0] saturation_count,
    output wire                         table_advance
);
  localparam integer CORE_FLAGS = (LOG2_SIZE + 1) / 2 * 2;
  localparam integer LAST_BIN = BINS - 1;

  generate
    if (BINS < 1 || BINS > 1 << LOG2_SIZE) begin : g_check
      bt_error_bins_must_be_1_to_the_fft_size error ();
    end
  endgenerate

  wire en, bin_valid, filtered_valid, sample_valid, kept_valid;
  wire signed [WIDTH-1:0] bin_i, bin_q, filtered_i, filtered_q, sample_i, sample_q;
  wire signed [OUT_WIDTH-1:0] kept_i, kept_q;
  wire [CORE_FLAGS+1:0] forward_clipped;
  wire [CORE_FLAGS-1:0] inverse_clipped;
  wire [1:0] filter_clipped, output_clipped;

  bt_fft_forward #(
      .LOG2_SIZE    (LOG2_SIZE),
      .ADC_WIDTH    (ADC_WIDTH),
      .WIDTH        (WIDTH),
      .FRAC         (FRAC),
      .TWIDDLE_WIDTH(TWIDDLE_WIDTH),
      .SHIFTS       (FORWARD_SHIFTS),
      .ROUNDING     (ROUNDING),
      .LUT_WORDS    (LUT_WORDS)
  ) forward (
      .clk          (clk),
      .rst          (rst),
      .en           (en),
      .s_axis_tdata (s_axis_tdata),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (s_axis_tlast),
      .out_valid    (bin_valid),
      .out_i        (bin_i),
      .out_q        (bin_q),
      .clipped      (forward_clipped)
  );

  // Reference function.
  reg [LOG2_SIZE:0] bin_position;  // the top bit is the swath
  wire paired_valid;
  wire signed [WIDTH-1:0] paired_i, paired_q;
  wire [LOG2_SIZE-1:0] frequency;

  genvar n;
  generate
    for (n = 0; n < LOG2_SIZE; n = n + 1) begin : g_reverse
      assign frequency[n] = bin_position[LOG2_SIZE-1-n];
    end
  endgenerate

  assign table_read = en && bin_valid;
  assign table_read_address = {bin_position[LOG2_SIZE], frequency};
  assign table_advance = en;

  always @(posedge clk)
    if (rst) bin_position <= 0;
    else if (table_read) bin_position <= bin_position + 1'b1;

  bt_delay #(.WIDTH(1), .DEPTH(TABLE_LATENCY)) valid_delay (
      .clk(clk), .rst(rst), .en(en), .value(bin_valid), .delayed(paired_valid)
  );

  bt_delay #(.WIDTH(2 * WIDTH), .DEPTH(TABLE_LATENCY)) bin_delay (
      .clk(clk), .rst(1'b0), .en(en), .value({bin_q, bin_i}), .delayed({paired_q, paired_i})
  );

  bt_fft_product #(
      .IN_WIDTH         (WIDTH),
      .COEFFICIENT_WIDTH(REFERENCE_WIDTH),
      .OUT_WIDTH        (WIDTH),
      .SHIFT            (REFERENCE_FRAC),
      .ROUNDING         (ROUNDING)
  ) filter (
      .clk        (clk),
      .rst        (rst),
      .en         (en),
      .in_valid   (paired_valid),
      .in_i       (paired_i),
      .in_q       (paired_q),
      .coefficient(table_read_data),
      .out_valid  (filtered_valid),
      .out_i      (filtered_i),
      .out_q      (filtered_q),
      .clipped    (filter_clipped)
  );

  bt_fft_core #(
      .LOG2_SIZE    (LOG2_SIZE),
      .INVERSE      (1),
      .IN_WIDTH     (WIDTH),
      .WIDTH        (WIDTH),
      .TWIDDLE_WIDTH(TWIDDLE_WIDTH),
      .SHIFTS       (INVERSE_SHIFTS),
      .ROUNDING     (ROUNDING),
      .LUT_WORDS    (LUT_WORDS)
  ) inverse (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (filtered_valid),
      .in_i     (filtered_i),
      .in_q     (filtered_q),
      .out_valid(sample_valid),
      .out_i    (sample_i),
      .out_q    (sample_q),
      .clipped  (inverse_clipped)
  );

  // Throwaway: the samples after BINS have wrapped around the circular convolution.
  reg [LOG2_SIZE-1:0] sample_position;
  reg keeping, kept_last;
  wire last = sample_position == LAST_BIN[LOG2_SIZE-1:0];

  always @(posedge clk) begin
    if (en && sample_valid) begin
      sample_position <= sample_position + 1'b1;
      keeping <= &sample_position || (keeping && !last);
      kept_last <= last;
    end
    if (rst) begin
      sample_position <= 0;
      keeping <= 1'b1;
    end
  end

  bt_complex_resize #(
      .IN_WIDTH (WIDTH),
      .OUT_WIDTH(OUT_WIDTH),
      .SHIFT    (OUT_SHIFT),
      .ROUNDING (OUT_ROUNDING)
  ) keep (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (sample_valid && keeping),
      .in_i     (sample_i),
      .in_q     (sample_q),
      .out_valid(kept_valid),
      .out_i    (kept_i),
      .out_q    (kept_q),
      .clipped  (output_clipped)
  );

  bt_skid_buffer #(
      .WIDTH(2 * OUT_WIDTH)
  ) skid (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({kept_q, kept_i}),
      .s_axis_tvalid(kept_valid),
      .s_axis_tready(en),
      .s_axis_tlast (kept_last),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );

  bt_saturation_counter #(
      .FLAGS(2 * CORE_FLAGS + 6)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (en),
      .clipped({output_clipped, inverse_clipped, filter_clipped, forward_clipped}),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
