// The static parameters as software has written them, the settings of a run, and whether all are legal.
// `write` and `value` are for the address of the clock before.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_settings (
    input wire clk,
    input wire rst,

    input  wire        write,
    input  wire [31:0] address,
    input  wire [31:0] new_value,
    output reg  [31:0] value,
    output wire        is_parameter,
    output wire        is_setting,

    output reg [32*`BT_OBP_PARAMETER_WORDS-1:0] staged,
    output reg [                          19:0] pulse_clocks,
    output reg [                          15:0] longest_gap,
    output reg [                          31:0] prf,
    output reg                                  legal,
    output reg                                  legal_live     // pulse_clocks is long enough too
);
  localparam integer WORDS = `BT_OBP_PARAMETER_WORDS, FIRST = `BT_REG_TRANSMIT_ANTENNA;
  localparam integer INDEX = $clog2(WORDS);
  localparam [32*WORDS-1:0] MASK = `BT_OBP_PARAMETER_MASK;

  wire [31:0] near_first, near_end, far_first, far_end, ocean_blocks, land_blocks;
  assign {far_end, far_first, near_end, near_first} = staged[8*(`BT_REG_NEAR_WINDOW_FIRST-FIRST)+:128];
  assign {land_blocks, ocean_blocks} = staged[8*(`BT_REG_OCEAN_BLOCKS-FIRST)+:64];

  function is_interval(input [31:0] blocks);
    is_interval = !blocks[0] && blocks != 0 && blocks <= `BT_SYSTEM_MOST_BLOCKS;
  endfunction

  wire windows_fit = near_first < near_end && near_end <= far_first && far_first < far_end
      && far_end <= `BT_SAMPLES && far_end - near_first <= `BT_DOPPLER_BUFFER_SAMPLES;
  wire all_fit = windows_fit && is_interval(ocean_blocks) && is_interval(land_blocks) && prf != 0
      && longest_gap >= `BT_SYSTEM_LEAST_GAP;
  wire paced = all_fit && pulse_clocks >= `BT_SYSTEM_LEAST_PERIOD;

  assign is_parameter = address[1:0] == 0 && address >= FIRST && address < FIRST + 4 * WORDS;
  wire [2:0] named = {
    address == `BT_REG_PULSE_CLOCKS, address == `BT_REG_LONGEST_GAP, address == `BT_REG_PRF_MILLIHERTZ
  };
  assign is_setting = named != 0;

  wire [INDEX+3:0] place = {is_parameter, named, address[2+:INDEX] - FIRST[2+:INDEX]};
  reg to_staged, to_pulse_clocks, to_longest_gap, to_prf;
  reg [INDEX-1:0] index;

  always @*
    if (to_staged) value = staged[32*index+:32];
    else if (to_pulse_clocks) value = {12'd0, pulse_clocks};
    else if (to_longest_gap) value = {16'd0, longest_gap};
    else value = prf;

  always @(posedge clk) begin
    {legal, legal_live} <= {all_fit, paced};
    {to_staged, to_pulse_clocks, to_longest_gap, to_prf, index} <= place;
    if (write) begin : p_write
      integer n;
      if (to_pulse_clocks) pulse_clocks <= new_value[19:0];
      if (to_longest_gap) longest_gap <= new_value[15:0];
      if (to_prf) prf <= new_value;
      for (n = 0; n < WORDS; n = n + 1) begin
        if (to_staged && index == n[INDEX-1:0]) staged[32*n+:32] <= new_value & MASK[32*n+:32];
      end
    end
    if (rst) begin
      staged <= `BT_OBP_PARAMETER_DEFAULTS;
      {pulse_clocks, prf} <= {20'd0, `BT_SYSTEM_PRF};
      longest_gap <= `BT_SYSTEM_LONGEST_GAP;
    end
  end
endmodule

`default_nettype wire
