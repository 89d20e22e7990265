// Delay by DEPTH enabled clocks. Reset clears it: connect `rst` for valid bits, and tie it low for
// data, which then fits shift-register LUTs.
`timescale 1ns / 1ps
`default_nettype none

module bt_delay #(
    parameter integer WIDTH = 1,
    parameter integer DEPTH = 2
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             en,
    input  wire [WIDTH-1:0] value,
    output wire [WIDTH-1:0] delayed
);
  reg [WIDTH*DEPTH-1:0] taps;
  assign delayed = taps[WIDTH*DEPTH-1-:WIDTH];

  generate
    if (WIDTH < 1 || DEPTH < 1) begin : g_check
      bt_error_needs_positive_width_and_depth error ();
    end else if (DEPTH == 1) begin : g_register
      always @(posedge clk)
        if (rst) taps <= 0;
        else if (en) taps <= value;
    end else begin : g_shift
      always @(posedge clk)
        if (rst) taps <= 0;
        else if (en) taps <= {taps[WIDTH*(DEPTH-1)-1:0], value};
    end
  endgenerate
endmodule

`default_nettype wire
