// Gives each line TIMES times, from RAM. The next line is written behind the last reading, so it
// may arrive more slowly than it leaves. Latency 2.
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

  reg [BITS-1:0] head, beat;  // the next to be written, and read
  reg [TURN_BITS-1:0] turn;
  reg complete;  // all of the line that is being read has arrived

  wire apart = head != beat;
  wire last_turn = turn == LAST_TURN[TURN_BITS-1:0];
  wire last = beat == LAST_BEAT[BITS-1:0];
  wire filled = head == LAST_BEAT[BITS-1:0];
  wire advance = m_axis_tready || !m_axis_tvalid;
  wire step = advance && (complete || apart);
  wire store = s_axis_tvalid && s_axis_tready;

  assign s_axis_tready = !complete || (last_turn && apart);

  bt_ram #(
      .WIDTH(WIDTH),
      .DEPTH(DEPTH)
  ) line (
      .clk          (clk),
      .write        (store),
      .write_address(head),
      .write_data   (s_axis_tdata),
      .read         (step),
      .read_address (beat),
      .read_data    (m_axis_tdata)
  );

  always @(posedge clk) begin
    if (advance) m_axis_tvalid <= step;
    if (store) begin
      head <= filled ? 0 : head + 1'b1;
      if (filled) complete <= 1'b1;
    end
    if (step) begin
      beat <= last ? 0 : beat + 1'b1;
      if (last) begin
        turn <= last_turn ? 0 : turn + 1'b1;
        complete <= !last_turn;
      end
    end
    if (rst) begin
      complete <= 1'b0;
      head <= 0;
      beat <= 0;
      turn <= 0;
      m_axis_tvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
