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
  localparam integer DIGIT = (RANGE + 8) / 9;  // bits of a ground range for each clock of its bin
  localparam integer BIN = $clog2(BINS);
  localparam [31:0] LAST_BIN = BINS - 1;

  generate
    if (BINS < 2 || IN_WIDTH < 2 || OUT_WIDTH < 2) begin : g_check
      bt_error_needs_2_or_more_bins_and_bits error ();
    end
  endgenerate

  // ---- Stage 0: a swath starts when its lines and its Doppler are both there

  wire output_ready;
  reg [47:0] valid, last;
  reg [53:0] starts;
  reg [BIN-1:0] bin_0;
  reg [EXACT-1:0] offset_0, slope_0;

  wire fed = read_ready || !valid[17];
  wire en = output_ready && fed;
  assign s_axis_doppler_tready = en && available && (!valid[0] || last[0]);
  assign claim = s_axis_doppler_tvalid && s_axis_doppler_tready;
  wire continues = valid[0] && !last[0];

  always @(posedge clk) begin
    if (en) begin
      valid  <= {valid[46:0], claim || continues};
      starts <= {starts[52:0], claim || (continues && starts[8])};
      last   <= {last[46:0], starts[7] && bin_0 == LAST_BIN[BIN-1:0]};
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

  // ---- Stages 1 to 19: the ramps. A bin has nine clocks, so its phase needs no multiplier.

  reg [9*DIGIT-1:0] digits_2;
  reg [EXACT-1:0] term_2, exact_3;
  reg [PHASE-1:0] phase_12, turn_13;
  wire [RAMP-1:0] cosine_19, sine_19;

  assign table_read = en && starts[0];
  assign table_read_address = bin_0;

  always @(posedge clk)
    if (en) begin
      if (starts[1]) begin
        digits_2 <= 0;
        digits_2[RANGE-1:0] <= table_read_data;
        term_2 <= slope_0;
      end else if (valid[1]) begin
        digits_2 <= digits_2 >> DIGIT;
        term_2   <= term_2 << DIGIT;
      end
      if (valid[2]) begin : p_phase
        integer n;
        reg [EXACT-1:0] exact;
        exact = starts[2] ? offset_0 : exact_3;
        for (n = 0; n < DIGIT; n = n + 1) exact = exact + (digits_2[n] ? term_2 << n : 0);
        exact_3 <= exact;
      end
      if (starts[11]) phase_12 <= exact_3[EXACT-1-:PHASE];
      // |m| * phase for m = -4 to 4.
      if (starts[12]) turn_13 <= phase_12 << 2;
      else if (starts[16:13] != 0) turn_13 <= turn_13 - phase_12;
      else turn_13 <= turn_13 + phase_12;
    end

  bt_sincos #(.PHASE_WIDTH(PHASE), .WIDTH(RAMP), .PAGE(`BT_SINCOS_RAMP_PAGE)) phasor (
      .clk(clk), .en(en && valid[18:13] != 0), .phase(turn_13), .cosine(cosine_19), .sine(sine_19)
  );

  // The lines after the middle take the conjugate.
  wire [RAMP-1:0] ramp_q_19 = starts[27:24] != 0 ? -sine_19 : sine_19;

  // ---- Stages 18 and 19: the samples, and stages 31 and 32: the factors
  //
  // Beams b and 8 - b are C + S and C - S, where C is a sum over cosines and S one over sines. A
  // bin's nine steps give C and then S for b = 0 to 3, and last the middle beam, which has no S.

  reg [4*IN_WIDTH-1:0] sample_19;
  reg [3:0] step_31;
  reg [39:32] odd;  // the step at that stage
  wire [4*RAMP-1:0] factors_32;

  assign read = en && valid[17];

  bt_beam_rom factors (.clk(clk), .en(en && valid[31]), .address(step_31), .data(factors_32));

  always @(posedge clk)
    if (en) begin
      sample_19 <= read_data;
      step_31 <= starts[30] ? 4'd0 : step_31 + 1'b1;
      odd <= {odd[38:32], step_31[0]};
    end

  // ---- Stages 20 to 23: derotate, and stages 24 to 41: form the beams

  wire [3:0] clipped_23, clipped_41;
  wire [4*OUT_WIDTH-1:0] beams_41, beams_47;

  genvar channel, part, pair;
  generate
    for (channel = 0; channel < 2; channel = channel + 1) begin : g_channel
      wire [PRODUCT-1:0] product_22[0:1];
      wire [9*DEROTATED-1:0] lines_23[0:1];  // line 0 at bit 0, once line 8 is at stage 23

      bt_complex_multiply #(.A_WIDTH(IN_WIDTH), .B_WIDTH(RAMP)) derotate (
          .clk(clk), .en(en && valid[21:19] != 0),
          .a_i(sample_19[2*channel*IN_WIDTH+:IN_WIDTH]),
          .a_q(sample_19[(2*channel+1)*IN_WIDTH+:IN_WIDTH]),
          .b_i(cosine_19), .b_q(ramp_q_19), .product_i(product_22[0]), .product_q(product_22[1])
      );

      for (part = 0; part < 2; part = part + 1) begin : g_part
        localparam integer LANE = 2 * channel + part;
        wire [DEROTATED-1:0] derotated_23;
        reg [8*DEROTATED-1:0] earlier;
        reg [4*FOLDED-1:0] sums_32, differences_32;
        reg signed [DEROTATED-1:0] middle_32, middle_38;
        wire signed [FOLDED+RAMP-1:0] terms_36[0:3];
        reg signed [SUM-1:0] near_37, far_37, outer_38, cosines_39, mirrored_40, sum_40;

        bt_round_saturate #(
            .IN_WIDTH(PRODUCT), .OUT_WIDTH(DEROTATED),
            .SHIFT(IN_FRAC + `BT_RAMP_FRAC - `BT_DEROTATED_FRAC), .ROUNDING(`BT_DEROTATED_ROUNDING)
        ) derotated_resize (
            .clk(clk), .en(en && valid[22]), .value(product_22[part]),
            .result(derotated_23), .clipped(clipped_23[LANE])
        );

        assign lines_23[part] = {derotated_23, earlier};
        wire [4*FOLDED-1:0] folded_32 = odd[32] ? differences_32 : sums_32;

        for (pair = 0; pair < 4; pair = pair + 1) begin : g_pair
          bt_multiply #(.A_WIDTH(FOLDED), .B_WIDTH(RAMP)) weigh (
              .clk(clk), .en(en), .valid(valid[32]), .a(folded_32[pair*FOLDED+:FOLDED]),
              .b(factors_32[pair*RAMP+:RAMP]), .product(terms_36[pair])
          );
        end

        always @(posedge clk)
          if (en) begin
            if (valid[23]) earlier <= lines_23[part][9*DEROTATED-1:DEROTATED];
            // Lines -m and m share a cosine for their sum, and a sine for j times their difference.
            if (starts[31]) begin : p_fold
              integer m;
              reg signed [DEROTATED-1:0] early, late;
              for (m = 1; m <= 4; m = m + 1) begin
                early = lines_23[part][(4-m)*DEROTATED+:DEROTATED];
                late  = lines_23[part][(4+m)*DEROTATED+:DEROTATED];
                sums_32[(m-1)*FOLDED+:FOLDED] <= late + early;
                early = lines_23[1-part][(4-m)*DEROTATED+:DEROTATED];
                late  = lines_23[1-part][(4+m)*DEROTATED+:DEROTATED];
                differences_32[(m-1)*FOLDED+:FOLDED] <= part == 0 ? early - late : late - early;
              end
              middle_32 <= lines_23[part][4*DEROTATED+:DEROTATED];
            end
            if (starts[37]) middle_38 <= middle_32;
            /* verilator lint_off WIDTH */  // the sums extend their terms' signs
            if (valid[36]) begin
              near_37 <= terms_36[0] + terms_36[1];
              far_37  <= terms_36[2] + terms_36[3];
            end
            if (valid[37]) outer_38 <= near_37 + far_37;
            // The middle line's factor is one in every beam.
            if (valid[38]) cosines_39 <= outer_38 + (middle_38 <<< `BT_RAMP_FRAC);
            /* verilator lint_on WIDTH */
            if (valid[39]) begin
              if (odd[39]) sum_40 <= mirrored_40;
              else if (starts[47]) sum_40 <= cosines_39;
              else begin
                sum_40 <= cosines_39 + outer_38;
                mirrored_40 <= cosines_39 - outer_38;
              end
            end
          end

        bt_round_saturate #(
            .IN_WIDTH(SUM), .OUT_WIDTH(OUT_WIDTH),
            .SHIFT(`BT_DEROTATED_FRAC + `BT_RAMP_FRAC - OUT_FRAC), .ROUNDING(`BT_BEAM_ROUNDING)
        ) beam_resize (
            .clk(clk), .en(en && valid[40]), .value(sum_40),
            .result(beams_41[LANE*OUT_WIDTH+:OUT_WIDTH]), .clipped(clipped_41[LANE])
        );
      end
    end
  endgenerate

  // ---- Stages 42 to 47: the beams come as 0, 8, 1, 7, 2, 6, 3, 5, 4, and leave a ring in order

  reg [3:0] head_41, tail_46;
  wire [3:0] stride_46 =
      starts[49:46] != 0 ? 4'd2 : starts[50] ? -4'd1 : starts[53:51] != 0 ? -4'd2 : 4'd8;

  always @(posedge clk) begin
    if (en && valid[41]) head_41 <= head_41 + 1'b1;
    if (en && valid[46]) tail_46 <= tail_46 + stride_46;
    if (rst) begin
      head_41 <= 0;
      tail_46 <= 0;
    end
  end

  bt_ram #(.WIDTH(4 * OUT_WIDTH), .DEPTH(16)) ring (
      .clk(clk), .write(en && valid[41]), .write_address(head_41), .write_data(beams_41),
      .read(en && valid[46]), .read_address(tail_46), .read_data(beams_47)
  );

  bt_skid_buffer #(.WIDTH(4 * OUT_WIDTH)) output_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata(beams_47), .s_axis_tvalid(valid[47] && fed),
      .s_axis_tready(output_ready), .s_axis_tlast(last[47]),
      .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
  );

  bt_saturation_counter #(.FLAGS(8)) saturations (
      .clk(clk), .rst(rst), .en(en),
      .clipped({clipped_41 & {4{valid[41]}}, clipped_23 & {4{valid[23]}}}), .count(saturation_count)
  );
endmodule

`default_nettype wire
