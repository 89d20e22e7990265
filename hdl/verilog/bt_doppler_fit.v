// From an interval's sums to its Doppler: `fit` in bittrue/definition/doppler_estimator.py.
// For each swath it takes four angles, unwraps them, and multiplies by the fit matrix one bit at a
// time. This happens once in an interval, so it uses no multiplier.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_doppler_fit #(
    parameter integer SUM     = 56,
    parameter integer DOPPLER = `BT_DOPPLER_WIDTH
) (
    input wire                 clk,
    input wire                 rst,
    input wire [4*DOPPLER-1:0] matrix,  // offset from near and far, then slope from near and far

    // From bt_doppler_sums.
    input  wire           closed,
    output wire           advance,
    input  wire [SUM-1:0] sum_i,
    input  wire [SUM-1:0] sum_q,

    // offset, slope; the left swath, then the right with tlast
    output wire [2*DOPPLER-1:0] m_axis_tdata,
    output wire                 m_axis_tvalid,
    input  wire                 m_axis_tready,
    output reg                  m_axis_tlast
);
  localparam integer PHASE = `BT_DOPPLER_PHASE_WIDTH;
  localparam integer TURNS = PHASE + 3;  // the two channels add up to 2.5 turns at most
  localparam integer TOTAL = DOPPLER + 4;
  // The total is halved TURNS + 1 times, and a term enters it two bits up. So PHASE + 1 bits of the
  // products are dropped, and this is half of the LSB that remains.
  localparam [TOTAL-1:0] ONE = 1;
  localparam [TOTAL-1:0] HALF = ONE << TURNS;
  localparam integer STEP = $clog2(TURNS + 1);
  localparam [31:0] LAST_STEP = TURNS;
  localparam [2:0] IDLE = 0, CLEAR = 1, START = 2, UNWRAP = 3, ADD = 4, MULTIPLY = 5, OFFER = 6;

  generate
    if (DOPPLER < PHASE + 2) begin : g_check
      bt_error_needs_2_bits_more_than_a_phase error ();
    end
  endgenerate

  reg [2:0] state;
  reg [1:0] which;  // channel, window
  reg [STEP-1:0] step;
  reg [TURNS-1:0] anchor, unwrapped, near, far;
  wire done;
  wire [PHASE-1:0] angle;
  wire [PHASE-1:0] change = angle - anchor[PHASE-1:0];
  wire last_step = step == LAST_STEP[STEP-1:0];

  assign advance = state == START;
  assign m_axis_tvalid = state == OFFER;

  bt_arctangent #(.WIDTH(SUM)) arctangent (
      .clk(clk), .rst(rst), .start(advance), .x(sum_i), .y(sum_q), .done(done), .angle(angle)
  );

  always @(posedge clk) begin
    case (state)
      CLEAR: begin
        {anchor, near, far} <= 0;
        which <= 0;
        step <= 0;
        state <= START;
      end

      START: state <= UNWRAP;

      // Each angle is taken within half a turn of the last near angle.
      UNWRAP: begin
        unwrapped <= anchor + {{3{change[PHASE-1]}}, change};
        if (done) state <= ADD;
      end

      ADD: begin
        if (which[0]) far <= far + unwrapped;
        else begin
          near   <= near + unwrapped;
          anchor <= unwrapped;
        end
        which <= which + 1'b1;
        state <= which == 3 ? MULTIPLY : START;
      end

      MULTIPLY: begin
        near <= near >> 1;
        far  <= far >> 1;
        step <= step + 1'b1;
        if (last_step) state <= OFFER;
      end

      OFFER:
      if (m_axis_tready) begin
        m_axis_tlast <= 1'b1;
        state <= m_axis_tlast ? IDLE : CLEAR;
      end

      default: begin
        m_axis_tlast <= 1'b0;
        if (closed) state <= CLEAR;
      end
    endcase
    if (rst) state <= IDLE;
  end

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_coefficient
      wire signed [DOPPLER-1:0] from_near = near[0] ? matrix[2*n*DOPPLER+:DOPPLER] : 0;
      wire signed [DOPPLER-1:0] from_far = far[0] ? matrix[(2*n+1)*DOPPLER+:DOPPLER] : 0;
      reg signed [DOPPLER:0] term;
      reg signed [TOTAL-1:0] total;
      wire signed [TOTAL-1:0] entering = {term[DOPPLER], term, 2'b0};

      always @(posedge clk)
        if (state == CLEAR) begin
          term  <= 0;
          total <= HALF;
        end else if (state == MULTIPLY) begin
          term  <= from_near + from_far;
          // The last bit is the sign.
          total <= (last_step ? total - entering : total + entering) >>> 1;
        end

      assign m_axis_tdata[n*DOPPLER+:DOPPLER] = total[DOPPLER-1:0];
    end
  endgenerate
endmodule

`default_nettype wire
