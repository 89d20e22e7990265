// One pass of the FFT: two exact butterfly stages (one, if the span is 2), a twiddle factor, and a
// single round-and-saturate. A forward pass ends with its own twiddles; an inverse pass, with the
// conjugates of the next one's.
`timescale 1ns / 1ps
`default_nettype none

module bt_fft_pass #(
    parameter integer LOG2_SIZE     = 13,
    parameter integer LOG2_SPAN     = 13,
    parameter integer INVERSE       = 0,
    parameter integer IN_WIDTH      = 23,
    parameter integer WIDTH         = 23,
    parameter integer TWIDDLE_WIDTH = 18,  // two integer bits
    parameter integer SHIFT         = 1,   // bits dropped, besides the twiddle's fraction
    parameter integer ROUNDING      = 3,
    parameter integer LUT_WORDS     = 64
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       en,
    input  wire                       in_valid,
    input  wire signed [IN_WIDTH-1:0] in_i,
    input  wire signed [IN_WIDTH-1:0] in_q,
    output wire                       out_valid,
    output wire signed [   WIDTH-1:0] out_i,
    output wire signed [   WIDTH-1:0] out_q,
    output wire        [         1:0] clipped
);
  localparam integer SUM_WIDTH = LOG2_SPAN > 1 ? IN_WIDTH + 2 : IN_WIDTH + 1;
  localparam integer LOG2_PERIOD = INVERSE != 0 ? LOG2_SPAN + 2 : LOG2_SPAN;

  wire half_valid, sum_valid;
  wire signed [IN_WIDTH:0] half_i, half_q;
  wire signed [SUM_WIDTH-1:0] sum_i, sum_q;

  bt_fft_butterfly #(
      .IN_WIDTH  (IN_WIDTH),
      .LUT_WORDS (LUT_WORDS),
      .LOG2_DELAY(INVERSE != 0 && LOG2_SPAN > 1 ? LOG2_SPAN - 2 : LOG2_SPAN - 1)
  ) butterfly_1 (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (in_valid),
      .in_i     (in_i),
      .in_q     (in_q),
      .out_valid(half_valid),
      .out_i    (half_i),
      .out_q    (half_q)
  );

  generate
    if (LOG2_SPAN > 1) begin : g_radix_4
      bt_fft_butterfly #(
          .IN_WIDTH  (IN_WIDTH + 1),
          .LUT_WORDS (LUT_WORDS),
          .LOG2_DELAY(INVERSE != 0 ? LOG2_SPAN - 1 : LOG2_SPAN - 2),
          .TURN      (INVERSE != 0 ? 1 : -1)
      ) butterfly_2 (
          .clk      (clk),
          .rst      (rst),
          .en       (en),
          .in_valid (half_valid),
          .in_i     (half_i),
          .in_q     (half_q),
          .out_valid(sum_valid),
          .out_i    (sum_i),
          .out_q    (sum_q)
      );
    end else begin : g_radix_2
      assign sum_valid = half_valid;
      assign sum_i = half_i;
      assign sum_q = half_q;
    end

    if (LOG2_PERIOD > 2 && LOG2_PERIOD <= LOG2_SIZE) begin : g_twiddled
      wire [2*TWIDDLE_WIDTH-1:0] twiddle;

      bt_fft_twiddle #(
          .LOG2_SIZE(LOG2_SIZE),
          .LOG2_SPAN(LOG2_PERIOD),
          .WIDTH    (TWIDDLE_WIDTH)
      ) twiddles (
          .clk    (clk),
          .rst    (rst),
          .step   (en && sum_valid),
          .twiddle(twiddle)
      );

      bt_fft_product #(
          .IN_WIDTH         (SUM_WIDTH),
          .COEFFICIENT_WIDTH(TWIDDLE_WIDTH),
          .OUT_WIDTH        (WIDTH),
          .CONJUGATE        (INVERSE),
          .SHIFT            (SHIFT + TWIDDLE_WIDTH - 2),
          .ROUNDING         (ROUNDING),
          .TWIDDLE          (1)
      ) product (
          .clk        (clk),
          .rst        (rst),
          .en         (en),
          .in_valid   (sum_valid),
          .in_i       (sum_i),
          .in_q       (sum_q),
          .coefficient(twiddle),
          .out_valid  (out_valid),
          .out_i      (out_i),
          .out_q      (out_q),
          .clipped    (clipped)
      );
    end else begin : g_last
      // Every twiddle of the last pass is one.
      bt_complex_resize #(
          .IN_WIDTH (SUM_WIDTH),
          .OUT_WIDTH(WIDTH),
          .SHIFT    (SHIFT),
          .ROUNDING (ROUNDING)
      ) resizer (
          .clk      (clk),
          .rst      (rst),
          .en       (en),
          .in_valid (sum_valid),
          .in_i     (sum_i),
          .in_q     (sum_q),
          .out_valid(out_valid),
          .out_i    (out_i),
          .out_q    (out_q),
          .clipped  (clipped)
      );
    end
  endgenerate
endmodule

`default_nettype wire
