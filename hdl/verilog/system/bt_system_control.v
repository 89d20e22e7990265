// Begins and ends runs, and counts what happens in them.
//
// A run that the intake cannot keep up ends as if it were stopped, and another begins by itself.
// While no run is on, all but the registers, the tables and the output is held in reset.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_control (
    input wire clk,
    input wire rst,

    input  wire start,
    input  wire stop,
    input  wire abort,
    output reg  running,
    output reg  stopping,
    output wire clear,     // for one clock, as a run begins or is aborted
    output wire halted,    // that, and between runs
    output wire ended,
    output reg  again,

    input  wire broken,
    input  wire begins,
    input  wire intake_working,
    input  wire swath_formed,
    input  wire block_sent,
    output wire busy,
    output wire finishing,
    input  wire finished,      // the end packet has gone to the framer
    input  wire framer_idle,

    input  wire [  3:0] losses,
    output reg  [ 31:0] blocks,
    output reg  [127:0] loss_counts,
    output reg  [ 15:0] runs
);
  reg closing;

  wire closed = closing && framer_idle;
  wire counts = losses != 0 || start || rst;

  assign clear = rst || start || abort || again;
  assign halted = clear || !running;
  assign finishing = running && (stopping || broken) && !busy && !begins && !closing;
  assign ended = running && (abort || (closed && stopping));

  bt_obp_drain in_flight (
      .clk(clk), .rst(clear), .begins(begins), .inputs_working(intake_working),
      .swath_formed(swath_formed), .block_sent(block_sent), .busy(busy)
  );

  always @(posedge clk) begin
    if (stop) stopping <= 1'b1;
    if (finished) closing <= 1'b1;
    if (closed) closing <= 1'b0;
    if (ended) running <= 1'b0;
    again <= closed && !stopping && !clear;
    if (again) runs <= runs + 1'b1;
    if (begins) blocks <= blocks + 1'b1;
    if (clear) closing <= 1'b0;
    if (start || again || rst) blocks <= 0;
    if (start || rst) {running, stopping, runs} <= {!rst, 17'd0};
    if (counts) begin : p_count
      integer n;
      for (n = 0; n < 4; n = n + 1) begin
        if (losses[n]) loss_counts[32*n+:32] <= loss_counts[32*n+:32] + 1'b1;
      end
      if (start || rst) loss_counts <= 0;
    end
  end
endmodule

`default_nettype wire
