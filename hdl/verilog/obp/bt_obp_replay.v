// Gives each line TIMES times: once as it arrives, and then from RAM. Latency 1.
`timescale 1ns / 1ps
`default_nettype none

module bt_obp_replay #(
    parameter integer WIDTH = 8,
    parameter integer DEPTH = 16,  // beats in a line
    parameter integer TIMES = 18
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    output wire [WIDTH-1:0] m_axis_tdata,
    output reg              m_axis_tvalid,
    input  wire             m_axis_tready
);
  localparam integer BITS = $clog2(DEPTH), TURN_BITS = $clog2(TIMES);
  localparam integer LAST_BEAT = DEPTH - 1, LAST_TURN = TIMES - 1;

  generate
    if (TIMES < 2) begin : g_check
      bt_error_needs_2_times_or_more error ();
    end
  endgenerate

  reg [BITS-1:0] beat;
  reg [TURN_BITS-1:0] turn;
  reg fresh_1;
  reg [WIDTH-1:0] arrived_1;
  wire [WIDTH-1:0] stored_1;

  wire fresh = turn == 0;
  wire last = beat == LAST_BEAT[BITS-1:0];
  wire advance = m_axis_tready || !m_axis_tvalid;
  wire step = advance && (s_axis_tvalid || !fresh);

  assign s_axis_tready = advance && fresh;
  assign m_axis_tdata  = fresh_1 ? arrived_1 : stored_1;

  bt_ram #(
      .WIDTH(WIDTH),
      .DEPTH(DEPTH)
  ) line (
      .clk          (clk),
      .write        (step && fresh),
      .write_address(beat),
      .write_data   (s_axis_tdata),
      .read         (step),
      .read_address (beat),
      .read_data    (stored_1)
  );

  always @(posedge clk) begin
    if (advance) m_axis_tvalid <= step;
    if (step) begin
      fresh_1 <= fresh;
      arrived_1 <= s_axis_tdata;
      beat <= last ? 0 : beat + 1'b1;
      if (last) turn <= turn == LAST_TURN[TURN_BITS-1:0] ? 0 : turn + 1'b1;
    end
    if (rst) begin
      beat <= 0;
      turn <= 0;
      m_axis_tvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
