// The CRC-32 of zlib and Ethernet, of 8 little-endian bytes a clock. Latency 1.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_crc (
    input  wire        clk,
    input  wire        restart,
    input  wire        valid,
    input  wire [63:0] beat,
    output wire [31:0] crc
);
  localparam [32*64-1:0] MATRIX = `BT_CRC_MATRIX;

  reg [31:0] state;
  assign crc = ~state;

  always @(posedge clk)
    if (restart) state <= ~32'd0;
    else if (valid) begin : p_step
      integer n;
      for (n = 0; n < 32; n = n + 1) state[n] <= ^(MATRIX[64*n+:64] & (beat ^ {32'd0, state}));
    end
endmodule

`default_nettype wire
