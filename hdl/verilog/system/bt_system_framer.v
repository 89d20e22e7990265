// Turns the packets of bt_obp_packets into version 2: bittrue/hardware/system/packets.py.
// It packs one value a clock, which is as fast as the averages make them.
// `cut` ends an open packet at once, so that a restart breaks no rule of AXI-Stream.
// A short queue at its input keeps its paths apart from those of the packets' sources.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_framer (
    input wire clk,
    input wire rst,
    input wire cut,  // high with `rst` too

    // Version 1, without its checksum.
    input  wire [255:0] s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         s_axis_tlast,

    input  wire block_queued,  // a block's last packet has entered
    output reg  block_waits,   // from then until `block_sent`
    output reg  block_sent,    // it has left the queue

    output reg  [ 3:0] kind,
    output reg         right,
    output reg         header_sent,
    input  wire [31:0] filled,
    input  wire [ 7:0] marks,
    input  wire [31:0] filled_echoes,
    input  wire [96:0] stamp,
    input  wire [31:0] tables_crc,
    input  wire [31:0] prf,
    input  wire [15:0] run,
    input  wire [ 7:0] faults,
    output wire        idle,

    output wire [63:0] m_axis_tdata,
    output reg         m_axis_tvalid,
    input  wire        m_axis_tready,
    output reg         m_axis_tlast
);
  localparam [64*16-1:0] KINDS = `BT_PACKET_KINDS;
  localparam [31:0] VERSION = `BT_SYSTEM_VERSION;
  localparam [2:0] IDLE = 0, LOOK_UP = 1, HEADER = 2, PAYLOAD = 3, PAD = 4, TRAILER = 5, CHECKSUM = 6;

  reg [2:0] state, step;
  reg [63:0] layout;  // a byte for each lane's width, then the payload's beats
  reg [7:0] faults_seen;
  reg [63:0] value, value_1, spare, beat_2;
  reg [6:0] width_1;
  reg [5:0] used;  // bits of `spare`
  reg valid_1, pads_1, last_1;
  wire [31:0] crc;
  wire [255:0] beat;
  wire beat_valid, beat_ready, beat_last;

  wire en = m_axis_tready;  // that of a FIFO, which does not wait for tvalid
  wire [6:0] width = state == PAYLOAD ? layout[8*step[1:0]+:7] : state == PAD ? 7'd0 : 7'd64;
  wire last_lane = step == 3 || layout[8*step[1:0]+8+:7] == 0;
  wire last_step = state == HEADER ? step == 6 : last_lane;
  wire copies = state == HEADER || state == PAYLOAD;
  wire moves = en && (copies ? beat_valid : state >= PAD);

  assign beat_ready = en && copies && last_step;
  assign idle = state == IDLE && !beat_valid && !valid_1 && !m_axis_tvalid;
  assign m_axis_tdata = m_axis_tlast ? {32'd0, crc} : beat_2;

  bt_fifo #(.WIDTH(256), .DEPTH(4)) waiting (
      .clk(clk), .rst(cut), .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast), .m_axis_tdata(beat),
      .m_axis_tvalid(beat_valid), .m_axis_tready(beat_ready), .m_axis_tlast(beat_last)
  );

  wire still_waits = block_waits && !block_sent && !cut;
  wire [2:0] reports = {
    (block_queued && !cut) || still_waits, still_waits && !beat_valid, moves && state == HEADER && last_step
  };

  always @*
    if (state == PAYLOAD) value = beat[64*step[1:0]+:64];
    else if (state != HEADER) value = {56'd0, faults_seen};
    else
      case (step)
        3'd0: value = {marks, beat[55:40], VERSION[7:0], beat[31:0]};
        3'd1: value = {layout[63:32], beat[64+:32]};
        3'd2: value = {stamp[31:0], beat[128+:32]};
        3'd3: value = stamp[95:32];
        3'd4: value = {filled_echoes, filled};
        3'd5: value = {tables_crc, `BT_SYSTEM_SIGNATURE};
        default: value = {15'd0, stamp[96], run, prf};
      endcase

  always @(posedge clk) begin
    {block_waits, block_sent, header_sent} <= reports;
    if (state == IDLE) begin
      faults_seen <= 0;
      if (beat_valid) {state, right, kind} <= {LOOK_UP, beat[48], beat[40+:4]};
    end else begin
      faults_seen <= faults_seen | faults;
    end
    if (state == LOOK_UP) {state, step, layout} <= {HEADER, 3'd0, KINDS[64*kind+:64]};
    if (moves) begin
      step <= last_step ? 3'd0 : step + 1'b1;
      if (!copies) state <= state == PAD ? TRAILER : state == TRAILER ? CHECKSUM : IDLE;
      else if (last_step) state <= beat_last ? PAD : PAYLOAD;
    end
    if (cut && state < PAD) state <= copies ? PAD : IDLE;

    if (en) begin
      valid_1 <= moves;
      m_axis_tvalid <= 1'b0;
      if (moves) begin
        value_1 <= value & ~(~64'd0 << width);
        {width_1, pads_1, last_1} <= {width, state == PAD, state == CHECKSUM};
      end
      if (valid_1) begin : p_pack
        reg [127:0] joined;
        reg [6:0] total;
        joined = {64'd0, spare} | {64'd0, value_1} << used;
        total  = {1'b0, used} + width_1;
        {m_axis_tvalid, m_axis_tlast} <= {total[6] || (pads_1 && used != 0), last_1};
        beat_2 <= joined[63:0];
        spare <= total[6] || pads_1 ? joined[127:64] : joined[63:0];
        used <= pads_1 ? 6'd0 : total[5:0];
      end
    end
    if (rst) {state, valid_1, m_axis_tvalid, spare, used} <= 0;
  end

  wire leaves = m_axis_tvalid && en;

  bt_system_crc check (
      .clk(clk), .restart(rst || (leaves && m_axis_tlast)), .valid(leaves), .beat(beat_2), .crc(crc)
  );
endmodule

`default_nettype wire
