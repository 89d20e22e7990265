// Move the binary point, round, then saturate or wrap: bittrue.fixed.resize. Latency 1.
// For an unsigned input, put a zero on top of it.
`timescale 1ns / 1ps
`default_nettype none

module bt_round_saturate #(
    parameter integer IN_WIDTH   = 16,
    parameter integer OUT_WIDTH  = 12,
    parameter integer SHIFT      = 2,  // fraction bits dropped; negative appends zeros
    parameter integer ROUNDING   = 3,  // 0 floor, 1 half_up, 2 half_away, 3 half_even
    parameter integer SATURATE   = 1,  // 0 wraps
    parameter integer OUT_SIGNED = 1
) (
    input  wire                        clk,
    input  wire                        en,
    input  wire signed [ IN_WIDTH-1:0] value,
    output reg signed  [OUT_WIDTH-1:0] result,
    output reg                         clipped  // the rounded value did not fit
);
  generate
    if (IN_WIDTH < 1 || OUT_WIDTH < 1 || ROUNDING < 0 || ROUNDING > 3) begin : g_check
      bt_error_needs_positive_widths_and_rounding_0_to_3 error ();
    end
  endgenerate

  // Zeros go below the value until at least two bits are dropped: the half, and the rest.
  localparam integer DROPPED = SHIFT > 2 ? SHIFT : 2;
  // Room for the rounding carry, and at least one bit above the result.
  localparam integer KEPT = (IN_WIDTH - SHIFT > OUT_WIDTH ? IN_WIDTH - SHIFT : OUT_WIDTH) + 1;
  localparam integer WIDE = KEPT + DROPPED;
  // Bits from here up repeat the sign if the value fits.
  localparam integer TOP = OUT_SIGNED != 0 ? OUT_WIDTH - 1 : OUT_WIDTH;
  localparam [OUT_WIDTH-1:0] HIGHEST = {OUT_WIDTH{1'b1}} >> (OUT_WIDTH - TOP);

  always @(posedge clk)
    if (en) begin : p_resize
      reg [WIDE-1:0] wide;
      reg [KEPT-1:0] rounded;
      /* verilator lint_off WIDTH */  // the value's sign is extended
      wide = value <<< (DROPPED - SHIFT);
      /* verilator lint_on WIDTH */
      // Up from above the half, and from a tie if the mode says so.
      rounded = wide[WIDE-1:DROPPED] + {
        {(KEPT - 1) {1'b0}},
        ROUNDING != 0 && wide[DROPPED-1]
            && ((ROUNDING == 3 ? wide[DROPPED] : ROUNDING == 2 ? !wide[WIDE-1] : 1'b1)
                || |wide[DROPPED-2:0])
      };
      if (rounded[KEPT-1:TOP] == {(KEPT - TOP) {OUT_SIGNED != 0 && rounded[KEPT-1]}}) begin
        result  <= rounded[OUT_WIDTH-1:0];
        clipped <= 1'b0;
      end else begin
        // The exclusive or keeps an unknown input unknown in simulation.
        result  <= SATURATE != 0 ? HIGHEST ^ {OUT_WIDTH{rounded[KEPT-1]}} : rounded[OUT_WIDTH-1:0];
        clipped <= 1'b1;
      end
    end
endmodule

`default_nettype wire
