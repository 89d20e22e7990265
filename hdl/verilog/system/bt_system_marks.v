// Counts the pulses that were filled in each product, and marks it: `Ledger` in
// bittrue/stream/losses.py. A block's packets wait until its nine lines have been counted, and each
// count starts afresh when its product's header has gone.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_marks (
    input wire clk,
    input wire rst,

    input  wire [155:0] new_record,
    input  wire         record_valid,
    output wire         record_room,

    output reg  counted,
    input  wire block_sent,

    // Of the header that is on offer. `filled` and `marks` follow its kind by a clock.
    input  wire [ 3:0] kind,
    input  wire        right,
    input  wire        header_sent,
    output reg  [31:0] filled,
    output reg  [ 7:0] marks,
    output reg  [31:0] filled_echoes,
    output wire [96:0] stamp           // number, time, land
);
  localparam integer ROWS = `BT_WINDOW_BLOCKS / `BT_POSTING_BLOCKS;
  localparam integer IN_ROW = $clog2(9 * `BT_WINDOW_BLOCKS + 1), OPEN = IN_ROW + 2;
  localparam integer IN_IMAGE = $clog2(`BT_IMAGE_LINES + 1);
  localparam integer IN_INTERVAL = `BT_DOPPLER_BLOCKS_WIDTH + 5;
  localparam integer IN_CAL = $clog2(`BT_CAL_INTERVAL_LINES + 1);
  localparam integer LAST_CAL = `BT_CAL_INTERVAL_LINES - 1, AVERAGED = `BT_CAL_AVERAGED_LINES;

  wire [155:0] block_record;
  wire valid, unused_last;
  reg any_block;
  reg [3:0] row;
  reg [IN_CAL-1:0] cal_line, in_hyperbox;
  reg [IN_INTERVAL-1:0] in_interval;

  wire stale = block_record[97], began_stale = block_record[100], adrift = block_record[101];
  wire [1:0] steered = block_record[99:98] | {2{adrift}};
  wire [5:0] lost_in_line[0:8];
  wire [5:0] lost = lost_in_line[row];  // by swath, then loopback, calRx or calHB, echo
  wire counts = valid && !counted;
  wire averaged = counts && cal_line < AVERAGED[IN_CAL-1:0];
  wire [1:0] echoes = {1'b0, lost[2]} + {1'b0, lost[5]}, seconds = {1'b0, lost[1]} + {1'b0, lost[4]};

  assign stamp = any_block ? block_record[96:0] : 0;

  bt_fifo #(.WIDTH(156), .DEPTH(4)) records (
      .clk(clk), .rst(rst),
      .s_axis_tdata(new_record), .s_axis_tvalid(record_valid),
      .s_axis_tready(record_room), .s_axis_tlast(1'b0),
      .m_axis_tdata(block_record), .m_axis_tvalid(valid),
      .m_axis_tready(block_sent), .m_axis_tlast(unused_last)
  );

  always @(posedge clk) begin
    if (counts) begin
      {counted, row} <= row == 8 ? 5'h10 : {1'b0, row + 1'b1};
      cal_line <= cal_line == LAST_CAL[IN_CAL-1:0] ? 0 : cal_line + 1'b1;
      any_block <= 1'b1;
      filled_echoes <= filled_echoes + {30'd0, echoes};
      in_interval <= in_interval + {{(IN_INTERVAL - 2) {1'b0}}, echoes};
      if (averaged && cal_line[0]) in_hyperbox <= in_hyperbox + {{(IN_CAL - 2) {1'b0}}, seconds};
    end
    if (block_sent) counted <= 1'b0;
    if (header_sent) begin
      if (kind == `BT_PACKET_DOPPLER_ESTIMATE) in_interval <= 0;
      if (kind == `BT_PACKET_CAL_HYPERBOX) in_hyperbox <= 0;
    end
    if (rst) {counted, row, cal_line, any_block, filled_echoes, in_interval, in_hyperbox} <= 0;
  end

  wire [OPEN-1:0] newest[0:1], oldest[0:1];
  wire [IN_IMAGE-1:0] images[0:1];
  wire [IN_CAL-1:0] loopbacks[0:1], receivers[0:1];

  genvar line, swath;
  generate
    for (line = 0; line < 9; line = line + 1) begin : g_line
      assign lost_in_line[line] = block_record[102+6*line+:6];
    end

    for (swath = 0; swath < 2; swath = swath + 1) begin : g_swath
      reg [ROWS*OPEN-1:0] open_rows;  // newest first: a count, stale and steered
      reg [IN_IMAGE-1:0] in_image;
      reg [IN_CAL-1:0] in_loopback, in_receiver;
      wire sent = header_sent && right == swath;
      wire wakes = counts || sent || rst;

      assign {oldest[swath], newest[swath]} = {open_rows[(ROWS-1)*OPEN+:OPEN], open_rows[0+:OPEN]};
      assign {images[swath], loopbacks[swath], receivers[swath]} = {in_image, in_loopback, in_receiver};

      always @(posedge clk)
        if (wakes) begin : p_count
          integer n;
          for (n = 0; n < ROWS * OPEN; n = n + OPEN) begin
            if (counts && lost[3*swath+2]) open_rows[n+:IN_ROW] <= open_rows[n+:IN_ROW] + 1'b1;
            if (counts) open_rows[n+IN_ROW+:2] <= open_rows[n+IN_ROW+:2] | {steered[swath], stale};
          end
          if (counts && lost[3*swath+2]) in_image <= in_image + 1'b1;
          if (averaged && lost[3*swath]) in_loopback <= in_loopback + 1'b1;
          if (averaged && lost[3*swath+1] && !cal_line[0]) in_receiver <= in_receiver + 1'b1;
          if (sent && kind == `BT_PACKET_POWER_MOMENTS) open_rows <= open_rows << OPEN;
          if (sent && kind == `BT_PACKET_DOPPLER_IMAGE) in_image <= 0;
          if (sent && kind == `BT_PACKET_CAL_TX_LOOPBACK) in_loopback <= 0;
          if (sent && kind == `BT_PACKET_CAL_RX) in_receiver <= 0;
          if (rst) {open_rows, in_image, in_loopback, in_receiver} <= 0;
        end
    end
  endgenerate

  reg [31:0] count;
  reg [1:0] others;  // stale and steered
  wire [OPEN-1:0] row_marks = oldest[right], posting_marks = newest[right];
  wire [IN_IMAGE-1:0] image = images[right];
  wire [IN_CAL-1:0] loopback = loopbacks[right], receiver = receivers[right];

  always @* begin
    {others, count} = 0;
    case (kind)
      `BT_PACKET_DOPPLER_APPLIED: others[1] = |steered;
      `BT_PACKET_REFERENCE: others[0] = stale;
      `BT_PACKET_INTERFEROGRAM: {others, count[IN_ROW-1:0]} = row_marks;
      `BT_PACKET_POWER_MOMENTS: {others, count[IN_ROW-1:0]} = posting_marks;
      `BT_PACKET_DOPPLER_IMAGE: count[IN_IMAGE-1:0] = image;
      `BT_PACKET_DOPPLER_ESTIMATE: {others, count[IN_INTERVAL-1:0]} = {adrift, began_stale, in_interval};
      `BT_PACKET_CAL_TX_LOOPBACK: count[IN_CAL-1:0] = loopback;
      `BT_PACKET_CAL_RX: count[IN_CAL-1:0] = receiver;
      `BT_PACKET_CAL_HYPERBOX: count[IN_CAL-1:0] = in_hyperbox;
      default: ;
    endcase
  end

  wire [7:0] found = {7'd0, count != 0} << `BT_MARK_FILLED | {7'd0, others[0]} << `BT_MARK_STALE_WORD
      | {7'd0, others[1]} << `BT_MARK_DOPPLER;

  always @(posedge clk) {marks, filled} <= {found, count};
endmodule

`default_nettype wire
