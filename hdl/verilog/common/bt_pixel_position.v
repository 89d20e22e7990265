// Where a bin falls on a grid of pixels: bittrue/definition/pixel_position.py.
// The position is in postings. It never moves back within a line, and saturates beyond the grid.
// Latency 7; `position` holds until the next one.
`timescale 1ns / 1ps
`default_nettype none

module bt_pixel_position #(
    parameter integer           RANGE_WIDTH = 27,
    parameter [RANGE_WIDTH+1:0] ORIGIN      = 0,        // signed
    parameter integer           SCALE       = 1 << 23,  // at most 2^24
    parameter integer           DROP        = 21,
    parameter integer           WIDTH       = 27
) (
    input  wire                         clk,
    input  wire                         rst,
    input  wire                         en,
    input  wire                         valid,
    input  wire                         first,           // of a line
    input  wire       [RANGE_WIDTH-1:0] ground_range,
    output wire                         position_valid,
    output reg signed [      WIDTH-1:0] position
);
  localparam integer OFFSET_WIDTH = RANGE_WIDTH + 2;
  localparam integer SCALE_WIDTH = $clog2(SCALE + 1);

  generate
    if (SCALE < 1 || SCALE > 1 << 24) begin : g_check
      bt_error_needs_a_scale_from_1_to_2_to_the_24 error ();
    end
  endgenerate

  reg [7:1] valid_at;
  reg [6:1] first_at;
  reg [OFFSET_WIDTH-1:0] offset_1;
  wire [OFFSET_WIDTH+SCALE_WIDTH-1:0] scaled_5;
  wire signed [WIDTH-1:0] position_6;
  wire unused_clipped;

  bt_multiply #(
      .A_WIDTH (OFFSET_WIDTH),
      .B_WIDTH (SCALE_WIDTH),
      .B_SIGNED(0)
  ) to_postings (
      .clk    (clk),
      .en     (en),
      .valid  (valid_at[1]),
      .a      (offset_1),
      .b      (SCALE[SCALE_WIDTH-1:0]),
      .product(scaled_5)
  );

  bt_round_saturate #(
      .IN_WIDTH (OFFSET_WIDTH + SCALE_WIDTH),
      .OUT_WIDTH(WIDTH),
      .SHIFT    (DROP),
      .ROUNDING (0)
  ) clamp (
      .clk    (clk),
      .en     (en && valid_at[5]),
      .value  (scaled_5),
      .result (position_6),
      .clipped(unused_clipped)
  );

  always @(posedge clk) begin
    if (en) begin
      valid_at <= {valid_at[6:1], valid};
      first_at <= {first_at[5:1], first};
      if (valid) offset_1 <= {2'b00, ground_range} - ORIGIN;
      if (valid_at[6] && (first_at[6] || position_6 > position)) position <= position_6;
    end
    if (rst) valid_at <= 0;
  end

  assign position_valid = valid_at[7];
endmodule

`default_nettype wire
