// Range compression of one channel (JPL D-79130, 6.3): the core, and its reference functions.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_range_compressor #(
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
    parameter integer        LUT_WORDS       = 512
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
    input  wire                         table_write,
    input  wire [          LOG2_SIZE:0] table_address,
    input  wire [2*REFERENCE_WIDTH-1:0] table_data,
    output wire [                 31:0] saturation_count
);
  wire table_read, table_advance;
  wire [LOG2_SIZE:0] table_read_address;
  wire [2*REFERENCE_WIDTH-1:0] table_read_data;

  bt_paged_ram #(.WIDTH(2 * REFERENCE_WIDTH), .DEPTH(2 << LOG2_SIZE)) references (
      .clk(clk), .write(table_write), .write_address(table_address), .write_data(table_data),
      .read(table_read), .read_address(table_read_address), .advance(table_advance),
      .read_data(table_read_data)
  );

  bt_range_compressor_core #(
      .LOG2_SIZE(LOG2_SIZE), .BINS(BINS), .ADC_WIDTH(ADC_WIDTH), .WIDTH(WIDTH), .FRAC(FRAC),
      .ROUNDING(ROUNDING), .TWIDDLE_WIDTH(TWIDDLE_WIDTH), .FORWARD_SHIFTS(FORWARD_SHIFTS),
      .INVERSE_SHIFTS(INVERSE_SHIFTS), .REFERENCE_WIDTH(REFERENCE_WIDTH),
      .REFERENCE_FRAC(REFERENCE_FRAC), .OUT_WIDTH(OUT_WIDTH), .OUT_SHIFT(OUT_SHIFT),
      .OUT_ROUNDING(OUT_ROUNDING), .LUT_WORDS(LUT_WORDS), .TABLE_LATENCY(2)
  ) core (
      .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast), .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
      .table_read(table_read), .table_read_address(table_read_address),
      .table_advance(table_advance), .table_read_data(table_read_data),
      .saturation_count(saturation_count)
  );
endmodule

`default_nettype wire
