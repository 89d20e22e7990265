// One exact radix-2 stage with delay feedback. Of each 2*DELAY samples, the first half waits in
// memory for the second. The sums leave at once, and the differences take the first half's place.
// They leave next, one a clock, whether or not more samples come: no line needs another behind it.
`timescale 1ns / 1ps
`default_nettype none

module bt_fft_butterfly #(
    parameter integer IN_WIDTH   = 23,
    parameter integer LOG2_DELAY = 4,
    parameter integer LUT_WORDS  = 64,  // a longer delay asks for block RAM
    // The second stage of a pass turns the last quarter of each span: by -j (-1) in the forward
    // transform, whose span is 4*DELAY, and by +j (1) in the inverse, whose span is 2*DELAY.
    parameter integer TURN       = 0
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       en,
    input  wire                       in_valid,
    input  wire signed [IN_WIDTH-1:0] in_i,
    input  wire signed [IN_WIDTH-1:0] in_q,
    output reg                        out_valid,
    output reg signed  [  IN_WIDTH:0] out_i,
    output reg signed  [  IN_WIDTH:0] out_q
);
  localparam integer WIDTH = IN_WIDTH + 1;
  localparam integer TOP = TURN < 0 ? LOG2_DELAY + 1 : LOG2_DELAY;
  localparam integer ADDRESS_BITS = LOG2_DELAY > 0 ? LOG2_DELAY : 1;
  // Block RAM needs a clock to itself. A short memory is read a stage later.
  localparam READ_EARLY = LOG2_DELAY > 5;
  /* verilator lint_off UNUSEDPARAM */  // only synthesis reads the attributes
  localparam IN_LUTS = !READ_EARLY || 1 << LOG2_DELAY <= LUT_WORDS;
  localparam VIVADO = IN_LUTS ? "distributed" : "block";
  localparam QUARTUS = IN_LUTS ? "MLAB" : "M20K";
  localparam SYNPLIFY = IN_LUTS ? "distributed" : "block_ram";
  /* verilator lint_on UNUSEDPARAM */

  (* ram_style = VIVADO, ramstyle = QUARTUS, syn_ramstyle = SYNPLIFY *)
  reg [2*WIDTH-1:0] memory[0:(1<<ADDRESS_BITS)-1];
  reg [TOP:0] position;
  reg [LOG2_DELAY:0] read_position;  // first halves, then differences

  wire second = in_valid && position[LOG2_DELAY];
  wire drain = read_position[LOG2_DELAY];
  wire turn = &position[TOP-:(TURN != 0 ? 2 : 1)];

  localparam integer VALID = 0, SECOND = 1, DRAIN = 2;
  reg [2:0] state_1, state_2;
  reg [ADDRESS_BITS-1:0] write_address_1, write_address_2, read_address_1;
  reg signed [IN_WIDTH-1:0] i_1, q_1;
  reg signed [WIDTH-1:0] i_2, q_2, held_i_2, held_q_2;
  reg [2*WIDTH-1:0] held_1;

  wire [2:0] state_0 = {drain, second, in_valid};
  wire reading = second || drain;
  wire busy = en && {drain, in_valid, state_1, state_2, out_valid} != 0;

  always @(posedge clk) begin
    if (busy) begin
      state_1 <= state_0;
      if (in_valid) begin
        position <= position + 1'b1;
        write_address_1 <= position[ADDRESS_BITS-1:0];
        // A turned sample is a difference, so it is never the most negative code. Adding the
        // one of the negation after the choice halves the LUTs.
        if (TURN == 0) begin
          i_1 <= in_i;
          q_1 <= in_q;
        end else if (TURN < 0) begin
          i_1 <= turn ? in_q : in_i;
          q_1 <= (turn ? ~in_i : in_q) + (turn ? 1 : 0);
        end else begin
          i_1 <= (turn ? ~in_q : in_i) + (turn ? 1 : 0);
          q_1 <= turn ? in_i : in_q;
        end
      end
      if (reading) begin
        read_position <= read_position + 1'b1;
        if (READ_EARLY) held_1 <= memory[read_position[ADDRESS_BITS-1:0]];
        else read_address_1 <= read_position[ADDRESS_BITS-1:0];
      end

      state_2 <= state_1;
      write_address_2 <= write_address_1;
      /* verilator lint_off WIDTH */  // the signs are extended
      i_2 <= i_1;
      q_2 <= q_1;
      /* verilator lint_on WIDTH */
      if (LOG2_DELAY > 0) {held_q_2, held_i_2} <= READ_EARLY ? held_1 : memory[read_address_1];

      out_valid <= |state_2[DRAIN:SECOND];
      out_i <= held_i_2 + (state_2[SECOND] ? i_2 : 0);
      out_q <= held_q_2 + (state_2[SECOND] ? q_2 : 0);
      if (state_2[VALID]) begin
        if (LOG2_DELAY > 0)
          memory[write_address_2] <=
              state_2[SECOND] ? {held_q_2 - q_2, held_i_2 - i_2} : {q_2, i_2};
        else
          {held_q_2, held_i_2} <=
              state_2[SECOND] ? {held_q_2 - q_2, held_i_2 - i_2} : {q_2, i_2};
      end
    end
    if (rst) begin
      position <= 0;
      read_position <= 0;
      state_1 <= 0;
      state_2 <= 0;
      out_valid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
