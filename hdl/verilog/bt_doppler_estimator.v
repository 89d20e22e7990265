// Doppler centroid estimation on raw pulse pairs (JPL D-79130, 6.2):
// bittrue/definition/doppler_estimator.py. This unit counts blocks and intervals, and closes the
// loop.
//
// The samples wait only if a block's beat has not been taken by the start of its last line. The fit
// runs while the next interval's samples come in; only that interval's `applied` waits for it.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_doppler_estimator #(
    parameter integer ADC          = `BT_ADC_WIDTH,
    parameter integer DOPPLER      = `BT_DOPPLER_WIDTH,
    parameter integer SAMPLE_WIDTH = `BT_DOPPLER_SAMPLE_WIDTH,
    parameter integer BLOCKS_WIDTH = `BT_DOPPLER_BLOCKS_WIDTH,
    parameter integer BUFFER_DEPTH = `BT_DOPPLER_BUFFER_SAMPLES,
    parameter integer SUM          = `BT_DOPPLER_SUM_WIDTH,
    parameter integer HOLDS        = 0   // 1 adds two bits to a block's beat
) (
    input wire clk,
    input wire rst,

    input wire [4*SAMPLE_WIDTH-1:0] windows,         // [window, (first, end)]
    input wire [2*BLOCKS_WIDTH-1:0] blocks,          // [mode]: ocean, land
    input wire [     8*DOPPLER-1:0] fit,             // [mode, coefficient, window]
    input wire [     4*DOPPLER-1:0] initial_doppler, // [swath, coefficient]

    // plus_y I and Q, minus_y I and Q
    input  wire [4*ADC-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,

    // land, then the prediction [swath, coefficient]. With HOLDS, then a bit for each swath: it
    // goes on from the Doppler that it had, and not from the estimate.
    input  wire [4*DOPPLER+2*HOLDS:0] s_axis_block_tdata,
    input  wire               s_axis_block_tvalid,
    output wire               s_axis_block_tready,
    /* verilator lint_off UNUSEDSIGNAL */  // every beat stands alone
    input  wire               s_axis_block_tlast,
    /* verilator lint_on UNUSEDSIGNAL */

    // offset, slope, first, final
    output wire [2*DOPPLER+1:0] m_axis_applied_tdata,
    output wire                 m_axis_applied_tvalid,
    input  wire                 m_axis_applied_tready,
    output wire                 m_axis_applied_tlast,

    // offset, slope
    output wire [2*DOPPLER-1:0] m_axis_estimate_tdata,
    output wire                 m_axis_estimate_tvalid,
    input  wire                 m_axis_estimate_tready,
    output wire                 m_axis_estimate_tlast,

    output wire [31:0] saturation_count
);
  localparam [2:0] IDLE = 0, COUNT = 1, CORRECT = 2, LEFT = 3, RIGHT = 4;

  generate
    if (BLOCKS_WIDTH < 2) begin : g_check
      bt_error_needs_2_bits_to_count_blocks error ();
    end
  endgenerate

  reg [2:0] state;
  reg [4:0] line;  // of the 18 in a block
  reg [BLOCKS_WIDTH-1:0] block;  // in its interval, counted from 1
  reg announced;  // the beat of the block that is coming in has been taken
  reg first, closes, mode, fit_mode, fitting, estimated;
  reg [4*DOPPLER-1:0] prediction, estimate, applied;
  reg [1:0] held;

  wire closed, advance, fitted_valid, fitted_ready, fitted_last, applied_ready;
  wire [SUM-1:0] sum_i, sum_q;
  wire [2*DOPPLER-1:0] fitted;

  assign s_axis_tready = announced || line != 17;
  assign s_axis_block_tready = state == IDLE && !announced;
  assign saturation_count = 0;  // coefficients wrap, like the phases that they are

  wire [1:0] holds = HOLDS > 0 ? s_axis_block_tdata[4*DOPPLER+2*HOLDS-:2] : 2'b00;
  wire take = s_axis_tvalid && s_axis_tready;
  wire block_ends = take && s_axis_tlast && line == 17;

  always @(posedge clk) begin : p_intervals
    integer n;
    if (take && s_axis_tlast) line <= block_ends ? 5'd0 : line + 1'b1;
    if (block_ends) begin
      announced <= 1'b0;
      if (closes) begin
        fitting  <= 1'b1;
        fit_mode <= mode;
      end
    end
    if (fitted_valid && fitted_ready) begin
      estimate  <= {fitted, estimate[2*DOPPLER+:2*DOPPLER]};
      estimated <= 1'b1;
      if (fitted_last) fitting <= 1'b0;
    end

    case (state)
      COUNT: begin
        closes <= block >= (mode ? blocks[BLOCKS_WIDTH+:BLOCKS_WIDTH] : blocks[0+:BLOCKS_WIDTH]);
        announced <= 1'b1;
        state <= first ? CORRECT : LEFT;
      end

      CORRECT:
      if (!fitting) begin
        for (n = 0; n < 4 * DOPPLER; n = n + DOPPLER)
          if (!estimated) applied[n+:DOPPLER] <= initial_doppler[n+:DOPPLER];
          else if (!held[n/(2*DOPPLER)])
            applied[n+:DOPPLER] <= estimate[n+:DOPPLER] + applied[n+:DOPPLER];
        state <= LEFT;
      end

      LEFT: if (applied_ready) state <= RIGHT;

      RIGHT: if (applied_ready) state <= IDLE;

      default:
      if (s_axis_block_tvalid && s_axis_block_tready) begin
        first <= closes;
        block <= (closes ? {BLOCKS_WIDTH{1'b0}} : block) + 1'b1;
        if (closes) begin
          {held, prediction, mode} <= {holds, s_axis_block_tdata[4*DOPPLER:0]};
          // Until the estimate is added, this is the change in the prediction.
          for (n = 0; n < 4 * DOPPLER; n = n + DOPPLER)
            applied[n+:DOPPLER] <= s_axis_block_tdata[1+n+:DOPPLER] - prediction[n+:DOPPLER]
                + (holds[n/(2*DOPPLER)] ? applied[n+:DOPPLER] : {DOPPLER{1'b0}});
        end
        state <= COUNT;
      end
    endcase

    if (rst) begin
      state <= IDLE;
      line <= 0;
      announced <= 1'b0;
      closes <= 1'b1;
      fitting <= 1'b0;
      estimated <= 1'b0;
    end
  end

  bt_doppler_sums #(
      .ADC(ADC), .SAMPLE_WIDTH(SAMPLE_WIDTH), .BUFFER_DEPTH(BUFFER_DEPTH), .SUM(SUM)
  ) sums (
      .clk(clk), .rst(rst), .windows(windows),
      .take(take), .sample(s_axis_tdata), .last(s_axis_tlast), .close(block_ends && closes),
      .closed(closed), .advance(advance), .sum_i(sum_i), .sum_q(sum_q)
  );

  bt_doppler_fit #(.SUM(SUM), .DOPPLER(DOPPLER)) line_fit (
      .clk(clk), .rst(rst), .matrix(fit_mode ? fit[4*DOPPLER+:4*DOPPLER] : fit[0+:4*DOPPLER]),
      .closed(closed), .advance(advance), .sum_i(sum_i), .sum_q(sum_q),
      .m_axis_tdata(fitted), .m_axis_tvalid(fitted_valid),
      .m_axis_tready(fitted_ready), .m_axis_tlast(fitted_last)
  );

  bt_skid_buffer #(.WIDTH(2 * DOPPLER)) estimate_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata(fitted), .s_axis_tvalid(fitted_valid),
      .s_axis_tready(fitted_ready), .s_axis_tlast(fitted_last),
      .m_axis_tdata(m_axis_estimate_tdata), .m_axis_tvalid(m_axis_estimate_tvalid),
      .m_axis_tready(m_axis_estimate_tready), .m_axis_tlast(m_axis_estimate_tlast)
  );

  wire [2*DOPPLER-1:0] offered = state == RIGHT ? applied[2*DOPPLER+:2*DOPPLER]
                                                : applied[0+:2*DOPPLER];

  bt_skid_buffer #(.WIDTH(2 * DOPPLER + 2)) applied_buffer (
      .clk(clk), .rst(rst),
      .s_axis_tdata({closes, first, offered}), .s_axis_tvalid(state == LEFT || state == RIGHT),
      .s_axis_tready(applied_ready), .s_axis_tlast(state == RIGHT),
      .m_axis_tdata(m_axis_applied_tdata), .m_axis_tvalid(m_axis_applied_tvalid),
      .m_axis_tready(m_axis_applied_tready), .m_axis_tlast(m_axis_applied_tlast)
  );
endmodule

`default_nettype wire
