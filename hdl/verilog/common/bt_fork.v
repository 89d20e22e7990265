// The handshake that gives each beat of one stream to several takers, each in its own time.
// The data is wired straight to them all. Latency 0.
`timescale 1ns / 1ps
`default_nettype none

module bt_fork #(
    parameter integer WAYS = 2
) (
    input  wire            clk,
    input  wire            rst,
    input  wire            in_valid,
    output wire            in_ready,
    output wire [WAYS-1:0] out_valid,
    input  wire [WAYS-1:0] out_ready
);
  generate
    if (WAYS < 1) begin : g_check
      bt_error_needs_a_way error ();
    end
  endgenerate

  reg [WAYS-1:0] taken;

  assign out_valid = {WAYS{in_valid}} & ~taken;
  assign in_ready  = &(out_ready | taken);

  always @(posedge clk) begin
    if (in_valid) taken <= in_ready ? 0 : taken | out_ready;
    if (rst) taken <= 0;
  end
endmodule

`default_nettype wire
