// Gives the chain one kind of pulse, as it is told: the next that is stored, or zeros in its place.
// Told to drop one, it frees its place in one clock. Pulses follow each other with no gap.
`timescale 1ns / 1ps
`default_nettype none

module bt_system_player #(
    parameter integer WIDTH   = 48,
    parameter integer SAMPLES = 16
) (
    input wire clk,
    input wire rst,

    input  wire order_valid,
    output wire order_ready,
    input  wire order_stored,  // use the next stored pulse
    input  wire order_sent,    // give a pulse
    output wire idle,

    // The reading side of a bt_async_fifo.
    input  wire                       ready,
    output wire                       read,
    output reg  [$clog2(SAMPLES)-1:0] sample,
    input  wire [          WIDTH-1:0] read_data,
    output wire                       pop,

    output wire [WIDTH-1:0] m_axis_tdata,
    output reg              m_axis_tvalid,
    input  wire             m_axis_tready,
    output reg              m_axis_tlast
);
  localparam integer LAST_SAMPLE = SAMPLES - 1;

  reg stored_1;
  wire valid, stored, sent;

  wire advance = m_axis_tready || !m_axis_tvalid;
  wire step = valid && advance && (ready || !stored);
  wire last = !sent || sample == LAST_SAMPLE[$clog2(SAMPLES)-1:0];
  wire done = step && last;

  assign read = advance && ready;  // wanted or not, which keeps the path to the RAM short
  assign pop = done && stored;
  assign idle = !valid && !m_axis_tvalid;
  assign m_axis_tdata = stored_1 ? read_data : 0;

  bt_fifo #(.WIDTH(1), .DEPTH(4)) orders (
      .clk(clk), .rst(rst),
      .s_axis_tdata(order_stored), .s_axis_tvalid(order_valid),
      .s_axis_tready(order_ready), .s_axis_tlast(order_sent),
      .m_axis_tdata(stored), .m_axis_tvalid(valid), .m_axis_tready(done), .m_axis_tlast(sent)
  );

  always @(posedge clk) begin
    if (advance) m_axis_tvalid <= step && sent;
    if (step) begin
      {stored_1, m_axis_tlast} <= {stored, last};
      sample <= last ? 0 : sample + 1'b1;
    end
    if (rst) {m_axis_tvalid, sample} <= 0;
  end
endmodule

`default_nettype wire
