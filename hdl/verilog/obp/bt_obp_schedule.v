// Decides which packet comes next. For each block it goes through the steps of
// bittrue/hardware/top/packets.py, and waits for every packet that is due, so that their order
// does not depend on timing.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_schedule (
    input wire clk,
    input wire rst,

    input  wire calibration,
    input  wire finishing,
    input  wire applied_valid,   // a block has begun
    input  wire applied_first,   // it starts a Doppler interval
    input  wire applied_final,   // it ends one
    output wire block_sent,
    output wire finished,

    // The header.
    output reg [ 3:0] kind,
    output reg [ 1:0] swath,
    output reg [31:0] beats,
    output reg [47:0] index,
    output reg [47:0] line,

    // The source of this kind of packet.
    input  wire source_valid,
    output wire source_ready,
    input  wire source_last,

    output wire out_header,
    output wire out_valid,
    input  wire out_ready
);
  localparam integer STEP_COUNT = `BT_PACKET_STEP_COUNT;
  localparam [64*STEP_COUNT-1:0] STEPS = `BT_PACKET_STEPS;
  localparam integer WINDOW = `BT_WINDOW_BLOCKS, POSTING = `BT_POSTING_BLOCKS;
  localparam integer IMAGE = `BT_IMAGE_LINES / 9, CAL = `BT_CAL_INTERVAL_LINES / 9;
  localparam integer WINDOW_BITS = $clog2(WINDOW), POSTING_BITS = $clog2(POSTING + 1);
  localparam integer IMAGE_BITS = $clog2(IMAGE + 1), CAL_BITS = $clog2(CAL);
  localparam integer LAST_WINDOW = WINDOW - 1, LAST_POSTING = POSTING - 1;
  localparam integer LAST_IMAGE = IMAGE - 1, LAST_CAL = CAL - 1;
  localparam integer CAL_DUE = (`BT_CAL_AVERAGED_LINES - 1) / 9;
  localparam integer MIDDLE = WINDOW / 2, MIDDLE_POSTING = MIDDLE % POSTING;
  localparam integer END_STEP = STEP_COUNT - 1;
  localparam [2:0] LOAD = 0, DECIDE = 1, HEADER = 2, PAYLOAD = 3, DROP = 4, NEXT_STEP = 5;

  reg [2:0] phase;
  reg [3:0] step;
  reg due, interval_ends;

  // Where this block lies in each average. `age` stops once the first window is full.
  reg [WINDOW_BITS-1:0] age;
  reg [POSTING_BITS-1:0] posting_block;
  reg [IMAGE_BITS-1:0] image_block;
  reg [CAL_BITS-1:0] cal_block;

  wire window_full = age == LAST_WINDOW[WINDOW_BITS-1:0];
  wire posting_ends = posting_block == LAST_POSTING[POSTING_BITS-1:0];
  wire image_ends = image_block == LAST_IMAGE[IMAGE_BITS-1:0];
  wire middle = age >= MIDDLE[WINDOW_BITS-1:0] && posting_block == MIDDLE_POSTING[POSTING_BITS-1:0];
  // These two sources have beats for every block.
  wire droppable = kind == `BT_PACKET_DOPPLER_APPLIED || kind == `BT_PACKET_REFERENCE;

  always @* begin
    case (kind)
      `BT_PACKET_DOPPLER_APPLIED: due = applied_first;
      `BT_PACKET_REFERENCE: due = middle;
      `BT_PACKET_INTERFEROGRAM: due = posting_ends && window_full;
      `BT_PACKET_POWER_MOMENTS: due = posting_ends;
      `BT_PACKET_DOPPLER_IMAGE: due = image_ends;
      `BT_PACKET_DOPPLER_ESTIMATE: due = interval_ends;
      `BT_PACKET_END: due = 1'b1;
      default: due = calibration && cal_block == CAL_DUE[CAL_BITS-1:0];
    endcase
  end

  assign out_header = phase == HEADER;
  // A header waits for its payload, so that its fault flags cover all the input behind it.
  assign out_valid = source_valid && (phase == HEADER || phase == PAYLOAD);
  assign source_ready = (phase == PAYLOAD && out_ready) || phase == DROP;
  assign block_sent = phase == NEXT_STEP && step == END_STEP[3:0] - 1'b1;
  assign finished = phase == NEXT_STEP && step == END_STEP[3:0];

  always @(posedge clk) begin
    case (phase)
      LOAD: begin
        kind  <= STEPS[64*step+:4];
        swath <= STEPS[64*step+8+:2];
        beats <= STEPS[64*step+32+:32];
        phase <= DECIDE;
      end
      DECIDE:
      if (step != 0 || applied_valid) begin
        if (step == 0) interval_ends <= applied_final;
        phase <= due ? HEADER : droppable ? DROP : NEXT_STEP;
      end else if (finishing) begin
        step  <= END_STEP[3:0];
        phase <= LOAD;
      end
      HEADER:
      if (source_valid && out_ready) begin
        index <= index + 1'b1;
        phase <= PAYLOAD;
      end
      PAYLOAD, DROP: if (source_valid && source_ready && source_last) phase <= NEXT_STEP;
      default: begin
        step  <= block_sent || finished ? 4'd0 : step + 1'b1;
        phase <= LOAD;
      end
    endcase

    if (block_sent) begin
      line <= line + 48'd9;
      if (!window_full) age <= age + 1'b1;
      posting_block <= posting_ends ? 0 : posting_block + 1'b1;
      image_block <= image_ends ? 0 : image_block + 1'b1;
      cal_block <= cal_block == LAST_CAL[CAL_BITS-1:0] ? 0 : cal_block + 1'b1;
    end

    if (rst) begin
      phase <= LOAD;
      step <= 0;
      index <= 0;
      line <= 0;
      age <= 0;
      posting_block <= 0;
      image_block <= 0;
      cal_block <= 0;
    end
  end
endmodule

`default_nettype wire
