// floor(sqrt(radicand)), one bit in each stage and one result each clock. Latency WIDTH.
`timescale 1ns / 1ps
`default_nettype none

module bt_square_root #(
    parameter integer WIDTH = 8  // of the root
) (
    input  wire               clk,
    input  wire               rst,
    input  wire               en,
    input  wire               in_valid,
    input  wire [2*WIDTH-1:0] radicand,
    output wire               out_valid,
    output wire [  WIDTH-1:0] root
);
  generate
    if (WIDTH < 2) begin : g_check
      bt_error_needs_a_width_of_2_or_more error ();
    end
  endgenerate

  reg [WIDTH:1] valid;

  always @(posedge clk) begin
    if (en) valid <= {valid[WIDTH-1:1], in_valid};
    if (rst) valid <= 0;
  end

  genvar n;
  generate
    for (n = 1; n <= WIDTH; n = n + 1) begin : g_stage
      reg [n-1:0] bits;  // the root of the radicand's top 2n bits
      /* verilator lint_off UNUSEDSIGNAL */  // nothing follows the last stage
      reg [n:0] remainder;  // at most twice that root
      reg [2*WIDTH-1:0] rest;  // the radicand's other bits, at the top
      /* verilator lint_on UNUSEDSIGNAL */
      if (n == 1) begin : g_load
        wire [1:0] pair = radicand[2*WIDTH-1-:2];
        always @(posedge clk)
          if (en && in_valid) begin
            bits <= |pair;
            remainder <= pair - {1'b0, |pair};
            rest <= radicand << 2;
          end
      end else begin : g_subtract
        wire move = en && valid[n-1];
        always @(posedge clk)
          if (move) begin : p_subtract
            reg [n+1:0] partial, trial;
            partial = {g_stage[n-1].remainder, g_stage[n-1].rest[2*WIDTH-1-:2]};
            trial   = partial - {1'b0, g_stage[n-1].bits, 2'b01};
            remainder <= trial[n+1] ? partial[n:0] : trial[n:0];
            bits <= {g_stage[n-1].bits, !trial[n+1]};
            rest <= g_stage[n-1].rest << 2;
          end
      end
    end
  endgenerate

  assign out_valid = valid[WIDTH];
  assign root = g_stage[WIDTH].bits;
endmodule

`default_nettype wire
