// The weighted means across the track of one block: `average_range` in the definition.
//
// Four pixels are open, pixel p in slot p mod 4, each with exact sums for 9 beams of 4 fields. Each
// clock either adds a look to all four, or sends one sum of a pixel that the line has passed to the
// divider. Means leave in the order of pixel, beam and field, and move on with `en`.
`timescale 1ns / 1ps
`default_nettype none

module bt_multilook_range #(
    parameter integer BINS         = 100,
    parameter integer PIXELS       = 12,
    parameter integer PIXEL_WIDTH  = 6,    // signed
    parameter integer LOOK_WIDTH   = 36,
    parameter integer WEIGHT_WIDTH = 15,   // unsigned, with one integer bit
    parameter integer MEAN_WIDTH   = 40,
    parameter integer GAIN         = 6     // a mean's extra fraction bits
) (
    input  wire                             clk,
    input  wire                             rst,
    input  wire                             en,
    input  wire        [  4*LOOK_WIDTH-1:0] look,
    input  wire                             look_valid,
    output wire                             look_ready,
    input  wire                             look_last,
    // One beat for each bin.
    input  wire        [4*WEIGHT_WIDTH-1:0] weights,
    input  wire signed [   PIXEL_WIDTH-1:0] first_pixel,
    input  wire                             weights_valid,
    output wire                             weights_ready,
    output wire        [    MEAN_WIDTH-1:0] mean,
    output wire                             mean_valid,
    output wire                             mean_clipped
);
  generate
    if (BINS < 2 || PIXELS < 1 || PIXEL_WIDTH <= $clog2(PIXELS + 3)) begin : g_check
      bt_error_needs_2_bins_and_a_pixel_width_that_reaches_past_the_grid error ();
    end
  endgenerate

  localparam [3:0] LAST_BEAM = 8;
  localparam integer LAST_PIXEL = PIXELS - 1;
  localparam integer GROWTH = $clog2(BINS + 1) - 1;
  localparam integer COUNT_WIDTH = WEIGHT_WIDTH + GROWTH;  // of a sum of weights
  localparam integer TERM_WIDTH = LOOK_WIDTH + WEIGHT_WIDTH;
  localparam integer SUM_WIDTH = LOOK_WIDTH + COUNT_WIDTH;

  // Stage 0: choose between adding and closing.
  reg signed [PIXEL_WIDTH-1:0] pixel;  // the next to close
  reg [3:0] beam;
  reg [1:0] field;
  reg line_ended, beyond;  // beyond: every pixel is closed
  reg [3:0] empty;  // by slot: its sums count as zero, so that nothing has to clear them
  wire [COUNT_WIDTH-1:0] weight_sums[0:3];

  wire [1:0] slot = pixel[1:0];
  wire close = !beyond && (line_ended || (weights_valid && first_pixel > pixel));
  wire add = !close && !line_ended && weights_valid && look_valid;
  assign look_ready = en && add;
  assign weights_ready = look_ready && beam == LAST_BEAM;

  always @(posedge clk) begin
    if (en) begin
      if (close) field <= field + 1'b1;
      if (add || (close && field == 3)) beam <= beam == LAST_BEAM ? 0 : beam + 1'b1;
      if (add && beam == LAST_BEAM) begin
        line_ended <= look_last;
        empty <= 4'b0000;
      end
      if (close && field == 3 && beam == LAST_BEAM) begin
        pixel <= pixel + 1'b1;
        beyond <= pixel == LAST_PIXEL[PIXEL_WIDTH-1:0];
        empty[slot] <= 1'b1;
      end
    end
    if (rst || (en && line_ended && beyond)) begin
      pixel <= 0;
      line_ended <= 1'b0;
      beyond <= 1'b0;
      empty <= 4'b1111;
    end
    if (rst) begin
      beam  <= 0;
      field <= 0;
    end
  end

  genvar s, lane;
  generate
    for (s = 0; s < 4; s = s + 1) begin : g_slot
      reg [COUNT_WIDTH-1:0] weight_sum;
      assign weight_sums[s] = empty[s] ? 0 : weight_sum;
      always @(posedge clk)
        if (weights_ready)
          weight_sum <= weight_sums[s] + {{GROWTH{1'b0}}, weights[s*WEIGHT_WIDTH+:WEIGHT_WIDTH]};
    end
  endgenerate

  // Stages 0 to 4 weigh the look. Stage 4 holds the beam's sums, which take the terms or leave.
  reg [3:0] beam_1, beam_2, beam_3, beam_4, empty_1, empty_2, empty_3;
  reg [4:1] add_at;
  reg [5:1] close_at;
  reg [SUM_WIDTH-1:0] sum_5;
  wire [SUM_WIDTH-1:0] sums_4[0:15];
  wire [3:0] lane_4;
  wire [COUNT_WIDTH-1:0] weight_sum_5;
  wire read_3 = en && (add_at[3] || close_at[3]);
  wire write_4 = en && add_at[4];
  wire unused_ready;

  generate
    for (lane = 0; lane < 16; lane = lane + 1) begin : g_lane  // the slot, above the field
      wire [TERM_WIDTH-1:0] term_4;
      reg [SUM_WIDTH-1:0] sums[0:LAST_BEAM];
      reg [SUM_WIDTH-1:0] sum_4;
      assign sums_4[lane] = sum_4;

      bt_multiply #(
          .A_WIDTH (LOOK_WIDTH),
          .B_WIDTH (WEIGHT_WIDTH),
          .B_SIGNED(0)
      ) weigh (
          .clk    (clk),
          .en     (en),
          .valid  (add),
          .a      (look[lane%4*LOOK_WIDTH+:LOOK_WIDTH]),
          .b      (weights[lane/4*WEIGHT_WIDTH+:WEIGHT_WIDTH]),
          .product(term_4)
      );

      always @(posedge clk) begin
        if (read_3) sum_4 <= empty_3[lane/4] ? 0 : sums[beam_3];
        if (write_4) sums[beam_4] <= sum_4 + {{GROWTH{term_4[TERM_WIDTH-1]}}, term_4};
      end
    end
  endgenerate

  always @(posedge clk) begin
    if (en) begin
      add_at <= {add_at[3:1], add};
      close_at <= {close_at[4:1], close};
      {beam_4, beam_3, beam_2, beam_1} <= {beam_3, beam_2, beam_1, beam};
      {empty_3, empty_2, empty_1} <= {empty_2, empty_1, empty};
      if (close_at[4]) sum_5 <= sums_4[lane_4];
    end
    if (rst) close_at <= 0;
  end

  bt_delay #(
      .WIDTH(4),
      .DEPTH(4)
  ) closing_lane (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({slot, field}),
      .delayed(lane_4)
  );

  bt_delay #(
      .WIDTH(COUNT_WIDTH),
      .DEPTH(5)
  ) closing_weight (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  (weight_sums[slot]),
      .delayed(weight_sum_5)
  );

  bt_mean #(
      .VALUE_WIDTH(LOOK_WIDTH),
      .COUNT_WIDTH(COUNT_WIDTH),
      .OUT_WIDTH  (MEAN_WIDTH),
      .GAIN       (GAIN)
  ) average (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (close_at[5]),
      .in_ready (unused_ready),
      .sum      (sum_5),
      .count    (weight_sum_5),
      .out_valid(mean_valid),
      .mean     (mean),
      .clipped  (mean_clipped)
  );
endmodule

`default_nettype wire
