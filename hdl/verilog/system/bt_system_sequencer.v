// Locks on to the radar, and settles each place in its order: by line, then swath, then loopback,
// calRx or calHB, and echo. A place gets its pulse if that comes whole, and zeros once a later pulse
// comes or its time has passed. Any other pulse is a stray, and is dropped.
//
// It makes one decision in four clocks: read a notice, subtract, compare, act. Its orders and
// reports follow from registers, a clock later.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_sequencer (
    input wire clk,
    input wire rst,

    input  wire        live,
    input  wire        calibration,
    input  wire        stopping,
    input  wire [19:0] pulse_clocks,
    input  wire [15:0] longest_gap,
    output reg         locked,
    output reg         in_block,
    output reg         broken,        // this run cannot go on: it ends with its block
    output reg         overflowed,
    output reg         strayed,

    input  wire        notice_ready,
    output wire        notice_read,
    input  wire [36:0] notice,
    output wire        notice_pop,

    input  wire        word_ready,
    input  wire [31:0] word_line,   // the first of its block
    output wire        word_drop,
    input  wire        may_begin,
    output reg         begins,
    output reg         stale,       // the block that begins has no word

    // To the players of echoes (0) and calibration pulses (1).
    input  wire       order_ready,
    input  wire       players_idle,
    output reg  [1:0] order_valid,
    output reg        order_stored,
    output reg        order_settles,  // a place, which is otherwise a drop
    output reg        order_swath,
    output wire       block_ends,
    output reg [53:0] lost           // a bit for each place of the block, once it has ended
);
  localparam [1:0] LOOPBACK = 0, SECOND = 1, ECHO = 2;
  // A live source's losses are filled as they happen, so its next pulse is never further ahead.
  localparam [15:0] LIVE_REACH = 2;

  reg [3:0] phase;  // one-hot
  reg [31:0] line, next_block, ahead, word_ahead;
  reg [3:0] row;  // of the line, in its block
  reg [1:0] slot;
  reg swath, has_pulse, has_word, here, later, early, just_late, word_strays, expired;
  reg signed [25:0] patience;  // clocks until the next echo is overdue
  reg [17:0] silence;  // echoes that were overdue or strays, since one came in its place

  wire [31:0] number = notice[31:0];
  wire [1:0] path = notice[34:33];
  wire whole = notice[35], overflow = notice[36];
  wire is_echo = path == `BT_PATH_ECHO;
  wire [2:0] its_place = {notice[32], is_echo ? ECHO : path == `BT_PATH_LOOPBACK ? LOOPBACK : SECOND};
  wire wrong_path = path == (number[0] ? `BT_PATH_CAL_RX : `BT_PATH_CAL_HYPERBOX);
  wire [1:0] first_slot = calibration ? LOOPBACK : ECHO;
  wire [15:0] reach = live ? LIVE_REACH : longest_gap;
  wire signed [25:0] period = {6'd0, pulse_clocks};
  wire signed [25:0] with_margin = period + (period >>> 4) + 26'sd16;

  // Before the lock, the word in hand names the line to wait for. calRx is on even lines, so with
  // calibration that must be an even one.
  wire seeks = phase[3] && order_ready && !locked && !stopping;
  wire odd_word = has_word && calibration && line[0];
  wire too_soon = seeks && has_pulse && !odd_word && (has_word ? early : live);
  wire locks = seeks && has_pulse && has_word && !odd_word && here && whole;
  wire passed = seeks && (odd_word || (has_pulse && has_word && !early && !(here && whole)));

  wire acts = phase[3] && order_ready && locked;
  wire heard = has_pulse && !broken;
  wire stray_pulse = acts && heard && !overflow && !here && !later;
  wire stray_word = acts && has_word && word_strays;
  wire due = acts && (broken || (has_pulse ? (here || later) && !overflow : expired));
  wire settles = due && in_block;
  wire taken = settles && heard && here;
  wire echo_settles = settles && slot == ECHO;
  wire overflows = acts && heard && overflow;
  wire beginning = due && !in_block && !broken && !stopping && may_begin && !stray_word
      && (has_word || live);
  wire stored = notice_pop && whole;
  wire [1:0] orders = settles ? {slot != ECHO, slot == ECHO} : {!is_echo, is_echo} & {2{stored}};
  wire [5:0] reports = {overflows, stray_pulse || stray_word, beginning, settles, orders};

  assign block_ends = echo_settles && swath && row == 8;
  assign word_drop = passed || stray_word;
  assign notice_read = phase[0] && notice_ready;
  assign notice_pop = too_soon || stray_pulse || taken;

  // A source that can wait has no deadline until a stop, and none while the core holds it up.
  wire timed = locked && (live || (stopping && players_idle));
  wire on_time = whole && is_echo && (taken || (stray_pulse && just_late));
  wire long_overdue = patience[25] && !patience[8];

  always @(posedge clk) begin
    phase <= {phase[2:0], phase[3]};
    if (phase[0]) begin
      {has_pulse, has_word} <= {notice_ready, word_ready && !begins};  // which takes it
      if (!locked) {line, next_block, slot} <= {word_line, word_line, first_slot};
    end
    if (phase[1]) {ahead, word_ahead} <= {number - line, word_line - next_block};
    if (phase[2]) begin
      here <= has_pulse && !wrong_path && ahead == 0 && its_place == {swath, slot};
      later <= has_pulse && !wrong_path
          && (ahead == 0 ? its_place > {swath, slot} : ahead <= {16'd0, reach});
      early <= ~ahead < {16'd0, longest_gap};
      just_late <= ahead == 0 || &ahead;
      word_strays <= word_ahead > {16'd0, longest_gap};
      stale <= !has_word || word_ahead != 0;
      expired <= patience[25];
      if (silence[17:1] > {1'b0, longest_gap}) broken <= 1'b1;
    end

    {overflowed, strayed, begins, order_settles, order_valid} <= rst ? 6'd0 : reports;
    if (phase[3]) {order_stored, order_swath} <= {stored, swath};
    if (locks) locked <= 1'b1;
    if (overflows) broken <= 1'b1;
    if (beginning) {in_block, next_block} <= {1'b1, next_block + 32'd9};
    if (settles) begin
      slot <= echo_settles ? first_slot : slot + 1'b1;
      lost <= calibration ? {!stored, lost[53:1]} : {!stored, 2'b00, lost[53:3]};
    end
    if (echo_settles) begin
      swath <= !swath;
      if (swath) {line, row} <= {line + 1'b1, row + 1'b1};
    end
    if (block_ends) {in_block, row} <= 0;

    if (!timed || on_time) patience <= with_margin;
    else if (echo_settles) patience <= patience + period - 26'sd1;
    else if (!long_overdue) patience <= patience - 26'sd1;
    if (echo_settles && taken) silence <= 0;
    else if (echo_settles ? !has_pulse : stray_pulse && is_echo) silence <= silence + 1'b1;

    if (rst) begin
      phase <= 1;
      {locked, in_block, broken, swath, row, silence} <= 0;
    end
  end
endmodule

`default_nettype wire
