// AXI-Stream FIFO in RAM, at full rate. It holds DEPTH beats and one more at its output. Latency 2.
`timescale 1ns / 1ps
`default_nettype none

module bt_fifo #(
    parameter integer WIDTH = 16,
    parameter integer DEPTH = 16   // a power of two
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,
    output wire [WIDTH-1:0] m_axis_tdata,
    output reg              m_axis_tvalid,
    input  wire             m_axis_tready,
    output wire             m_axis_tlast
);
  localparam integer BITS = $clog2(DEPTH);

  generate
    if (WIDTH < 1 || DEPTH < 2 || DEPTH != 1 << BITS) begin : g_check
      bt_error_needs_positive_width_and_depth_a_power_of_two error ();
    end
  endgenerate

  reg [BITS-1:0] head, tail;
  reg [BITS:0] level;  // beats in the RAM; the top bit means full

  wire push = s_axis_tvalid && s_axis_tready;
  wire advance = m_axis_tready || !m_axis_tvalid;
  wire pop = advance && level != 0;
  assign s_axis_tready = !level[BITS];

  bt_ram #(
      .WIDTH(WIDTH + 1),
      .DEPTH(DEPTH)
  ) beats (
      .clk          (clk),
      .write        (push),
      .write_address(head),
      .write_data   ({s_axis_tlast, s_axis_tdata}),
      .read         (pop),
      .read_address (tail),
      .read_data    ({m_axis_tlast, m_axis_tdata})
  );

  always @(posedge clk) begin
    if (push) head <= head + 1'b1;
    if (pop) tail <= tail + 1'b1;
    if (push != pop) level <= push ? level + 1'b1 : level - 1'b1;
    if (advance) m_axis_tvalid <= pop;
    if (rst) begin
      head <= 0;
      tail <= 0;
      level <= 0;
      m_axis_tvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
