// A bin's Parzen weights on its four open pixels (JPL D-79130, 6.8): `parzen` in the definition.
// Pixel p is open in slot p mod 4. One pipeline serves the slots in turn, so a position must hold
// for four clocks. A pixel before the grid gets no weight. Latency 22; it cannot be stalled.
`timescale 1ns / 1ps
`default_nettype none

module bt_multilook_parzen #(
    parameter integer PIXEL_WIDTH  = 9,        // signed whole part of a position
    parameter integer FRAC         = 18,       // of a position, of z and of the polynomial
    parameter integer WEIGHT_WIDTH = 15,       // unsigned, with one integer bit
    parameter integer SCALE        = 1 << 17,  // z = distance * SCALE / 2^DROP
    parameter integer DROP         = 18
) (
    input  wire                        clk,
    input  wire                        rst,
    input  wire                        position_valid,
    input  wire [PIXEL_WIDTH+FRAC-1:0] position,
    output wire                        weights_valid,
    output reg  [  4*WEIGHT_WIDTH-1:0] weights,         // slot 0 at the bottom
    output wire [       PIXEL_WIDTH:0] first_pixel      // the lowest of the four, signed
);
  localparam integer GUARD = FRAC + 1 - WEIGHT_WIDTH;
  localparam integer SCALE_WIDTH = $clog2(SCALE + 1);
  localparam integer SCALED_WIDTH = FRAC + 2 + SCALE_WIDTH;
  localparam [FRAC:0] ONE = {1'b1, {FRAC{1'b0}}};
  localparam [FRAC:0] ROUND = ONE >> WEIGHT_WIDTH;

  generate
    if (WEIGHT_WIDTH < 2 || GUARD < 1 || DROP < 1 || SCALE < 1 << (DROP - 1)) begin : g_check
      bt_error_needs_a_guard_bit_and_a_window_of_at_most_4_postings error ();
    end
  endgenerate

  reg  [          1:0] slot;
  reg  [         22:1] started;  // where the work for slot 0 is
  reg  [         18:1] valid_at;
  wire [PIXEL_WIDTH:0] whole = {position[PIXEL_WIDTH+FRAC-1], position[FRAC+:PIXEL_WIDTH]};
  wire                 valid = position_valid || slot != 0;
  // The slot's pixel is 1, 0, -1 or -2 behind the position: just what two signed bits hold.
  wire [          1:0] behind = whole[1:0] - slot;

  reg before_grid_1;
  reg [FRAC+1:0] offset_1, distance_2;
  reg [FRAC:0] z_7;
  reg [17:8] inner_at;
  reg [FRAC-1:0] v_8, cube_17, difference_17;
  reg [WEIGHT_WIDTH-1:0] weight_18;
  reg [GUARD-1:0] unused_guard;
  wire [SCALED_WIDTH-1:0] scaled_6;
  wire [FRAC-1:0] v_12, square_12, square_16, cube_16, unused_square, unused_cube;

  always @(posedge clk) begin : p_parzen
    reg [SCALED_WIDTH-1:0] z;
    started  <= {started[21:1], position_valid};
    valid_at <= {valid_at[17:1], valid};
    if (valid) begin
      slot <= slot + 1'b1;
      offset_1 <= {behind, position[FRAC-1:0]};
      before_grid_1 <= $signed(whole) < $signed({{(PIXEL_WIDTH - 1) {behind[1]}}, behind});
    end
    // Two postings away, the weight is zero.
    if (valid_at[1])
      distance_2 <= before_grid_1 ? {ONE, 1'b0} : offset_1[FRAC+1] ? -offset_1 : offset_1;
    if (valid_at[6]) begin
      z = scaled_6 >> DROP;
      z_7 <= z[SCALED_WIDTH-1:FRAC] != 0 ? ONE : z[FRAC:0];
    end
    inner_at <= {inner_at[16:8], z_7 <= ONE >> 1};
    // Modulo one, -z is 1 - z.
    if (valid_at[7]) v_8 <= z_7 <= ONE >> 1 ? z_7[FRAC-1:0] : -z_7[FRAC-1:0];
    if (valid_at[16]) begin
      cube_17 <= cube_16;
      difference_17 <= square_16 - cube_16;
    end
    if (valid_at[17])
      {weight_18, unused_guard} <= inner_at[17]
          ? ONE + ROUND - (({1'b0, difference_17} << 2) + {difference_17, 1'b0})
          : {cube_17, 1'b0} + ROUND;
    if (valid_at[18]) weights <= {weight_18, weights[4*WEIGHT_WIDTH-1:WEIGHT_WIDTH]};
    if (rst) begin
      slot <= 0;
      started <= 0;
    end
  end

  assign weights_valid = started[22];

  bt_multiply #(
      .A_WIDTH (FRAC + 2),
      .B_WIDTH (SCALE_WIDTH),
      .A_SIGNED(0),
      .B_SIGNED(0)
  ) to_half_windows (
      .clk    (clk),
      .en     (1'b1),
      .valid  (valid_at[2]),
      .a      (distance_2),
      .b      (SCALE[SCALE_WIDTH-1:0]),
      .product(scaled_6)
  );

  bt_multiply #(
      .A_WIDTH (FRAC),
      .B_WIDTH (FRAC),
      .A_SIGNED(0),
      .B_SIGNED(0)
  ) square (
      .clk    (clk),
      .en     (1'b1),
      .valid  (valid_at[8]),
      .a      (v_8),
      .b      (v_8),
      .product({square_12, unused_square})
  );

  bt_multiply #(
      .A_WIDTH (FRAC),
      .B_WIDTH (FRAC),
      .A_SIGNED(0),
      .B_SIGNED(0)
  ) cube (
      .clk    (clk),
      .en     (1'b1),
      .valid  (valid_at[12]),
      .a      (square_12),
      .b      (v_12),
      .product({cube_16, unused_cube})
  );

  bt_delay #(
      .WIDTH(2 * FRAC),
      .DEPTH(4)
  ) past_multipliers (
      .clk    (clk),
      .rst    (1'b0),
      .en     (1'b1),
      .value  ({square_12, v_8}),
      .delayed({square_16, v_12})
  );

  bt_delay #(
      .WIDTH(PIXEL_WIDTH + 1),
      .DEPTH(22)
  ) past_weights (
      .clk    (clk),
      .rst    (1'b0),
      .en     (1'b1),
      .value  (whole - 1'b1),
      .delayed(first_pixel)
  );
endmodule

`default_nettype wire
