// Ends each packet with a checksum beat, which takes over its tlast. Latency 2.
// `cut` ends an open packet at once, so that a restart breaks no rule of AXI-Stream.
`timescale 1ns / 1ps
`default_nettype none

module bt_obp_framer (
    input  wire         clk,
    input  wire         rst,
    input  wire         cut,
    input  wire [255:0] s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         s_axis_tlast,
    output wire [255:0] m_axis_tdata,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,
    output wire         m_axis_tlast
);
  reg in_packet, closing, valid_1, last_1;
  reg [255:0] beat_1, checksum;
  wire en;

  wire move = s_axis_tvalid && s_axis_tready;
  assign s_axis_tready = en && !closing;

  always @(posedge clk) begin : p_frame
    integer n;
    if (en) begin
      valid_1 <= s_axis_tvalid || closing;
      last_1  <= closing;
      closing <= 1'b0;
    end
    if (move) begin
      beat_1 <= s_axis_tdata;
      in_packet <= 1'b1;
    end
    if ((move && s_axis_tlast) || (cut && (in_packet || move))) begin
      in_packet <= 1'b0;
      closing   <= 1'b1;
    end
    if (en && valid_1) begin
      for (n = 0; n < 256; n = n + 64) begin
        checksum[n+:64] <= last_1 ? 64'd0 : {checksum[n+:63], checksum[n+63]} ^ beat_1[n+:64];
      end
    end
    if (rst) begin
      in_packet <= 1'b0;
      closing   <= 1'b0;
      valid_1   <= 1'b0;
      checksum  <= 0;
    end
  end

  bt_skid_buffer #(
      .WIDTH(256)
  ) skid (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (last_1 ? checksum : beat_1),
      .s_axis_tvalid(valid_1),
      .s_axis_tready(en),
      .s_axis_tlast (last_1),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );
endmodule

`default_nettype wire
