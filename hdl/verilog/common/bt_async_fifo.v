// A FIFO between two unrelated clocks, whose entries are frames of up to WORDS words.
//
// The writer fills the frame at the head in any order while `room` is high, and then pushes it, or
// fills it again. The reader reads the frame at the tail while `ready` is high, with latency 1, and
// pops it. Only the two pointers cross, in Gray code, through two flip-flops each. The two resets
// must overlap: neither side may leave reset until the other's pointer is zero.
`timescale 1ns / 1ps
`default_nettype none

module bt_async_fifo #(
    parameter integer WIDTH  = 16,
    parameter integer FRAMES = 4,   // a power of two
    parameter integer WORDS  = 2
) (
    input  wire                     write_clk,
    input  wire                     write_rst,
    output wire                     room,
    input  wire                     write,
    input  wire [$clog2(WORDS)-1:0] write_address,
    input  wire [        WIDTH-1:0] write_data,
    input  wire                     push,

    input  wire                     read_clk,
    input  wire                     read_rst,
    output wire                     ready,
    input  wire                     read,
    input  wire [$clog2(WORDS)-1:0] read_address,
    output reg  [        WIDTH-1:0] read_data,
    input  wire                     pop
);
  localparam integer BITS = $clog2(FRAMES), DEPTH = FRAMES << $clog2(WORDS);
  localparam integer LAP = 3 << (BITS - 1);  // two Gray codes this far apart differ by FRAMES

  generate
    if (WIDTH < 1 || WORDS < 2 || FRAMES < 2 || FRAMES != 1 << BITS) begin : g_check
      bt_error_needs_2_words_and_a_power_of_two_of_frames error ();
    end
  endgenerate

  /* verilator lint_off UNUSEDPARAM */  // only synthesis reads the attributes
  localparam IN_LUTS = DEPTH <= 512;
  localparam VIVADO = IN_LUTS ? "distributed" : "block";
  localparam QUARTUS = IN_LUTS ? "MLAB" : "M20K";
  localparam SYNPLIFY = IN_LUTS ? "distributed" : "block_ram";
  /* verilator lint_on UNUSEDPARAM */
  // Up to 4 bits beyond a multiple of 9 have a column of block RAM to themselves, as in bt_ram.
  localparam integer NARROW = !IN_LUTS && WIDTH > 9 && WIDTH % 9 <= 4 ? WIDTH % 9 : 0;
  localparam integer WIDE = WIDTH - NARROW;

  reg [BITS:0] head, tail, gray_head, gray_tail;
  (* ASYNC_REG = "TRUE" *) reg [BITS:0] crossed_head_1, crossed_head_2;
  (* ASYNC_REG = "TRUE" *) reg [BITS:0] crossed_tail_1, crossed_tail_2;
  wire [BITS:0] next_head = head + 1'b1, next_tail = tail + 1'b1;

  assign room  = (gray_head ^ crossed_tail_2) != LAP[BITS:0];
  assign ready = gray_tail != crossed_head_2;

  genvar column;
  generate
    for (column = 0; column < (NARROW > 0 ? 2 : 1); column = column + 1) begin : g_column
      localparam integer LOW = column * WIDE, KEPT = column == 0 ? WIDE : NARROW;
      (* ram_style = VIVADO, ramstyle = QUARTUS, syn_ramstyle = SYNPLIFY *)
      reg [KEPT-1:0] memory[0:DEPTH-1];

      always @(posedge write_clk)
        if (write) memory[{head[BITS-1:0], write_address}] <= write_data[LOW+:KEPT];
      always @(posedge read_clk)
        if (read) read_data[LOW+:KEPT] <= memory[{tail[BITS-1:0], read_address}];
    end
  endgenerate

  always @(posedge write_clk) begin
    if (push) begin
      head <= next_head;
      gray_head <= next_head ^ next_head >> 1;
    end
    {crossed_tail_2, crossed_tail_1} <= {crossed_tail_1, gray_tail};
    if (write_rst) {head, gray_head, crossed_tail_1, crossed_tail_2} <= 0;
  end

  always @(posedge read_clk) begin
    if (pop) begin
      tail <= next_tail;
      gray_tail <= next_tail ^ next_tail >> 1;
    end
    {crossed_head_2, crossed_head_1} <= {crossed_head_1, gray_head};
    if (read_rst) {tail, gray_tail, crossed_head_1, crossed_head_2} <= 0;
  end
endmodule

`default_nettype wire
