// The angle of x + jy as a signed fraction of a turn, by CORDIC: bittrue/definition/arctangent.py.
// It iterates. `done` is set for one clock, at most WIDTH + 2 * BITS + 4 clocks after `start`.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_arctangent #(
    parameter integer WIDTH = 32
) (
    input  wire                               clk,
    input  wire                               rst,
    input  wire                               start,
    input  wire [                  WIDTH-1:0] x,      // signed
    input  wire [                  WIDTH-1:0] y,      // signed
    output reg                                done,
    output wire [`BT_DOPPLER_PHASE_WIDTH-1:0] angle   // it holds until the next start
);
  localparam integer BITS = `BT_DOPPLER_PHASE_WIDTH;
  localparam integer GUARD = `BT_ARCTANGENT_GUARD_BITS;
  localparam integer FINE = BITS + GUARD;
  localparam integer VECTOR = FINE + 3;  // the length grows to 1.65 * sqrt(2)
  localparam integer WIDE = WIDTH + FINE;
  localparam integer STEP = $clog2(BITS + 1);
  localparam [31:0] LAST_STEP = BITS;
  localparam [FINE-1:0] HALF_LSB = {{BITS{1'b0}}, 1'b1, {(GUARD - 1) {1'b0}}};
  localparam [2:0] IDLE = 0, NORMALISE = 1, REFLECT = 2, SHIFT = 3, ROTATE = 4;

  generate
    if (WIDTH < 2) begin : g_check
      bt_error_needs_a_width_of_2_or_more error ();
    end
  endgenerate

  reg [2:0] state;
  reg [WIDTH-1:0] x_scaled, y_scaled;
  reg signed [VECTOR-1:0] x_turned, y_turned, x_shifted, y_shifted;
  reg [FINE-1:0] turns;
  reg [STEP-1:0] step;
  wire [FINE-1:0] rotation;

  assign angle = turns[FINE-1:GUARD];

  bt_arctangent_rom rotations (.clk(clk), .en(state == SHIFT), .address(step), .data(rotation));

  // The sign and the FINE bits below it.
  function [VECTOR-1:0] leading(input [WIDTH-1:0] value);
    /* verilator lint_off UNUSEDSIGNAL */  // the bits below those
    reg [WIDE+1:0] wide;
    /* verilator lint_on UNUSEDSIGNAL */
    begin
      wide = {{2{value[WIDTH-1]}}, value, {FINE{1'b0}}};
      leading = wide[WIDE+1-:VECTOR];
    end
  endfunction

  always @(posedge clk) begin
    done <= 1'b0;
    case (state)
      NORMALISE:
      if (x_scaled == 0 && y_scaled == 0) begin
        done  <= 1'b1;
        state <= IDLE;
      end else if (x_scaled[WIDTH-1] == x_scaled[WIDTH-2] && y_scaled[WIDTH-1] == y_scaled[WIDTH-2])
      begin
        x_scaled <= x_scaled << 1;
        y_scaled <= y_scaled << 1;
      end else state <= REFLECT;

      REFLECT: begin
        x_turned <= x_scaled[WIDTH-1] ? -leading(x_scaled) : leading(x_scaled);
        y_turned <= x_scaled[WIDTH-1] ? -leading(y_scaled) : leading(y_scaled);
        turns[FINE-1] <= x_scaled[WIDTH-1];
        state <= SHIFT;
      end

      SHIFT: begin
        x_shifted <= x_turned >>> step;
        y_shifted <= y_turned >>> step;
        state <= ROTATE;
      end

      ROTATE: begin
        x_turned <= y_turned[VECTOR-1] ? x_turned - y_shifted : x_turned + y_shifted;
        y_turned <= y_turned[VECTOR-1] ? y_turned + x_shifted : y_turned - x_shifted;
        turns <= y_turned[VECTOR-1] ? turns - rotation : turns + rotation;
        step <= step + 1'b1;
        done <= step == LAST_STEP[STEP-1:0];
        state <= step == LAST_STEP[STEP-1:0] ? IDLE : SHIFT;
      end

      default:
      if (start) begin
        x_scaled <= x;
        y_scaled <= y;
        turns <= HALF_LSB;
        step <= 0;
        state <= NORMALISE;
      end
    endcase
    if (rst) state <= IDLE;
  end
endmodule

`default_nettype wire
