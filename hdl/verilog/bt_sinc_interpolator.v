// Co-registration with the 8-tap mirrored sinc (JPL D-79130, 6.4):
// bittrue/definition/sinc_interpolator.py. The transmitting channel is resampled by each bin's
// delay, and the other only changes format.
//
// After each line, and after reset, the input waits while four zeros enter the window. They push
// out that line's last bins, and are the bins beyond both it and the next.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_sinc_interpolator #(
    parameter integer IN_WIDTH  = `BT_COMPRESSED_WIDTH,
    parameter integer IN_FRAC   = `BT_COMPRESSED_FRAC,
    parameter integer OUT_WIDTH = `BT_COREGISTERED_WIDTH,
    parameter integer OUT_FRAC  = `BT_COREGISTERED_FRAC,
    parameter integer ROUNDING  = `BT_COREGISTERED_ROUNDING
) (
    input wire clk,
    input wire rst,
    input wire transmit_channel,  // 0 plus_y, 1 minus_y

    // plus_y I and Q, minus_y I and Q, delay
    input  wire [4*IN_WIDTH+`BT_DELAY_WIDTH-1:0] s_axis_tdata,
    input  wire                                  s_axis_tvalid,
    output wire                                  s_axis_tready,
    input  wire                                  s_axis_tlast,

    output wire [4*OUT_WIDTH-1:0] m_axis_tdata,
    output wire                   m_axis_tvalid,
    input  wire                   m_axis_tready,
    output wire                   m_axis_tlast,

    output wire [31:0] saturation_count
);
  localparam integer DELAY = `BT_DELAY_WIDTH;
  localparam integer TAP = `BT_SINC_WIDTH;
  localparam integer SUM = IN_WIDTH + TAP + 3;

  generate
    if (IN_WIDTH < 2 || OUT_WIDTH < 2) begin : g_check
      bt_error_needs_widths_of_2_or_more error ();
    end
  endgenerate

  wire en;
  reg [3:0] zeros;  // a set bit for each zero that is still to enter
  reg [3:0] ahead_valid, ahead_last;  // of the four bins between the input and the centre
  reg [5:0] valid, last;  // by stage; stage 0 is the centre of the window
  reg swath_0;

  assign s_axis_tready = en && !zeros[0];
  wire take = s_axis_tvalid && s_axis_tready;
  wire shift = take || (en && zeros[0]);

  always @(posedge clk) begin
    if (shift) begin
      zeros <= take && s_axis_tlast ? 4'b1111 : zeros >> 1;
      ahead_valid <= {ahead_valid[2:0], take};
      ahead_last <= {ahead_last[2:0], s_axis_tlast};
    end
    if (en) begin
      valid <= {valid[4:0], shift && ahead_valid[3]};
      last  <= {last[4:0], ahead_last[3]};
      if (valid[0] && last[0]) swath_0 <= !swath_0;
    end
    if (rst) begin
      zeros <= 4'b1111;
      ahead_valid <= 0;
      valid <= 0;
      swath_0 <= 1'b0;
    end
  end

  wire [2*IN_WIDTH-1:0] plus_y = s_axis_tdata[0+:2*IN_WIDTH];
  wire [2*IN_WIDTH-1:0] minus_y = s_axis_tdata[2*IN_WIDTH+:2*IN_WIDTH];
  wire [2*IN_WIDTH-1:0] moved = transmit_channel ? minus_y : plus_y;
  wire [2*IN_WIDTH-1:0] passed = transmit_channel ? plus_y : minus_y;
  wire [2*IN_WIDTH-1:0] passed_0, passed_4;
  wire [DELAY-1:0] delay_ahead;
  wire [8*TAP-1:0] taps_0;
  reg  [8*TAP-1:0] taps_1;
  wire [2*OUT_WIDTH-1:0] moved_5, passed_5;
  wire [3:0] clipped_5;

  bt_delay #(.WIDTH(DELAY), .DEPTH(4)) delay_to_table (
      .clk(clk), .rst(1'b0), .en(shift),
      .value(s_axis_tdata[4*IN_WIDTH+:DELAY]), .delayed(delay_ahead)
  );

  bt_sinc_rom taps (.clk(clk), .en(shift), .address(delay_ahead), .data(taps_0));

  always @(posedge clk) if (en) taps_1 <= taps_0;

  bt_delay #(.WIDTH(2 * IN_WIDTH), .DEPTH(5)) passed_to_0 (
      .clk(clk), .rst(1'b0), .en(shift), .value(passed), .delayed(passed_0)
  );

  bt_delay #(.WIDTH(2 * IN_WIDTH), .DEPTH(4)) passed_to_4 (
      .clk(clk), .rst(1'b0), .en(en), .value(passed_0), .delayed(passed_4)
  );

  genvar part;
  generate
    for (part = 0; part < 2; part = part + 1) begin : g_part
      // One window in both orders, each from bit 0 up. Synthesis merges them.
      reg [8*IN_WIDTH-1:0] rising_0;  // bins n - 3 to n + 4
      reg [9*IN_WIDTH-1:0] falling_0;  // bins n + 4 to n - 4
      reg [8*IN_WIDTH-1:0] samples_1;
      wire [SUM-1:0] sum_4;
      wire [IN_WIDTH-1:0] entering = zeros[0] ? {IN_WIDTH{1'b0}} : moved[part*IN_WIDTH+:IN_WIDTH];

      always @(posedge clk) begin
        if (shift) begin
          rising_0  <= {entering, rising_0[8*IN_WIDTH-1:IN_WIDTH]};
          falling_0 <= {falling_0[8*IN_WIDTH-1:0], entering};
        end
        // plus_y (0) is on the right (1). The antenna on the swath's side is delayed.
        if (en)
          samples_1 <= swath_0 == transmit_channel ? rising_0 : falling_0[9*IN_WIDTH-1:IN_WIDTH];
      end

      bt_dot_product #(.A_WIDTH(IN_WIDTH), .B_WIDTH(TAP)) filter (
          .clk(clk), .en(en && valid[3:1] != 0), .a(samples_1), .b(taps_1), .total(sum_4)
      );

      bt_round_saturate #(
          .IN_WIDTH(SUM), .OUT_WIDTH(OUT_WIDTH), .SHIFT(IN_FRAC + `BT_SINC_FRAC - OUT_FRAC),
          .ROUNDING(ROUNDING)
      ) summed_resize (
          .clk(clk), .en(en && valid[4]), .value(sum_4),
          .result(moved_5[part*OUT_WIDTH+:OUT_WIDTH]), .clipped(clipped_5[part])
      );

      bt_round_saturate #(
          .IN_WIDTH(IN_WIDTH), .OUT_WIDTH(OUT_WIDTH), .SHIFT(IN_FRAC - OUT_FRAC),
          .ROUNDING(ROUNDING)
      ) passed_resize (
          .clk(clk), .en(en && valid[4]), .value(passed_4[part*IN_WIDTH+:IN_WIDTH]),
          .result(passed_5[part*OUT_WIDTH+:OUT_WIDTH]), .clipped(clipped_5[2+part])
      );
    end
  endgenerate

  bt_skid_buffer #(.WIDTH(4 * OUT_WIDTH)) output_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata(transmit_channel ? {moved_5, passed_5} : {passed_5, moved_5}),
      .s_axis_tvalid(valid[5]), .s_axis_tready(en), .s_axis_tlast(last[5]),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );

  bt_saturation_counter #(.FLAGS(4)) saturations (
      .clk(clk), .rst(rst), .en(en && valid[5]), .clipped(clipped_5), .count(saturation_count)
  );
endmodule

`default_nettype wire
