// The means of two signed values, a and b, over rectangular pixels: all the bins that name a pixel,
// in LINES lines of a swath. Sums are exact. A pixel with no bins is zero.
//
// In, from bit 0: a, b, and the bin's pixel, which is signed and never falls within a line. Bins
// outside 0 to PIXELS - 1 are dropped. Out: the two means of each pixel, during a row's last line.
// It takes a bin each clock, and stalls one clock for each empty pixel and after each line. In a
// row's last line it also waits for the serial dividers.
`timescale 1ns / 1ps
`default_nettype none

module bt_pixel_means #(
    parameter integer PIXELS       = 24,
    parameter integer LINES        = 18,
    parameter integer BINS         = 100,  // the most that a line can put in one pixel
    parameter integer A_WIDTH      = 16,
    parameter integer A_MEAN_WIDTH = 16,
    parameter integer A_GAIN       = 0,    // fraction bits that the mean has more than the value
    parameter integer B_WIDTH      = 16,
    parameter integer B_MEAN_WIDTH = 16,
    parameter integer B_GAIN       = 0,
    parameter integer PIXEL_WIDTH  = 6
) (
    input  wire                                   clk,
    input  wire                                   rst,
    input  wire [PIXEL_WIDTH+B_WIDTH+A_WIDTH-1:0] s_axis_tdata,
    input  wire                                   s_axis_tvalid,
    output wire                                   s_axis_tready,
    input  wire                                   s_axis_tlast,
    output wire [  B_MEAN_WIDTH+A_MEAN_WIDTH-1:0] m_axis_tdata,
    output wire                                   m_axis_tvalid,
    input  wire                                   m_axis_tready,
    output wire                                   m_axis_tlast,
    output wire [                            1:0] clipped         // one clock for each clipped mean
);
  generate
    if (PIXELS < 1 || LINES < 1 || BINS < 1 || PIXEL_WIDTH <= $clog2(PIXELS + 2)) begin : g_check
      bt_error_needs_positive_sizes_and_a_pixel_width_that_reaches_past_the_grid error ();
    end
  endgenerate

  localparam integer COUNT_WIDTH = $clog2(BINS * LINES + 1);
  localparam integer A_SUM = A_WIDTH + COUNT_WIDTH;
  localparam integer B_SUM = B_WIDTH + COUNT_WIDTH;
  localparam integer SUMS = COUNT_WIDTH + B_SUM + A_SUM;
  localparam integer ADDRESS_BITS = $clog2(2 * PIXELS);
  localparam integer LINE_BITS = $clog2(2 * LINES + 1);
  localparam integer LAST_PIXEL = PIXELS - 1;
  localparam integer LAST_ADDRESS = 2 * PIXELS - 1;
  localparam integer LAST_LINE = 2 * LINES - 1;

  // Stage 0: close each pixel that the input has passed, and all the rest at the end of a line.
  wire [A_WIDTH-1:0] a;
  wire [B_WIDTH-1:0] b;
  wire signed [PIXEL_WIDTH-1:0] target;
  wire valid, last, en;

  reg signed [PIXEL_WIDTH-1:0] pixel, next_pixel;  // the open one, and the next
  reg [ADDRESS_BITS-1:0] address;
  reg [LINE_BITS-1:0] line;  // of both swaths
  reg line_ended, beyond;  // beyond: every pixel is closed

  wire close = !beyond && (line_ended || (valid && target > pixel));
  wire take = valid && !line_ended && (beyond || target <= next_pixel);
  wire restart = line_ended && beyond;

  bt_skid_buffer #(
      .WIDTH(PIXEL_WIDTH + B_WIDTH + A_WIDTH)
  ) in (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (s_axis_tdata),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (s_axis_tlast),
      .m_axis_tdata ({target, b, a}),
      .m_axis_tvalid(valid),
      .m_axis_tready(en && take),
      .m_axis_tlast (last)
  );

  always @(posedge clk) begin
    if (en) begin
      if (take) line_ended <= last;
      if (close) begin
        pixel <= next_pixel;
        next_pixel <= next_pixel + 1'b1;
        beyond <= pixel == LAST_PIXEL[PIXEL_WIDTH-1:0];
        address <= address == LAST_ADDRESS[ADDRESS_BITS-1:0] ? 0 : address + 1'b1;
      end
      if (restart) line <= line == LAST_LINE[LINE_BITS-1:0] ? 0 : line + 1'b1;
    end
    if (rst || (en && restart)) begin
      pixel <= 0;
      next_pixel <= 1;
      beyond <= 1'b0;
      line_ended <= 1'b0;
    end
    if (rst) begin
      address <= 0;
      line <= 0;
    end
  end

  // Stage 2 sums along the line. Stage 3 adds a closed pixel to its row, which a RAM keeps.
  reg add_1, clear_1, first_line_1;
  reg [3:1] close_at, last_line_at;
  reg [ADDRESS_BITS-1:0] address_1, address_2, address_3;
  reg [A_WIDTH-1:0] a_1;
  reg [B_WIDTH-1:0] b_1;
  reg [A_SUM-1:0] open_a, line_a_2, row_a_2, row_a_3;
  reg [B_SUM-1:0] open_b, line_b_2, row_b_2, row_b_3;
  reg [COUNT_WIDTH-1:0] open_count, line_count_2, row_count_2, row_count_3;
  wire [SUMS-1:0] row_1;

  bt_ram #(
      .WIDTH(SUMS),
      .DEPTH(2 * PIXELS)
  ) rows (
      .clk          (clk),
      .write        (close_at[3]),
      .write_address(address_3),
      .write_data   ({row_count_3, row_b_3, row_a_3}),
      .read         (en && close),
      .read_address (address),
      .read_data    (row_1)
  );

  always @(posedge clk) begin
    if (en) begin
      add_1 <= take && !target[PIXEL_WIDTH-1];
      clear_1 <= close || restart;
      first_line_1 <= line < 2;
      close_at <= {close_at[2:1], close};
      last_line_at <= {last_line_at[2:1], line >> 1 == LAST_LINE[LINE_BITS-1:0] >> 1};
      {address_3, address_2, address_1} <= {address_2, address_1, address};
      if (valid) {b_1, a_1} <= {b, a};

      if (add_1) begin
        open_a <= (clear_1 ? 0 : open_a) + {{COUNT_WIDTH{a_1[A_WIDTH-1]}}, a_1};
        open_b <= (clear_1 ? 0 : open_b) + {{COUNT_WIDTH{b_1[B_WIDTH-1]}}, b_1};
        open_count <= (clear_1 ? 0 : open_count) + 1'b1;
      end else if (clear_1) begin
        {open_count, open_b, open_a} <= 0;
      end
      if (close_at[1]) begin
        {line_count_2, line_b_2, line_a_2} <= {open_count, open_b, open_a};
        {row_count_2, row_b_2, row_a_2} <= first_line_1 ? 0 : row_1;
      end

      if (close_at[2]) begin
        row_a_3 <= row_a_2 + line_a_2;
        row_b_3 <= row_b_2 + line_b_2;
        row_count_3 <= row_count_2 + line_count_2;
      end
    end
    if (rst) begin
      add_1 <= 1'b0;
      clear_1 <= 1'b1;
      close_at <= 0;
    end
  end

  // The two dividers start together, and the quicker one waits for the other.
  wire a_ready, b_ready, a_valid, b_valid, a_clipped, b_clipped, out_ready;
  wire [A_MEAN_WIDTH-1:0] a_mean;
  wire [B_MEAN_WIDTH-1:0] b_mean;
  reg [PIXEL_WIDTH-1:0] out_pixel;

  wire complete_3 = close_at[3] && last_line_at[3];
  assign en = !complete_3 || (a_ready && b_ready);
  wire leaves = a_valid && b_valid && out_ready;
  wire out_last = out_pixel == LAST_PIXEL[PIXEL_WIDTH-1:0];
  assign clipped = leaves ? {b_clipped, a_clipped} : 2'b00;

  bt_mean #(
      .VALUE_WIDTH(A_WIDTH),
      .COUNT_WIDTH(COUNT_WIDTH),
      .OUT_WIDTH  (A_MEAN_WIDTH),
      .GAIN       (A_GAIN),
      .SERIAL     (1)
  ) mean_a (
      .clk      (clk),
      .rst      (rst),
      .en       (!a_valid || leaves),
      .in_valid (complete_3 && b_ready),
      .in_ready (a_ready),
      .sum      (row_a_3),
      .count    (row_count_3),
      .out_valid(a_valid),
      .mean     (a_mean),
      .clipped  (a_clipped)
  );

  bt_mean #(
      .VALUE_WIDTH(B_WIDTH),
      .COUNT_WIDTH(COUNT_WIDTH),
      .OUT_WIDTH  (B_MEAN_WIDTH),
      .GAIN       (B_GAIN),
      .SERIAL     (1)
  ) mean_b (
      .clk      (clk),
      .rst      (rst),
      .en       (!b_valid || leaves),
      .in_valid (complete_3 && a_ready),
      .in_ready (b_ready),
      .sum      (row_b_3),
      .count    (row_count_3),
      .out_valid(b_valid),
      .mean     (b_mean),
      .clipped  (b_clipped)
  );

  always @(posedge clk)
    if (rst) out_pixel <= 0;
    else if (leaves) out_pixel <= out_last ? 0 : out_pixel + 1'b1;

  bt_skid_buffer #(
      .WIDTH(B_MEAN_WIDTH + A_MEAN_WIDTH)
  ) out (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({b_mean, a_mean}),
      .s_axis_tvalid(a_valid && b_valid),
      .s_axis_tready(out_ready),
      .s_axis_tlast (out_last),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );
endmodule

`default_nettype wire
