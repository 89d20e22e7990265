// The forward twiddle factors of a radix-4 pass, in the order of its samples. Quarter k of a span
// takes exp(-2*pi*j*m*n/span) at its sample n, with m = 0, 2, 1, 3.
// The pipeline fills itself after reset, sooner than a sample can arrive, then moves on each
// `step`.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_fft_twiddle #(
    parameter integer LOG2_SIZE = `BT_FFT_LOG2_SIZE,
    parameter integer LOG2_SPAN = `BT_FFT_LOG2_SIZE,
    parameter integer WIDTH     = `BT_TWIDDLE_WIDTH
) (
    input  wire               clk,
    input  wire               rst,
    input  wire               step,
    output wire [2*WIDTH-1:0] twiddle  // Q above I
);
  localparam integer PAGE = (LOG2_SIZE - LOG2_SPAN) / 2;
  // The longest tables hold a quarter turn. The rest are smaller than the logic to unfold them.
  localparam FOLDED = PAGE < `BT_FFT_FOLDED_PASSES;
  localparam integer ADDRESS_WIDTH = FOLDED ? LOG2_SPAN - 2 : LOG2_SPAN;

  reg [LOG2_SPAN-1:0] position;
  reg [2:0] filling;
  wire advance = step || filling[0];
  wire [ADDRESS_WIDTH-1:0] address;
  wire [2*WIDTH-1:0] word_1;

  always @(posedge clk)
    if (rst) begin
      position <= 0;
      filling  <= FOLDED ? 3'b111 : 3'b001;
    end else if (advance) begin
      position <= position + 1'b1;
      filling  <= filling >> 1;
    end

  bt_twiddle_rom #(
      .PAGE         (PAGE),
      .ADDRESS_WIDTH(ADDRESS_WIDTH)
  ) rom (
      .clk    (clk),
      .en     (advance),
      .address(address),
      .data   (word_1)
  );

  generate
    if (LOG2_SIZE != `BT_FFT_LOG2_SIZE || WIDTH != `BT_TWIDDLE_WIDTH) begin : g_check
      bt_error_twiddle_rom_was_generated_for_another_size_or_width error ();
    end else if (FOLDED) begin : g_folded
      wire [1:0] multiple = {position[LOG2_SPAN-2], position[LOG2_SPAN-1]};
      reg [LOG2_SPAN-1:0] exponent;
      reg [1:0] quadrant_1, quadrant_2;  // never 3
      reg [WIDTH-1:0] i_2, q_2, i_3, q_3;
      assign address = exponent[ADDRESS_WIDTH-1:0];
      assign twiddle = {q_3, i_3};

      always @(posedge clk) begin
        if (advance) begin
          if (&position[ADDRESS_WIDTH-1:0]) exponent <= 0;
          else exponent <= exponent + {{ADDRESS_WIDTH{1'b0}}, multiple};
          quadrant_1 <= exponent[LOG2_SPAN-1-:2];
          quadrant_2 <= quadrant_1;
          {q_2, i_2} <= word_1;
          // Each quadrant is a turn by -j. The one of a negation is added after the choice.
          i_3 <= (quadrant_2[0] ? q_2 : quadrant_2[1] ? ~i_2 : i_2) + (quadrant_2[1] ? 1 : 0);
          q_3 <= (quadrant_2[0] ? ~i_2 : quadrant_2[1] ? ~q_2 : q_2) + (quadrant_2 != 0 ? 1 : 0);
        end
        if (rst) exponent <= 0;
      end
    end else begin : g_whole
      assign address = position;
      assign twiddle = word_1;
    end
  endgenerate
endmodule

`default_nettype wire
