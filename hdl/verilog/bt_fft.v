// The forward FFT of each line, in natural order, at one sample a clock (JPL D-79130, 6.3).
//
// One RAM undoes the core's bit-reversed order in place: each line is written into the addresses
// that the line before has just left, so lines use plain and reversed addresses in turn.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_fft #(
    parameter integer        LOG2_SIZE     = `BT_FFT_LOG2_SIZE,
    parameter integer        ADC_WIDTH     = `BT_ADC_WIDTH,
    parameter integer        WIDTH         = `BT_FFT_WIDTH,
    parameter integer        FRAC          = `BT_FFT_FRAC,
    parameter integer        TWIDDLE_WIDTH = `BT_TWIDDLE_WIDTH,
    parameter         [15:0] SHIFTS        = `BT_FFT_FORWARD_SHIFTS,
    parameter integer        ROUNDING      = `BT_FFT_ROUNDING
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire [2*ADC_WIDTH-1:0] s_axis_tdata,
    input  wire                   s_axis_tvalid,
    output wire                   s_axis_tready,
    input  wire                   s_axis_tlast,
    output wire [    2*WIDTH-1:0] m_axis_tdata,
    output wire                   m_axis_tvalid,
    input  wire                   m_axis_tready,
    output wire                   m_axis_tlast,
    output wire [           31:0] saturation_count
);
  localparam integer FLAGS = (LOG2_SIZE + 1) / 2 * 2 + 2;

  wire en, bin_valid;
  wire signed [WIDTH-1:0] bin_i, bin_q;
  wire [FLAGS-1:0] clipped;

  bt_fft_forward #(
      .LOG2_SIZE    (LOG2_SIZE),
      .ADC_WIDTH    (ADC_WIDTH),
      .WIDTH        (WIDTH),
      .FRAC         (FRAC),
      .TWIDDLE_WIDTH(TWIDDLE_WIDTH),
      .SHIFTS       (SHIFTS),
      .ROUNDING     (ROUNDING)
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
      .clipped      (clipped)
  );

  // A line is read at one bin a clock from the moment it is whole, so writing never overtakes.
  reg [LOG2_SIZE-1:0] write_position, read_position;
  reg reversed, reading, valid_1, last_1;
  wire [LOG2_SIZE-1:0] write_reversed, read_reversed;
  wire [2*WIDTH-1:0] bin_1;
  wire line_written = bin_valid && &write_position;

  genvar n;
  generate
    for (n = 0; n < LOG2_SIZE; n = n + 1) begin : g_reverse
      assign write_reversed[n] = write_position[LOG2_SIZE-1-n];
      assign read_reversed[n]  = read_position[LOG2_SIZE-1-n];
    end
  endgenerate

  always @(posedge clk) begin
    if (en) begin
      if (bin_valid) write_position <= write_position + 1'b1;
      if (reading) read_position <= read_position + 1'b1;
      if (line_written) reversed <= !reversed;
      reading <= line_written || (reading && !(&read_position));
      valid_1 <= reading;
      last_1  <= &read_position;
    end
    if (rst) begin
      write_position <= 0;
      read_position <= 0;
      reversed <= 1'b0;
      reading <= 1'b0;
      valid_1 <= 1'b0;
    end
  end

  bt_ram #(
      .WIDTH(2 * WIDTH),
      .DEPTH(1 << LOG2_SIZE)
  ) reorder (
      .clk          (clk),
      .write        (en && bin_valid),
      .write_address(reversed ? write_reversed : write_position),
      .write_data   ({bin_q, bin_i}),
      .read         (en),
      .read_address (reversed ? read_reversed : read_position),
      .read_data    (bin_1)
  );

  bt_skid_buffer #(
      .WIDTH(2 * WIDTH)
  ) skid (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (bin_1),
      .s_axis_tvalid(valid_1),
      .s_axis_tready(en),
      .s_axis_tlast (last_1),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );

  bt_saturation_counter #(
      .FLAGS(FLAGS)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (en),
      .clipped(clipped),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
