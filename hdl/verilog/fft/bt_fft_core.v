// The passes of one direction of the radix-2^2 FFT, with no reordering. The forward transform
// leaves its bins in bit-reversed order, and the inverse takes them so.
`timescale 1ns / 1ps
`default_nettype none

module bt_fft_core #(
    parameter integer        LOG2_SIZE     = 13,
    parameter integer        INVERSE       = 0,
    parameter integer        IN_WIDTH      = 23,
    parameter integer        IN_SHIFT      = 0,  // fraction bits of the input, less those of WIDTH
    parameter integer        WIDTH         = 23,
    parameter integer        TWIDDLE_WIDTH = 18,
    parameter         [15:0] SHIFTS        = 0,  // halvings: two bits a pass, the first lowest
    parameter integer        ROUNDING      = 3,
    parameter integer        LUT_WORDS     = 64  // a longer delay line asks for block RAM
) (
    input  wire                                  clk,
    input  wire                                  rst,
    input  wire                                  en,
    input  wire                                  in_valid,
    input  wire signed [           IN_WIDTH-1:0] in_i,
    input  wire signed [           IN_WIDTH-1:0] in_q,
    output wire                                  out_valid,
    output wire signed [              WIDTH-1:0] out_i,
    output wire signed [              WIDTH-1:0] out_q,
    output wire        [  (LOG2_SIZE+1)/2*2-1:0] clipped     // two flags a pass
);
  localparam integer PASSES = (LOG2_SIZE + 1) / 2;

  genvar n;
  generate
    if (LOG2_SIZE < 7 || LOG2_SIZE > 16) begin : g_check
      bt_error_needs_log2_size_7_to_16 error ();
    end

    for (n = 0; n < PASSES; n = n + 1) begin : g_pass
      localparam integer FROM_WIDTH = n == 0 ? IN_WIDTH : WIDTH;
      localparam integer HALVINGS = {30'd0, SHIFTS[2*n+:2]};
      wire from_valid, valid;
      wire signed [FROM_WIDTH-1:0] from_i, from_q;
      wire signed [WIDTH-1:0] i, q;

      if (n == 0) begin : g_first
        assign from_valid = in_valid;
        assign from_i = in_i;
        assign from_q = in_q;
      end else begin : g_later
        assign from_valid = g_pass[n-1].valid;
        assign from_i = g_pass[n-1].i;
        assign from_q = g_pass[n-1].q;
      end

      bt_fft_pass #(
          .LOG2_SIZE    (LOG2_SIZE),
          .LOG2_SPAN    (LOG2_SIZE - 2 * (INVERSE != 0 ? PASSES - 1 - n : n)),
          .INVERSE      (INVERSE),
          .IN_WIDTH     (FROM_WIDTH),
          .WIDTH        (WIDTH),
          .TWIDDLE_WIDTH(TWIDDLE_WIDTH),
          .SHIFT        (n == 0 ? HALVINGS + IN_SHIFT : HALVINGS),
          .ROUNDING     (ROUNDING),
          .LUT_WORDS    (LUT_WORDS)
      ) pass (
          .clk      (clk),
          .rst      (rst),
          .en       (en),
          .in_valid (from_valid),
          .in_i     (from_i),
          .in_q     (from_q),
          .out_valid(valid),
          .out_i    (i),
          .out_q    (q),
          .clipped  (clipped[2*n+:2])
      );
    end
  endgenerate

  assign out_valid = g_pass[PASSES-1].valid;
  assign out_i = g_pass[PASSES-1].i;
  assign out_q = g_pass[PASSES-1].q;
endmodule

`default_nettype wire
