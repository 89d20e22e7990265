// The handshake that puts a beat of a side stream beside each TIMES beats of a main stream.
// Latency 0.
`timescale 1ns / 1ps
`default_nettype none

module bt_obp_join #(
    parameter integer TIMES = 1
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       main_valid,
    output wire       main_ready,
    input  wire       side_valid,
    output wire       side_ready,
    output wire       out_valid,
    input  wire       out_ready,
    output reg  [3:0] turn         // main beats that this side beat has served
);
  localparam integer LAST_TURN = TIMES - 1;

  generate
    if (TIMES < 1 || TIMES > 16) begin : g_check
      bt_error_times_must_be_1_to_16 error ();
    end
  endgenerate

  wire last = turn == LAST_TURN[3:0];

  assign out_valid  = main_valid && side_valid;
  assign main_ready = out_ready && side_valid;
  assign side_ready = out_ready && main_valid && last;

  always @(posedge clk) begin
    if (out_valid && out_ready) turn <= last ? 4'd0 : turn + 1'b1;
    if (rst) turn <= 0;
  end
endmodule

`default_nettype wire
