// The arithmetic of bt_beamformer, without its table and its corner turn: Doppler removal and
// unfocused azimuth compression (JPL D-79130, 6.5).
//
// A bin's nine lines go down the pipeline on consecutive enabled clocks, and come out as its nine
// beams. `starts` marks line 0, so the beat at stage n is line m when starts[n + m] is set.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_beamformer_core #(
    parameter integer BINS      = `BT_BINS,
    parameter integer IN_WIDTH  = `BT_COREGISTERED_WIDTH,
    parameter integer IN_FRAC   = `BT_COREGISTERED_FRAC,
    parameter integer OUT_WIDTH = `BT_BEAM_WIDTH,
    parameter integer OUT_FRAC  = `BT_BEAM_FRAC
) (
    input wire clk,
    input wire rst,

    // The reference ground range of each bin: latency 1, and it holds until the next read.
    output wire                               table_read,
    output wire [           $clog2(BINS)-1:0] table_read_address,
    input  wire [`BT_DOPPLER_RANGE_WIDTH-1:0] table_read_data,

    // The reading side of a corner turn. A word is plus_y I and Q, minus_y I and Q.
    input  wire                  available,
    output wire                  claim,
    input  wire                  read_ready,  // tied high for bt_corner_turn, which never waits
    output wire                  read,
    input  wire [4*IN_WIDTH-1:0] read_data,

    // offset, slope
    input  wire [2*`BT_DOPPLER_WIDTH-1:0] s_axis_doppler_tdata,
    input  wire                           s_axis_doppler_tvalid,
    output wire                           s_axis_doppler_tready,
    /* verilator lint_off UNUSEDSIGNAL */  // every beat stands alone
    input  wire                           s_axis_doppler_tlast,
    /* verilator lint_on UNUSEDSIGNAL */

    output wire [4*OUT_WIDTH-1:0] m_axis_tdata,
    output wire                   m_axis_tvalid,
    input  wire                   m_axis_tready,
    output wire                   m_axis_tlast,

    output wire [31:0] saturation_count
);
  localparam integer DOPPLER = `BT_DOPPLER_WIDTH;
  localparam integer RANGE = `BT_DOPPLER_RANGE_WIDTH;
  localparam integer PHASE = `BT_DOPPLER_PHASE_WIDTH;
  localparam integer RAMP = `BT_RAMP_WIDTH;
  localparam integer DEROTATED = `BT_DEROTATED_WIDTH;
  localparam integer FOLDED = DEROTATED + 1;
  localparam integer PRODUCT = IN_WIDTH + RAMP + 1;
  localparam integer SUM = FOLDED + RAMP + 3;
  // Only the fraction of a turn matters, so the phase is summed modulo 2^EXACT.
  localparam integer EXACT = `BT_DOPPLER_FRAC + `BT_DOPPLER_RANGE_FRAC;
  localparam [EXACT-1:0] ONE = 1;
  localparam [EXACT-1:0] HALF = (ONE << (EXACT - PHASE)) >> 1;
  localparam integer BIN = $clog2(BINS);
  localparam [31:0] LAST_BIN = BINS - 1;

  generate
    if (BINS < 2 || IN_WIDTH < 2 || OUT_WIDTH < 2) begin : g_check
      bt_error_needs_2_or_more_bins_and_bits error ();
    end
  endgenerate

  // ---- Stage 0: a swath starts when its lines and its Doppler are both there

  wire output_ready;
  reg [31:0] valid, last;
  reg [28:0] starts;
  reg [BIN-1:0] bin_0;
  reg [EXACT-1:0] offset_0, slope_0;

  wire fed = read_ready || !valid[11];
  wire en = output_ready && fed;
  assign s_axis_doppler_tready = en && available && (!valid[0] || last[0]);
  assign claim = s_axis_doppler_tvalid && s_axis_doppler_tready;
  wire continues = valid[0] && !last[0];

  always @(posedge clk) begin
    if (en) begin
      valid  <= {valid[30:0], claim || continues};
      starts <= {starts[27:0], claim || (continues && starts[8])};
      last   <= {last[30:0], starts[7] && bin_0 == LAST_BIN[BIN-1:0]};
      if (starts[8]) bin_0 <= bin_0 + 1'b1;
    end
    if (claim) begin : p_claim
      /* verilator lint_off UNUSEDSIGNAL */  // whole turns
      reg [DOPPLER+EXACT-1:0] offset, slope;
      /* verilator lint_on UNUSEDSIGNAL */
      offset = {{EXACT{1'b0}}, s_axis_doppler_tdata[0+:DOPPLER]} << `BT_DOPPLER_RANGE_FRAC;
      slope  = {{EXACT{s_axis_doppler_tdata[2*DOPPLER-1]}}, s_axis_doppler_tdata[DOPPLER+:DOPPLER]};
      offset_0 <= offset[EXACT-1:0] + HALF;
      slope_0 <= slope[EXACT-1:0];
      bin_0 <= 0;
    end
    if (rst) valid <= 0;
  end

  // ---- Stages 1 to 13: the ramps. The coefficients outlast a bin's first line by eight clocks.

  reg [RANGE-1:0] ground_range_2;
  wire [EXACT-1:0] product_5;
  reg [PHASE-1:0] phase_6, turn_7;
  wire [RAMP-1:0] cosine_13, sine_13;

  assign table_read = en && starts[0];
  assign table_read_address = bin_0;

  bt_multiply_shift #(.A_WIDTH(RANGE), .B_WIDTH(EXACT), .OUT_WIDTH(EXACT)) along_slope (
      .clk(clk), .en(en && starts[4:2] != 0), .a(ground_range_2), .b(slope_0), .result(product_5)
  );

  always @(posedge clk)
    if (en) begin : p_phase
      /* verilator lint_off UNUSEDSIGNAL */  // the bits that are rounded off
      reg [EXACT-1:0] exact;
      /* verilator lint_on UNUSEDSIGNAL */
      ground_range_2 <= table_read_data;
      exact = offset_0 + product_5;
      if (starts[5]) phase_6 <= exact[EXACT-1-:PHASE];
      // |m| * phase for m = -4 to 4.
      if (starts[6]) turn_7 <= phase_6 << 2;
      else if (starts[10:7] != 0) turn_7 <= turn_7 - phase_6;
      else turn_7 <= turn_7 + phase_6;
    end

  bt_sincos #(.PHASE_WIDTH(PHASE), .WIDTH(RAMP), .PAGE(`BT_SINCOS_RAMP_PAGE)) phasor (
      .clk(clk), .en(en && valid[12:7] != 0), .phase(turn_7), .cosine(cosine_13), .sine(sine_13)
  );

  // The lines after the middle take the conjugate.
  wire [RAMP-1:0] ramp_q_13 = starts[21:18] != 0 ? -sine_13 : sine_13;

  // ---- Stages 12 and 13: the samples, and stages 24 to 26: each beam's factors

  reg [4*IN_WIDTH-1:0] sample_13;
  reg [3:0] beam_24;
  wire [8*RAMP-1:0] factors_25;
  reg [8*RAMP-1:0] factors_26;

  assign read = en && valid[11];

  bt_beam_rom factors (.clk(clk), .en(en && valid[24]), .address(beam_24), .data(factors_25));

  always @(posedge clk)
    if (en) begin
      sample_13 <= read_data;
      beam_24 <= starts[23] ? 4'd0 : beam_24 + 1'b1;
      factors_26 <= factors_25;
    end

  // ---- Stages 14 to 17: derotate, and stages 18 to 31: form the beams

  wire [3:0] clipped_17, clipped_31;
  wire [4*OUT_WIDTH-1:0] beams_31;

  genvar channel, part;
  generate
    for (channel = 0; channel < 2; channel = channel + 1) begin : g_channel
      wire [PRODUCT-1:0] product_16[0:1];
      wire [9*DEROTATED-1:0] lines_17[0:1];  // line 0 at bit 0, once line 8 is at stage 17

      bt_complex_multiply #(.A_WIDTH(IN_WIDTH), .B_WIDTH(RAMP)) derotate (
          .clk(clk), .en(en && valid[15:13] != 0),
          .a_i(sample_13[2*channel*IN_WIDTH+:IN_WIDTH]),
          .a_q(sample_13[(2*channel+1)*IN_WIDTH+:IN_WIDTH]),
          .b_i(cosine_13), .b_q(ramp_q_13), .product_i(product_16[0]), .product_q(product_16[1])
      );

      for (part = 0; part < 2; part = part + 1) begin : g_part
        localparam integer LANE = 2 * channel + part;
        wire [DEROTATED-1:0] derotated_17;
        reg [8*DEROTATED-1:0] earlier;
        reg [8*FOLDED-1:0] folded_26;
        reg [DEROTATED-1:0] middle_26, middle_29;
        wire [SUM-1:0] outer_29;
        reg [SUM-1:0] sum_30;

        bt_round_saturate #(
            .IN_WIDTH(PRODUCT), .OUT_WIDTH(DEROTATED),
            .SHIFT(IN_FRAC + `BT_RAMP_FRAC - `BT_DEROTATED_FRAC), .ROUNDING(`BT_DEROTATED_ROUNDING)
        ) derotated_resize (
            .clk(clk), .en(en && valid[16]), .value(product_16[part]),
            .result(derotated_17), .clipped(clipped_17[LANE])
        );

        assign lines_17[part] = {derotated_17, earlier};

        always @(posedge clk)
          if (en) begin
            earlier <= lines_17[part][9*DEROTATED-1:DEROTATED];
            // Lines -m and m share a cosine for their sum, and a sine for j times their difference.
            if (starts[25]) begin : p_fold
              integer m;
              reg signed [DEROTATED-1:0] early, late;
              for (m = 1; m <= 4; m = m + 1) begin
                early = lines_17[part][(4-m)*DEROTATED+:DEROTATED];
                late  = lines_17[part][(4+m)*DEROTATED+:DEROTATED];
                folded_26[(m-1)*FOLDED+:FOLDED] <= late + early;
                early = lines_17[1-part][(4-m)*DEROTATED+:DEROTATED];
                late  = lines_17[1-part][(4+m)*DEROTATED+:DEROTATED];
                folded_26[(m+3)*FOLDED+:FOLDED] <= part == 0 ? early - late : late - early;
              end
              middle_26 <= lines_17[part][4*DEROTATED+:DEROTATED];
            end
            // The middle line's factor is one in every beam.
            if (starts[28]) middle_29 <= middle_26;
            sum_30 <= outer_29
                + ({{(SUM - DEROTATED) {middle_29[DEROTATED-1]}}, middle_29} << `BT_RAMP_FRAC);
          end

        bt_dot_product #(.A_WIDTH(FOLDED), .B_WIDTH(RAMP)) outer_lines (
            .clk(clk), .en(en && valid[28:26] != 0),
            .a(folded_26), .b(factors_26), .total(outer_29)
        );

        bt_round_saturate #(
            .IN_WIDTH(SUM), .OUT_WIDTH(OUT_WIDTH),
            .SHIFT(`BT_DEROTATED_FRAC + `BT_RAMP_FRAC - OUT_FRAC), .ROUNDING(`BT_BEAM_ROUNDING)
        ) beam_resize (
            .clk(clk), .en(en && valid[30]), .value(sum_30),
            .result(beams_31[LANE*OUT_WIDTH+:OUT_WIDTH]), .clipped(clipped_31[LANE])
        );
      end
    end
  endgenerate

  bt_skid_buffer #(.WIDTH(4 * OUT_WIDTH)) output_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata(beams_31), .s_axis_tvalid(valid[31] && fed),
      .s_axis_tready(output_ready), .s_axis_tlast(last[31]),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );

  bt_saturation_counter #(.FLAGS(8)) saturations (
      .clk(clk), .rst(rst), .en(en),
      .clipped({clipped_31 & {4{valid[31]}}, clipped_17 & {4{valid[17]}}}), .count(saturation_count)
  );
endmodule

`default_nettype wire
