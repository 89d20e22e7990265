// Brings new parameters and tables into use between two Doppler intervals, while the pulses go on.
// The chain holds several blocks, so each stage that uses one changes over in its own time.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_changes (
    input wire clk,
    input wire rst,
    input wire clear,

    input  wire       running,
    input  wire       start,
    input  wire       apply,
    input  wire       opens,    // an interval's first block begins
    input  wire [3:0] block_count,    // its number in the run
    output wire       commit,
    output wire       pending,  // nothing that is staged may change
    output wire       applied,

    // From bit 0: a raw line has entered; a block's Doppler has left; a reference of each channel
    // is read; a line has been compressed; co-registered; a ground range is read; a swath has been
    // formed; the window is read; a block has been sent.
    input  wire [9:0] ticks,
    output wire       pause,  // the next line must wait until the one before has been co-registered

    input  wire [32*`BT_OBP_PARAMETER_WORDS-1:0] staged,
    input  wire [            `BT_OBP_TABLES-1:0] next_banks,
    input  wire [                          31:0] staged_crc,
    output reg  [32*`BT_OBP_PARAMETER_WORDS-1:0] parameters,
    output reg                                   moments_channel,
    output reg  [            `BT_OBP_TABLES-1:0] used_banks,
    output reg  [                          31:0] tables_crc
);
  localparam integer RAW = 0, DOPPLER = 1, FILTERS = 2, COMPRESSED = 4, COREGISTERED = 5;
  localparam integer RANGES = 6, FORMED = 7, WINDOW = 8, SENT = 9;
  // A parameter at address a is at bit 8 * a + ORIGIN.
  localparam integer ORIGIN = -8 * `BT_REG_TRANSMIT_ANTENNA;
  localparam integer CHANNEL = 8 * `BT_REG_MITIGATION_CHANNEL + ORIGIN;
  localparam integer WINDOWS = 8 * `BT_REG_NEAR_WINDOW_FIRST + ORIGIN;
  localparam integer FIT = 8 * `BT_REG_OCEAN_FIT_OFFSET_NEAR + ORIGIN;
  localparam integer BLOCKS = 8 * `BT_REG_OCEAN_BLOCKS + ORIGIN;
  localparam integer INITIAL = 8 * `BT_REG_INITIAL_LEFT_OFFSET + ORIGIN;

  function integer ticks_in_block(input integer stage);
    case (stage)
      RAW, COMPRESSED, COREGISTERED: ticks_in_block = 18;
      FILTERS, FILTERS + 1: ticks_in_block = 18 << `BT_FFT_LOG2_SIZE;
      RANGES: ticks_in_block = 2 * `BT_BINS;
      WINDOW: ticks_in_block = 2 * `BT_PIXELS * 9 * 4;
      SENT: ticks_in_block = 1;
      default: ticks_in_block = 2;
    endcase
  endfunction

  reg requested, under_way, cleared;
  reg applies;  // a clock after `opens`
  reg fit_switched;  // the fit is not needed for another clock
  reg [3:0] target;
  wire [9:0] waiting, switches;
  wire chosen = requested && opens;

  assign commit = start || applies;
  assign pending = requested || waiting != 0;
  assign applied = under_way && waiting == 0;
  assign pause = waiting[COREGISTERED] && !waiting[COMPRESSED];

  genvar n;
  generate
    for (n = 0; n < 10; n = n + 1) begin : g_stage
      // The old interval's fit is over once the new one's Doppler has left.
      bt_system_stage #(.TICKS(ticks_in_block(n)), .LATE(n == DOPPLER ? 1 : 0)) stage (
          .clk(clk), .rst(rst), .clear(clear), .cleared(cleared), .commit(commit), .target(target),
          .tick(ticks[n]), .waiting(waiting[n]), .switches(switches[n])
      );
    end
  endgenerate

  always @(posedge clk) begin
    {cleared, applies, fit_switched} <= {clear, chosen && !clear, switches[DOPPLER]};
    if (chosen) target <= block_count;
    if (apply) requested <= 1'b1;
    if (applied) under_way <= 1'b0;
    if (commit) begin
      {requested, under_way} <= {1'b0, !start};
      parameters[BLOCKS+:64] <= staged[BLOCKS+:64];
      parameters[INITIAL+:256] <= staged[INITIAL+:256];
    end
    if (switches[RAW]) parameters[WINDOWS+:128] <= staged[WINDOWS+:128];
    if (fit_switched) parameters[FIT+:512] <= staged[FIT+:512];
    if (switches[FILTERS]) used_banks[1:0] <= next_banks[1:0];
    if (switches[FILTERS+1]) used_banks[3:2] <= next_banks[3:2];
    if (switches[COMPRESSED]) parameters[CHANNEL+:32] <= staged[CHANNEL+:32];
    if (switches[COREGISTERED]) parameters[0+:32] <= staged[0+:32];
    if (switches[RANGES]) used_banks[`BT_TABLE_GROUND_RANGE] <= next_banks[`BT_TABLE_GROUND_RANGE];
    if (switches[FORMED]) moments_channel <= staged[CHANNEL];
    if (switches[WINDOW]) used_banks[`BT_TABLE_AZIMUTH_WINDOW] <= next_banks[`BT_TABLE_AZIMUTH_WINDOW];
    if (switches[SENT]) tables_crc <= staged_crc;
    if (!running) requested <= 1'b0;
    if (rst) begin
      under_way <= 1'b0;
      parameters <= `BT_OBP_PARAMETER_DEFAULTS;
      {moments_channel, used_banks, tables_crc} <= 0;
    end
  end
endmodule

`default_nettype wire
