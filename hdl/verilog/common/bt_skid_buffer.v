// An AXI-Stream register at full rate, with every output straight from a flip-flop. Latency 1.
// At the end of a pipeline, s_axis_tready is that pipeline's clock enable.
`timescale 1ns / 1ps
`default_nettype none

module bt_skid_buffer #(
    parameter integer WIDTH = 16
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output reg              s_axis_tready,
    input  wire             s_axis_tlast,
    output reg  [WIDTH-1:0] m_axis_tdata,
    output reg              m_axis_tvalid,
    input  wire             m_axis_tready,
    output reg              m_axis_tlast
);
  generate
    if (WIDTH < 1) begin : g_check
      bt_error_needs_positive_width error ();
    end
  endgenerate

  // The beat that arrived as the output stalled. It is occupied while s_axis_tready is low.
  reg [WIDTH:0] spare;

  wire advance = m_axis_tready || !m_axis_tvalid;
  wire offered = s_axis_tvalid || !s_axis_tready;

  always @(posedge clk) begin
    if (s_axis_tready) spare <= {s_axis_tlast, s_axis_tdata};
    if (advance) begin
      {m_axis_tlast, m_axis_tdata} <= s_axis_tready ? {s_axis_tlast, s_axis_tdata} : spare;
      m_axis_tvalid <= offered;
      s_axis_tready <= 1'b1;
    end else if (s_axis_tvalid) begin
      s_axis_tready <= 1'b0;
    end
    if (rst) begin
      m_axis_tvalid <= 1'b0;
      s_axis_tready <= 1'b1;
    end
  end
endmodule

`default_nettype wire
