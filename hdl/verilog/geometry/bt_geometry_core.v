// The arithmetic of the geometry, for any bin of any line on each enabled clock. Every word is wide
// enough for any input codes. The binary points and the constants come from the model.
// Latency 2 * BT_SINE_WIDTH + 33. Drive the inputs from registers.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_geometry_core #(
    parameter integer TAG_WIDTH = 1  // bits that travel beside each bin
) (
    input wire clk,
    input wire rst,
    input wire en,

    input wire                 in_valid,
    input wire [TAG_WIDTH-1:0] in_tag,
    // altitude, topography, window_start, and the bin's range beyond that
    input wire [3*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] place,

    output wire                 out_valid,
    output wire [TAG_WIDTH-1:0] out_tag,
    output wire                 limited,
    // sine, delay, flatten_phase, ground_range
    output wire [`BT_GEOMETRY_OUT_WIDTH-1:0] result
);
  localparam integer LENGTH = `BT_LENGTH_WIDTH;
  localparam integer TOPOGRAPHY = `BT_TOPOGRAPHY_WIDTH;
  localparam integer SINE = `BT_SINE_WIDTH;
  localparam integer DELAY = `BT_DELAY_WIDTH;
  localparam integer PHASE = `BT_FLATTEN_PHASE_WIDTH;
  localparam integer GROUND = `BT_GROUND_RANGE_WIDTH;
  localparam integer COARSE_DROP = `BT_GEOMETRY_COARSE_DROP;
  localparam integer BEYOND = `BT_GEOMETRY_BEYOND_WIDTH;
  localparam integer VERSINE = `BT_GEOMETRY_VERSINE_WIDTH;
  localparam integer EARTH = LENGTH + 4;  // a diameter is under 2^24 m
  localparam integer COARSE = LENGTH + 1 - COARSE_DROP;
  localparam integer FACTOR = EARTH - COARSE_DROP;
  localparam integer NUMERATOR = BEYOND + FACTOR - `BT_GEOMETRY_NUMERATOR_DROP;
  localparam integer DENOMINATOR = COARSE + FACTOR - `BT_GEOMETRY_DENOMINATOR_DROP;
  localparam integer UNLIMITED_DELAY = `BT_GEOMETRY_UNLIMITED_DELAY_WIDTH;
  localparam integer METRES = GROUND - `BT_GROUND_RANGE_FRAC;
  localparam integer SQUARE = 2 * METRES - `BT_GEOMETRY_SQUARE_DROP;
  localparam integer CUBE = SQUARE + METRES - `BT_GEOMETRY_CUBE_DROP;

  // Stages. Those after the divider and the root depend on the widths, and so have letters.
  localparam integer V = 9 + VERSINE;  // the versine
  localparam integer S = V + 4 + SINE + 2;  // the sine
  localparam integer G = S + 13;  // the ground range

  wire divided, rooted;
  // By stage: from 0, from V and from S. The divider and the root carry the bits between.
  reg [8:1] valid;
  reg [4:1] valid_v;
  reg [13:0] valid_s;

  // ---- Stages 0 to 4: the range of each bin, and how far it is beyond nadir

  wire [LENGTH-1:0] altitude_0, window_start_0, offset_0;
  wire [TOPOGRAPHY-1:0] topography_0;
  reg [LENGTH:0] slant_1;
  reg [LENGTH+1:0] nadir_1;  // signed
  reg [LENGTH+2:0] beyond_2;  // signed
  reg [BEYOND-1:0] beyond_3, beyond_4;
  reg [EARTH-1:0] diameter_1, diameter_2, diameter_3;
  reg [COARSE-1:0] coarse_2, coarse_3, coarse_4;
  reg [FACTOR-1:0] orbit_2, orbit_3, orbit_4;
  reg limited_3;
  /* verilator lint_off UNUSEDSIGNAL */  // the low COARSE_DROP bits are dropped
  reg [EARTH-1:0] orbit_1, chord_4;
  /* verilator lint_on UNUSEDSIGNAL */

  assign {offset_0, window_start_0, topography_0, altitude_0} = place;
  wire ranging = en && (in_valid || valid[3:1] != 0);

  always @(posedge clk) begin
    if (en) begin
      valid <= {valid[7:1], in_valid};
      valid_v <= {valid_v[3:1], divided};
      valid_s <= {valid_s[12:0], rooted};
    end
    if (rst) {valid, valid_v, valid_s} <= 0;
  end

  always @(posedge clk)
    if (ranging) begin : p_range
      reg [EARTH-1:0] topography;
      topography = {{(EARTH - TOPOGRAPHY) {topography_0[TOPOGRAPHY-1]}}, topography_0};
      slant_1 <= {1'b0, window_start_0} + {1'b0, offset_0};
      nadir_1 <= {2'b0, altitude_0} - topography[LENGTH+1:0];
      diameter_1 <= (`BT_GEOMETRY_RADIUS + topography) << 1;
      orbit_1 <= `BT_GEOMETRY_RADIUS + {4'b0, altitude_0};

      beyond_2 <= {2'b0, slant_1} - {nadir_1[LENGTH+1], nadir_1};
      diameter_2 <= diameter_1;
      coarse_2 <= slant_1[LENGTH:COARSE_DROP];
      orbit_2 <= orbit_1[EARTH-1:COARSE_DROP];

      if (beyond_2[LENGTH+2]) {limited_3, beyond_3} <= 0;
      else if (beyond_2[LENGTH+1:BEYOND] != 0) {limited_3, beyond_3} <= {(BEYOND + 1) {1'b1}};
      else {limited_3, beyond_3} <= {1'b0, beyond_2[BEYOND-1:0]};
      diameter_3 <= diameter_2;
      coarse_3 <= coarse_2;
      orbit_3 <= orbit_2;

      beyond_4 <= beyond_3;
      chord_4 <= diameter_3 - {{(EARTH - BEYOND) {1'b0}}, beyond_3};
      coarse_4 <= coarse_3;
      orbit_4 <= orbit_3;
    end

  // ---- Stages 5 to V: versine = e(2b - e) / (2ra)

  wire [  NUMERATOR-1:0] numerator_7;
  wire [DENOMINATOR-1:0] denominator_7;
  reg  [  NUMERATOR-1:0] numerator_8;
  reg  [DENOMINATOR-1:0] denominator_8;
  wire [    VERSINE-1:0] versine_v;
  wire limited_v, overflow_v;

  bt_multiply_shift #(
      .A_WIDTH(FACTOR), .B_WIDTH(BEYOND), .DROP(`BT_GEOMETRY_NUMERATOR_DROP), .OUT_WIDTH(NUMERATOR)
  ) numerator (
      .clk(clk), .en(en && valid[6:4] != 0),
      .a(chord_4[EARTH-1:COARSE_DROP]), .b(beyond_4), .result(numerator_7)
  );

  bt_multiply_shift #(
      .A_WIDTH(FACTOR), .B_WIDTH(COARSE), .DROP(`BT_GEOMETRY_DENOMINATOR_DROP),
      .OUT_WIDTH(DENOMINATOR)
  ) denominator (
      .clk(clk), .en(en && valid[6:4] != 0), .a(orbit_4), .b(coarse_4), .result(denominator_7)
  );

  always @(posedge clk)
    if (en) begin
      numerator_8   <= numerator_7;
      // 0/0 is to be 0, and not an overflow.
      denominator_8 <= denominator_7 | {{(DENOMINATOR - 1) {1'b0}}, numerator_7 == 0};
    end

  bt_divide #(
      .NUMERATOR_WIDTH(NUMERATOR + `BT_GEOMETRY_QUOTIENT_SHIFT), .DENOMINATOR_WIDTH(DENOMINATOR),
      .QUOTIENT_WIDTH(VERSINE)
  ) versine (
      .clk(clk), .rst(rst), .en(en), .in_valid(valid[8]),
      .numerator({numerator_8, {`BT_GEOMETRY_QUOTIENT_SHIFT{1'b0}}}), .denominator(denominator_8),
      .out_valid(divided), .quotient(versine_v), .overflow(overflow_v)
  );

  bt_delay #(.WIDTH(1), .DEPTH(V - 3)) limited_to_v (
      .clk(clk), .rst(1'b0), .en(en), .value(limited_3), .delayed(limited_v)
  );

  // ---- Stages V to S: sine = sqrt(versine * (2 - versine))

  wire [VERSINE-1:0] versine_v3;
  wire [VERSINE:0] versine_squared_v3;
  reg [VERSINE:0] square_v4;
  wire [SINE:0] root;
  reg [SINE-1:0] sine_s;

  bt_multiply_shift #(
      .A_WIDTH(VERSINE), .B_WIDTH(VERSINE), .DROP(`BT_GEOMETRY_VERSINE_FRAC),
      .OUT_WIDTH(VERSINE + 1)
  ) versine_squared (
      .clk(clk), .en(en && (divided || valid_v[2:1] != 0)),
      .a(versine_v), .b(versine_v), .result(versine_squared_v3)
  );

  bt_delay #(.WIDTH(VERSINE), .DEPTH(3)) versine_to_v3 (
      .clk(clk), .rst(1'b0), .en(en), .value(versine_v), .delayed(versine_v3)
  );

  bt_square_root #(.WIDTH(SINE + 1)) sine (
      .clk(clk), .rst(rst), .en(en), .in_valid(valid_v[4]),
      .radicand({square_v4, {`BT_GEOMETRY_ROOT_SHIFT{1'b0}}}), .out_valid(rooted), .root(root)
  );

  always @(posedge clk)
    if (en) begin
      square_v4 <= {versine_v3, 1'b0} - versine_squared_v3;
      sine_s <= root[SINE:1] + {{(SINE - 1) {1'b0}}, root[0]};
    end

  // ---- Stages S to G: the delay, the phase, and ground range = y + y^3 / (6 R^2)

  wire [COARSE-1:0] coarse_s;
  wire [UNLIMITED_DELAY-1:0] delay_s3;
  wire [PHASE-1:0] phase_s3, phase_g;
  wire [GROUND-1:0] across_s3, across_s6, across_s12, cubic_s12;
  wire [SQUARE-1:0] square_s6;
  wire [CUBE-1:0] cube_s9;
  wire [SINE-1:0] sine_g;
  wire [DELAY-1:0] delay_g;
  wire limited_s3;
  reg [DELAY-1:0] delay_s4;
  reg limited_s4;
  reg [GROUND-1:0] ground_range_g;

  bt_delay #(.WIDTH(COARSE), .DEPTH(S - 4)) coarse_to_s (
      .clk(clk), .rst(1'b0), .en(en), .value(coarse_4), .delayed(coarse_s)
  );

  bt_delay #(.WIDTH(1), .DEPTH(S + 3 - V)) limited_to_s3 (
      .clk(clk), .rst(1'b0), .en(en), .value(limited_v || overflow_v), .delayed(limited_s3)
  );

  bt_multiply_shift #(
      .A_WIDTH(`BT_GEOMETRY_DELAY_SCALE_WIDTH), .B_WIDTH(SINE), .DROP(`BT_GEOMETRY_DELAY_DROP),
      .ROUND(1), .OUT_WIDTH(UNLIMITED_DELAY)
  ) delay (
      .clk(clk), .en(en && valid_s[2:0] != 0),
      .a(`BT_GEOMETRY_DELAY_SCALE), .b(sine_s), .result(delay_s3)
  );

  bt_multiply_shift #(
      .A_WIDTH(`BT_GEOMETRY_PHASE_SCALE_WIDTH), .B_WIDTH(SINE), .DROP(`BT_GEOMETRY_PHASE_DROP),
      .ROUND(1), .OUT_WIDTH(PHASE)
  ) phase (
      .clk(clk), .en(en && valid_s[2:0] != 0),
      .a(`BT_GEOMETRY_PHASE_SCALE), .b(sine_s), .result(phase_s3)
  );

  bt_multiply_shift #(
      .A_WIDTH(COARSE), .B_WIDTH(SINE), .DROP(`BT_GEOMETRY_GROUND_DROP), .OUT_WIDTH(GROUND)
  ) across (
      .clk(clk), .en(en && valid_s[2:0] != 0), .a(coarse_s), .b(sine_s), .result(across_s3)
  );

  bt_multiply_shift #(
      .A_WIDTH(METRES), .B_WIDTH(METRES), .DROP(`BT_GEOMETRY_SQUARE_DROP), .OUT_WIDTH(SQUARE)
  ) square (
      .clk(clk), .en(en && valid_s[5:3] != 0),
      .a(across_s3[GROUND-1-:METRES]), .b(across_s3[GROUND-1-:METRES]), .result(square_s6)
  );

  bt_delay #(.WIDTH(GROUND), .DEPTH(3)) across_to_s6 (
      .clk(clk), .rst(1'b0), .en(en), .value(across_s3), .delayed(across_s6)
  );

  bt_multiply_shift #(
      .A_WIDTH(SQUARE), .B_WIDTH(METRES), .DROP(`BT_GEOMETRY_CUBE_DROP), .OUT_WIDTH(CUBE)
  ) cube (
      .clk(clk), .en(en && valid_s[8:6] != 0),
      .a(square_s6), .b(across_s6[GROUND-1-:METRES]), .result(cube_s9)
  );

  bt_multiply_shift #(
      .A_WIDTH(CUBE), .B_WIDTH(`BT_GEOMETRY_CUBIC_SCALE_WIDTH), .DROP(`BT_GEOMETRY_CUBIC_DROP),
      .OUT_WIDTH(GROUND)
  ) cubic (
      .clk(clk), .en(en && valid_s[11:9] != 0),
      .a(cube_s9), .b(`BT_GEOMETRY_CUBIC_SCALE), .result(cubic_s12)
  );

  bt_delay #(.WIDTH(GROUND), .DEPTH(6)) across_to_s12 (
      .clk(clk), .rst(1'b0), .en(en), .value(across_s6), .delayed(across_s12)
  );

  wire too_late_s3 = delay_s3[UNLIMITED_DELAY-1:DELAY] != 0;

  always @(posedge clk)
    if (en) begin
      delay_s4 <= delay_s3[DELAY-1:0] | {DELAY{too_late_s3}};
      limited_s4 <= limited_s3 || too_late_s3;
      ground_range_g <= across_s12 + cubic_s12;
    end

  // ---- The output

  bt_delay #(.WIDTH(SINE), .DEPTH(G - S)) sine_to_g (
      .clk(clk), .rst(1'b0), .en(en), .value(sine_s), .delayed(sine_g)
  );

  bt_delay #(.WIDTH(DELAY), .DEPTH(G - S - 4)) delay_to_g (
      .clk(clk), .rst(1'b0), .en(en), .value(delay_s4), .delayed(delay_g)
  );

  bt_delay #(.WIDTH(PHASE), .DEPTH(G - S - 3)) phase_to_g (
      .clk(clk), .rst(1'b0), .en(en), .value(phase_s3), .delayed(phase_g)
  );

  bt_delay #(.WIDTH(1), .DEPTH(G - S - 4)) limited_to_g (
      .clk(clk), .rst(1'b0), .en(en), .value(limited_s4), .delayed(limited)
  );

  bt_delay #(.WIDTH(TAG_WIDTH), .DEPTH(G)) tag_to_g (
      .clk(clk), .rst(1'b0), .en(en), .value(in_tag), .delayed(out_tag)
  );

  assign out_valid = valid_s[13];
  assign result = {ground_range_g, phase_g, delay_g, sine_g};
endmodule

`default_nettype wire
