// From a radar that may lose anything, on its own clock, to whole blocks for the chain.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_intake (
    input wire clk,
    input wire rst,

    input  wire        live,
    input  wire        calibration,
    input  wire        stopping,
    input  wire [19:0] pulse_clocks,
    input  wire [15:0] longest_gap,
    output wire        locked,
    output wire        broken,
    output wire        begins,
    output wire        working,
    output wire        overflowed,
    output wire [ 3:0] losses,  // an echo, a calibration pulse or a word is filled; a stray is dropped

    output wire                                 opens,
    input  wire [2*`BT_DOPPLER_BLOCKS_WIDTH-1:0] blocks,

    input  wire         adc_clk,
    input  wire         adc_resetn,
    input  wire [127:0] s_axis_adc_tdata,
    input  wire         s_axis_adc_tvalid,
    output wire         s_axis_adc_tready,
    input  wire         s_axis_adc_tlast,
    input  wire [639:0] s_axis_block_tdata,
    input  wire         s_axis_block_tvalid,
    output wire         s_axis_block_tready,

    output wire [4*`BT_ADC_WIDTH-1:0] echo_tdata,
    output wire                       echo_tvalid,
    input  wire                       echo_tready,
    output wire                       echo_tlast,
    output wire [4*`BT_ADC_WIDTH-1:0] cal_tdata,
    output wire                       cal_tvalid,
    input  wire                       cal_tready,
    output wire                       cal_tlast,

    output wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths,
    output wire [                      4*`BT_DOPPLER_WIDTH:0] block_doppler,
    output wire [                                        1:0] block_held,
    output wire                                               block_tvalid,
    input  wire                                               block_tready,

    // For each block that has ended: the record of bt_system_words, and the places that were lost.
    output wire [155:0] block_record,
    output reg          record_valid,
    input  wire         record_room
);
  localparam integer WIDTH = 4 * `BT_ADC_WIDTH;

  wire core_rst, adc_rst, notice_room, notice_push, notice_ready, notice_read, notice_pop;
  wire in_block, in_hand, word_drop, lacks_word, settles, swath, block_ends, order_stored;
  wire [1:0] room, write, push, order_valid, order_ready, idle, valid, last;
  wire [1:0] taken = {cal_tready, echo_tready};
  wire [`BT_SYSTEM_SAMPLE_BITS-1:0] sample;
  wire [WIDTH-1:0] samples, played[0:1];
  wire [36:0] new_notice, notice;
  wire [31:0] hand_line;

  assign {echo_tdata, echo_tvalid, echo_tlast} = {played[0], valid[0], last[0]};
  assign {cal_tdata, cal_tvalid, cal_tlast} = {played[1], valid[1], last[1]};
  assign working = in_block || !(&idle);
  assign losses[2:0] = {begins && lacks_word, order_valid & {2{settles && !order_stored}}};

  always @(posedge clk) record_valid <= block_ends && !rst;

  bt_system_reset reset (
      .clk(clk), .rst(rst), .core_rst(core_rst), .adc_clk(adc_clk), .adc_rst(adc_rst)
  );

  bt_system_pulses pulses (
      .clk(adc_clk), .rst(adc_rst), .link_up(adc_resetn), .live(live), .calibration(calibration),
      .s_axis_tdata(s_axis_adc_tdata), .s_axis_tvalid(s_axis_adc_tvalid),
      .s_axis_tready(s_axis_adc_tready), .s_axis_tlast(s_axis_adc_tlast),
      .room(room), .write(write), .push(push), .sample(sample), .samples_2(samples),
      .notice_room(notice_room), .notice_push(notice_push), .notice(new_notice)
  );

  bt_async_fifo #(.WIDTH(37), .FRAMES(8), .WORDS(2)) notices (
      .write_clk(adc_clk), .write_rst(adc_rst), .room(notice_room), .write(notice_push),
      .write_address(1'b0), .write_data(new_notice), .push(notice_push),
      .read_clk(clk), .read_rst(core_rst), .ready(notice_ready), .read(notice_read),
      .read_address(1'b0), .read_data(notice), .pop(notice_pop)
  );

  bt_system_sequencer sequencer (
      .clk(clk), .rst(rst), .live(live), .calibration(calibration), .stopping(stopping),
      .pulse_clocks(pulse_clocks), .longest_gap(longest_gap), .locked(locked), .in_block(in_block),
      .broken(broken), .overflowed(overflowed), .strayed(losses[3]),
      .notice_ready(notice_ready), .notice_read(notice_read), .notice(notice),
      .notice_pop(notice_pop),
      .word_ready(in_hand), .word_line(hand_line), .word_drop(word_drop),
      .may_begin(record_room && !block_tvalid), .begins(begins), .stale(lacks_word),
      .order_ready(&order_ready), .players_idle(&idle), .order_valid(order_valid),
      .order_stored(order_stored), .order_settles(settles), .order_swath(swath),
      .block_ends(block_ends), .lost(block_record[155:102])
  );

  bt_system_words words (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_block_tdata), .s_axis_tvalid(s_axis_block_tvalid),
      .s_axis_tready(s_axis_block_tready),
      .in_hand(in_hand), .hand_line(hand_line), .drop(word_drop), .begins(begins),
      .lacks_word(lacks_word), .echo_settles(settles && order_valid[0]),
      .echo_stored(order_stored), .swath(swath), .opens(opens), .blocks(blocks),
      .block_lengths(block_lengths), .block_doppler(block_doppler), .block_held(block_held),
      .block_tvalid(block_tvalid), .block_tready(block_tready), .block_record(block_record[101:0])
  );

  // Each store holds two periods' pulses.
  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_kind
      localparam integer SAMPLES = n == 0 ? `BT_SAMPLES : `BT_CAL_SAMPLES, BITS = $clog2(SAMPLES);
      wire ready, read, pop;
      wire [BITS-1:0] address;
      wire [WIDTH-1:0] data;

      bt_async_fifo #(.WIDTH(WIDTH), .FRAMES(2 << n), .WORDS(SAMPLES)) store (
          .write_clk(adc_clk), .write_rst(adc_rst), .room(room[n]), .write(write[n]),
          .write_address(sample[BITS-1:0]), .write_data(samples), .push(push[n]),
          .read_clk(clk), .read_rst(core_rst), .ready(ready), .read(read),
          .read_address(address), .read_data(data), .pop(pop)
      );

      bt_system_player #(.WIDTH(WIDTH), .SAMPLES(SAMPLES)) player (
          .clk(clk), .rst(rst), .order_valid(order_valid[n]), .order_ready(order_ready[n]),
          .order_stored(order_stored), .order_sent(settles), .idle(idle[n]),
          .ready(ready), .read(read), .sample(address), .read_data(data), .pop(pop),
          .m_axis_tdata(played[n]), .m_axis_tvalid(valid[n]),
          .m_axis_tready(taken[n]), .m_axis_tlast(last[n])
      );
    end
  endgenerate
endmodule

`default_nettype wire
