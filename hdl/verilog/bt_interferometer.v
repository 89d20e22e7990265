// The interferogram, both powers, and phase flattening (JPL D-79130, 6.6 and 6.7).
// It is bittrue/definition/interferometer.py. One beat each clock; latency 14.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_interferometer #(
    parameter integer BEAM_WIDTH    = `BT_BEAM_WIDTH,
    parameter integer BEAM_FRAC     = `BT_BEAM_FRAC,
    parameter integer PHASE_WIDTH   = `BT_FLATTEN_PHASE_WIDTH,
    parameter integer LOOK_WIDTH    = `BT_INTERFEROGRAM_WIDTH,
    parameter integer LOOK_FRAC     = `BT_INTERFEROGRAM_FRAC,
    parameter integer LOOK_ROUNDING = `BT_INTERFEROGRAM_ROUNDING
) (
    input  wire                                clk,
    input  wire                                rst,
    input  wire [PHASE_WIDTH+4*BEAM_WIDTH-1:0] s_axis_tdata,
    input  wire                                s_axis_tvalid,
    output wire                                s_axis_tready,
    input  wire                                s_axis_tlast,
    output wire [            4*LOOK_WIDTH-1:0] m_axis_tdata,
    output wire                                m_axis_tvalid,
    input  wire                                m_axis_tready,
    output wire                                m_axis_tlast,
    output wire [                        31:0] saturation_count
);
  localparam integer PHASOR_WIDTH = `BT_FLATTEN_WIDTH;  // that of the generated table

  wire en = s_axis_tready;
  reg [13:1] valid_at, last_at;
  reg right_6;  // the swath at stage 6
  reg [BEAM_WIDTH-1:0] plus_i_1, plus_q_1, minus_i_1, minus_q_1;
  wire [PHASOR_WIDTH-1:0] cosine_6, sine_6;
  reg [PHASOR_WIDTH-1:0] cosine_7, sine_7;

  bt_sincos #(
      .PHASE_WIDTH(PHASE_WIDTH),
      .WIDTH      (PHASOR_WIDTH),
      .PAGE       (`BT_SINCOS_FLATTEN_PAGE)
  ) phasor (
      .clk   (clk),
      .en    (en),
      .phase (s_axis_tdata[4*BEAM_WIDTH+:PHASE_WIDTH]),
      .cosine(cosine_6),
      .sine  (sine_6)
  );

  always @(posedge clk) begin
    if (en) begin
      valid_at <= {valid_at[12:1], s_axis_tvalid};
      last_at <= {last_at[12:1], s_axis_tlast};
      {minus_q_1, minus_i_1, plus_q_1, plus_i_1} <= s_axis_tdata[4*BEAM_WIDTH-1:0];
      // exp(j*s*phase), where s is -1 on the left.
      cosine_7 <= cosine_6;
      sine_7 <= right_6 ? sine_6 : -sine_6;
      if (valid_at[6] && last_at[6]) right_6 <= !right_6;
    end
    if (rst) begin
      valid_at <= 0;
      right_6  <= 1'b0;
    end
  end

  // Stages 1 to 7, in the order of a look's fields: plus * conj(minus), then each channel's power.
  wire [LOOK_WIDTH-1:0] product_7[0:3];
  wire [3:0] product_clipped_7;
  // Stages 7 to 13: the interferogram times the phasor's conjugate.
  wire [LOOK_WIDTH-1:0] flattened_13[0:1];
  wire [1:0] flattened_clipped_13;
  wire [2*LOOK_WIDTH-1:0] powers_13;

  bt_conjugate_product #(
      .A_WIDTH(BEAM_WIDTH), .B_WIDTH(BEAM_WIDTH),
      .OUT_WIDTH(LOOK_WIDTH), .SHIFT(2 * BEAM_FRAC - LOOK_FRAC), .ROUNDING(LOOK_ROUNDING)
  ) interferogram (
      .clk(clk), .en(en), .valid(valid_at[1]),
      .a_i(plus_i_1), .a_q(plus_q_1), .b_i(minus_i_1), .b_q(minus_q_1),
      .result_i(product_7[0]), .result_q(product_7[1]), .clipped(product_clipped_7[1:0])
  );

  genvar channel;
  generate
    for (channel = 0; channel < 2; channel = channel + 1) begin : g_channel
      bt_power #(
          .IN_WIDTH(BEAM_WIDTH),
          .OUT_WIDTH(LOOK_WIDTH), .SHIFT(2 * BEAM_FRAC - LOOK_FRAC), .ROUNDING(LOOK_ROUNDING)
      ) power (
          .clk(clk), .en(en), .valid(valid_at[1]),
          .i(channel == 0 ? plus_i_1 : minus_i_1), .q(channel == 0 ? plus_q_1 : minus_q_1),
          .result(product_7[2+channel]), .clipped(product_clipped_7[2+channel])
      );
    end
  endgenerate

  // The phasor has two integer bits, so the sum of its parts needs no more.
  bt_conjugate_product #(
      .A_WIDTH(LOOK_WIDTH), .B_WIDTH(PHASOR_WIDTH), .B_GROWTH(0),
      .OUT_WIDTH(LOOK_WIDTH), .SHIFT(`BT_FLATTEN_FRAC), .ROUNDING(LOOK_ROUNDING)
  ) flattened (
      .clk(clk), .en(en), .valid(valid_at[7]),
      .a_i(product_7[0]), .a_q(product_7[1]), .b_i(cosine_7), .b_q(sine_7),
      .result_i(flattened_13[0]), .result_q(flattened_13[1]), .clipped(flattened_clipped_13)
  );

  bt_delay #(
      .WIDTH(2 * LOOK_WIDTH),
      .DEPTH(6)
  ) powers (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({product_7[3], product_7[2]}),
      .delayed(powers_13)
  );

  bt_skid_buffer #(
      .WIDTH(4 * LOOK_WIDTH)
  ) out (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({powers_13, flattened_13[1], flattened_13[0]}),
      .s_axis_tvalid(valid_at[13]),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (last_at[13]),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );

  bt_saturation_counter #(
      .FLAGS(6)
  ) saturations (
      .clk    (clk),
      .rst    (rst),
      .en     (en),
      .clipped({flattened_clipped_13 & {2{valid_at[13]}}, product_clipped_7 & {4{valid_at[7]}}}),
      .count  (saturation_count)
  );
endmodule

`default_nettype wire
