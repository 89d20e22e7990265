// exp(2*pi*j*phase): the nearest table entry, turned by the first-order term of what remains.
// It is bittrue/definition/sincos.py. The results have WIDTH - 2 fraction bits. Latency 6.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_sincos #(
    parameter integer PHASE_WIDTH = `BT_DOPPLER_PHASE_WIDTH,  // of a fraction of a turn
    parameter integer WIDTH       = `BT_RAMP_WIDTH,
    parameter integer PAGE        = `BT_SINCOS_RAMP_PAGE      // the table made for WIDTH
) (
    input  wire                         clk,
    input  wire                         en,
    input  wire       [PHASE_WIDTH-1:0] phase,
    output reg signed [      WIDTH-1:0] cosine,
    output reg signed [      WIDTH-1:0] sine
);
  localparam integer TABLE_BITS = `BT_SINCOS_TABLE_BITS;
  localparam integer ENTRY = `BT_SINCOS_ENTRY_WIDTH;
  localparam integer REST = PHASE_WIDTH - TABLE_BITS;
  localparam integer RADIANS = REST + `BT_SINCOS_TWO_PI_FRAC + 3;
  localparam integer DROP = PHASE_WIDTH + `BT_SINCOS_TWO_PI_FRAC;
  localparam integer PRODUCT = WIDTH + RADIANS;
  localparam integer WIDE = DROP + WIDTH;
  localparam signed [`BT_SINCOS_TWO_PI_FRAC+3:0] TWO_PI = `BT_SINCOS_TWO_PI;
  localparam signed [WIDE-1:0] HALF = {{WIDTH{1'b0}}, 1'b1, {(DROP - 1) {1'b0}}};

  generate
    if (REST < 1 || WIDTH != (PAGE == `BT_SINCOS_RAMP_PAGE ? `BT_RAMP_WIDTH : `BT_FLATTEN_WIDTH))
    begin : g_check
      bt_error_needs_a_phase_finer_than_the_table_and_the_width_of_its_page error ();
    end
  endgenerate

  reg [TABLE_BITS-1:0] nearest_1;
  reg signed [REST-1:0] rest_1;
  reg [1:0] quadrant_2, quadrant_3;
  reg signed [RADIANS-1:0] radians_2, radians_3, radians_4;
  reg signed [WIDTH-1:0] cosine_3, sine_3, cosine_4, sine_4, cosine_5, sine_5;
  // No wider than a product: Yosys 0.23 drops a repeated sign bit when it packs a DSP48.
  reg signed [PRODUCT-1:0] cosine_step_5, sine_step_5;
  /* verilator lint_off UNUSEDSIGNAL */  // the narrower page leaves its top bits zero
  wire [2*ENTRY-1:0] entry_2;
  /* verilator lint_on UNUSEDSIGNAL */

  bt_sincos_rom #(
      .PAGE(PAGE)
  ) quarter (
      .clk    (clk),
      .en     (en),
      .address(nearest_1[TABLE_BITS-3:0]),
      .data   (entry_2)
  );

  always @(posedge clk)
    if (en) begin : p_sincos
      /* verilator lint_off UNUSEDSIGNAL */  // the bits that are rounded off
      reg [WIDE-1:0] cosine_step, sine_step;
      /* verilator lint_on UNUSEDSIGNAL */
      // Read as signed, the low bits are the distance from the nearest entry.
      nearest_1 <= phase[PHASE_WIDTH-1:REST] + {{(TABLE_BITS - 1) {1'b0}}, phase[REST-1]};
      rest_1 <= phase[REST-1:0];

      quadrant_2 <= nearest_1[TABLE_BITS-1-:2];
      radians_2 <= rest_1 * TWO_PI;

      quadrant_3 <= quadrant_2;
      radians_3 <= radians_2;
      cosine_3 <= {1'b0, entry_2[0+:WIDTH-1]};
      sine_3 <= {1'b0, entry_2[ENTRY+:WIDTH-1]};

      radians_4 <= radians_3;
      case (quadrant_3)
        2'd0: {cosine_4, sine_4} <= {cosine_3, sine_3};
        2'd1: {cosine_4, sine_4} <= {-sine_3, cosine_3};
        2'd2: {cosine_4, sine_4} <= {-cosine_3, -sine_3};
        default: {cosine_4, sine_4} <= {sine_3, -cosine_3};
      endcase

      cosine_5 <= cosine_4;
      sine_5 <= sine_4;
      cosine_step_5 <= sine_4 * radians_4;
      sine_step_5 <= cosine_4 * radians_4;

      cosine_step = {{(WIDE - PRODUCT) {cosine_step_5[PRODUCT-1]}}, cosine_step_5} + HALF;
      sine_step   = {{(WIDE - PRODUCT) {sine_step_5[PRODUCT-1]}}, sine_step_5} + HALF;
      cosine <= cosine_5 - cosine_step[DROP+:WIDTH];
      sine   <= sine_5 + sine_step[DROP+:WIDTH];
    end
endmodule

`default_nettype wire
