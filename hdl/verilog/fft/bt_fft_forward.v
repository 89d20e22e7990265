// Lines of ADC samples to bit-reversed spectra. A line ends at tlast or at the FFT size, whichever
// comes first; the input waits while zeros fill the rest.
`timescale 1ns / 1ps
`default_nettype none

module bt_fft_forward #(
    parameter integer        LOG2_SIZE     = 13,
    parameter integer        ADC_WIDTH     = 12,  // one integer bit
    parameter integer        WIDTH         = 23,
    parameter integer        FRAC          = 16,
    parameter integer        TWIDDLE_WIDTH = 18,
    parameter         [15:0] SHIFTS        = 0,
    parameter integer        ROUNDING      = 3,
    parameter integer        LUT_WORDS     = 64
) (
    input  wire                                clk,
    input  wire                                rst,
    input  wire                                en,
    input  wire        [      2*ADC_WIDTH-1:0] s_axis_tdata,
    input  wire                                s_axis_tvalid,
    output wire                                s_axis_tready,
    input  wire                                s_axis_tlast,
    output wire                                out_valid,
    output wire signed [            WIDTH-1:0] out_i,
    output wire signed [            WIDTH-1:0] out_q,
    output wire        [(LOG2_SIZE+1)/2*2+1:0] clipped         // two flags a pass, and the input's
);
  // The first pass has the longest delays. If the word holds every ADC code, that pass takes the
  // codes as they are, and appends their zeros only as it rounds.
  localparam NARROW = WIDTH > FRAC && FRAC >= ADC_WIDTH - 1;
  localparam integer FIRST_WIDTH = NARROW ? ADC_WIDTH : WIDTH;
  localparam integer FIRST_FRAC = NARROW ? ADC_WIDTH - 1 : FRAC;

  reg [LOG2_SIZE-1:0] position;
  reg padding;
  wire valid = padding || s_axis_tvalid;
  wire [2*ADC_WIDTH-1:0] sample = padding ? 0 : s_axis_tdata;
  assign s_axis_tready = en && !padding;

  always @(posedge clk)
    if (rst) begin
      position <= 0;
      padding  <= 1'b0;
    end else if (en && valid) begin
      position <= position + 1'b1;
      padding  <= !(&position) && (padding || s_axis_tlast);
    end

  wire valid_1;
  wire signed [FIRST_WIDTH-1:0] i_1, q_1;

  bt_complex_resize #(
      .IN_WIDTH (ADC_WIDTH),
      .OUT_WIDTH(FIRST_WIDTH),
      .SHIFT    (ADC_WIDTH - 1 - FIRST_FRAC),
      .ROUNDING (ROUNDING)
  ) resizer (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (valid),
      .in_i     (sample[0+:ADC_WIDTH]),
      .in_q     (sample[ADC_WIDTH+:ADC_WIDTH]),
      .out_valid(valid_1),
      .out_i    (i_1),
      .out_q    (q_1),
      .clipped  (clipped[1:0])
  );

  bt_fft_core #(
      .LOG2_SIZE    (LOG2_SIZE),
      .IN_WIDTH     (FIRST_WIDTH),
      .IN_SHIFT     (FIRST_FRAC - FRAC),
      .WIDTH        (WIDTH),
      .TWIDDLE_WIDTH(TWIDDLE_WIDTH),
      .SHIFTS       (SHIFTS),
      .ROUNDING     (ROUNDING),
      .LUT_WORDS    (LUT_WORDS)
  ) core (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (valid_1),
      .in_i     (i_1),
      .in_q     (q_1),
      .out_valid(out_valid),
      .out_i    (out_i),
      .out_q    (out_q),
      .clipped  (clipped[(LOG2_SIZE+1)/2*2+1:2])
  );
endmodule

`default_nettype wire
