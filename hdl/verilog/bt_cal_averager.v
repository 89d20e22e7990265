// Sample-by-sample averages of the three calibration paths (JPL D-79130, 6.1).
// It is bittrue/definition/cal_averager.py.
//
// One RAM holds five pulses of exact sums, in the order that they leave: loopback left and right,
// calRx left and right, and calHB. After the last averaged line they go through one divider, a beat
// in four clocks. The unused lines are dropped meanwhile; only the next interval has to wait.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_cal_averager #(
    parameter integer SAMPLES        = `BT_CAL_SAMPLES,
    parameter integer INTERVAL_LINES = `BT_CAL_INTERVAL_LINES,
    parameter integer AVERAGED_LINES = `BT_CAL_AVERAGED_LINES,
    parameter integer ADC_WIDTH      = `BT_ADC_WIDTH,
    parameter integer MEAN_WIDTH     = `BT_CALIBRATION_WIDTH
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire [ 4*ADC_WIDTH-1:0] s_axis_tdata,
    input  wire                    s_axis_tvalid,
    output wire                    s_axis_tready,
    input  wire                    s_axis_tlast,
    output wire [4*MEAN_WIDTH-1:0] m_axis_tdata,
    output wire                    m_axis_tvalid,
    input  wire                    m_axis_tready,
    output wire                    m_axis_tlast,
    output wire [            31:0] saturation_count
);
  generate
    if (SAMPLES < 2 || MEAN_WIDTH < ADC_WIDTH) begin : g_check_sizes
      bt_error_needs_2_samples_and_a_mean_as_wide_as_the_adc error ();
    end
    if (AVERAGED_LINES < 2 || AVERAGED_LINES % 2 != 0 || AVERAGED_LINES >= INTERVAL_LINES)
    begin : g_check_lines
      bt_error_needs_an_even_number_of_averaged_lines_below_the_interval error ();
    end
  endgenerate

  localparam integer COUNT_WIDTH = $clog2(AVERAGED_LINES + 1);
  localparam integer SUM_WIDTH = ADC_WIDTH + COUNT_WIDTH;
  localparam integer ADDRESS_BITS = $clog2(5 * SAMPLES);
  localparam integer LINE_BITS = $clog2(INTERVAL_LINES);
  localparam integer LAST_LINE = INTERVAL_LINES - 1;
  localparam integer LAST_AVERAGED = AVERAGED_LINES - 1;
  localparam integer LAST_SAMPLE = SAMPLES - 1;
  localparam integer LAST_ADDRESS = 5 * SAMPLES - 1;
  localparam [ADDRESS_BITS-1:0] LOOPBACK_RIGHT = SAMPLES[ADDRESS_BITS-1:0];
  localparam [ADDRESS_BITS-1:0] RX_LEFT = LOOPBACK_RIGHT + LOOPBACK_RIGHT;
  localparam [ADDRESS_BITS-1:0] RX_RIGHT = RX_LEFT + LOOPBACK_RIGHT;
  localparam [ADDRESS_BITS-1:0] HYPERBOX = RX_RIGHT + LOOPBACK_RIGHT;

  assign saturation_count = 0;  // a mean of ADC codes always fits

  // Stage 0 of the sums: where the pulse belongs.
  reg [1:0] pulse;  // of the line: the swath, above the path
  reg [LINE_BITS-1:0] line;
  reg [ADDRESS_BITS-1:0] address;
  reg averaging;  // the line is one of the averaged ones
  reg draining, drained_1;

  assign s_axis_tready = !(averaging && (draining || drained_1));
  wire take = s_axis_tvalid && s_axis_tready;
  wire add = take && averaging;
  wire line_ends = take && s_axis_tlast && pulse == 3;
  wire complete = line_ends && line == LAST_AVERAGED[LINE_BITS-1:0];

  always @(posedge clk) begin
    if (take) begin
      address <= address + 1'b1;
      if (s_axis_tlast) begin
        pulse <= pulse + 1'b1;
        case (pulse)
          2'd0: address <= line[0] ? HYPERBOX : RX_LEFT;
          2'd1: address <= LOOPBACK_RIGHT;
          2'd2: address <= line[0] ? HYPERBOX : RX_RIGHT;
          default: address <= 0;
        endcase
      end
    end
    if (line_ends) line <= line + 1'b1;
    if (complete) averaging <= 1'b0;
    if (rst || (line_ends && line == LAST_LINE[LINE_BITS-1:0])) begin
      line <= 0;
      averaging <= 1'b1;
    end
    if (rst) begin
      pulse   <= 0;
      address <= 0;
    end
  end

  // Stages 1 to 3: add the sample to its sum. The first pulse of each kind replaces the old sum.
  reg [3:1] add_at;
  reg first_1;
  reg [ADDRESS_BITS-1:0] address_1, address_2, address_3, drain_address;
  reg [4*ADC_WIDTH-1:0] samples_1, samples_2;
  reg [4*SUM_WIDTH-1:0] sums_2, sums_3;
  wire [4*SUM_WIDTH-1:0] sums_1;
  wire en;  // of the averages' pipeline

  bt_ram #(
      .WIDTH(4 * SUM_WIDTH),
      .DEPTH(5 * SAMPLES)
  ) sums (
      .clk          (clk),
      .write        (add_at[3]),
      .write_address(address_3),
      .write_data   (sums_3),
      .read         (add || (draining && en)),
      .read_address (draining ? drain_address : address),
      .read_data    (sums_1)
  );

  always @(posedge clk) begin : p_sums
    integer n;
    add_at <= {add_at[2:1], add};
    if (add) begin
      first_1   <= line == 0 || (line == 1 && pulse == 1);
      address_1 <= address;
      samples_1 <= s_axis_tdata;
    end
    if (add_at[1]) begin
      address_2 <= address_1;
      samples_2 <= samples_1;
      sums_2 <= first_1 ? 0 : sums_1;
    end
    if (add_at[2]) begin
      address_3 <= address_2;
      for (n = 0; n < 4; n = n + 1) begin
        sums_3[n*SUM_WIDTH+:SUM_WIDTH] <= sums_2[n*SUM_WIDTH+:SUM_WIDTH]
            + {{COUNT_WIDTH{samples_2[(n+1)*ADC_WIDTH-1]}}, samples_2[n*ADC_WIDTH+:ADC_WIDTH]};
      end
    end
  end

  // The averages: each word of the RAM is shifted through the divider, and into a beat.
  reg [1:0] field, out_field;
  reg load_1, receiver_1, drained_2, beat_valid, beat_last;
  reg [4*SUM_WIDTH-1:0] word_2;
  reg [COUNT_WIDTH-1:0] count_2;
  reg [ADDRESS_BITS-1:0] out_sample;
  reg [4*MEAN_WIDTH-1:0] beat;
  wire mean_valid, unused_ready, unused_clipped;
  wire [MEAN_WIDTH-1:0] mean;

  always @(posedge clk) begin
    if (en) begin
      if (draining) begin
        field <= field + 1'b1;
        if (field == 3) begin
          drain_address <= drain_address + 1'b1;
          draining <= drain_address != LAST_ADDRESS[ADDRESS_BITS-1:0];
        end
      end
      drained_1 <= draining;
      load_1 <= field == 0;
      receiver_1 <= drain_address >= RX_LEFT && drain_address < HYPERBOX;

      drained_2 <= drained_1;
      if (drained_1) word_2 <= load_1 ? sums_1 : word_2 >> SUM_WIDTH;
      // calRx comes on every other line; so does calHB, but in both swaths.
      count_2 <= AVERAGED_LINES[COUNT_WIDTH-1:0] >> receiver_1;

      beat_valid <= mean_valid && out_field == 3;
      if (mean_valid) begin
        beat <= {mean, beat[4*MEAN_WIDTH-1:MEAN_WIDTH]};
        beat_last <= out_sample == LAST_SAMPLE[ADDRESS_BITS-1:0];
        out_field <= out_field + 1'b1;
      end
      if (beat_valid) out_sample <= beat_last ? 0 : out_sample + 1'b1;
    end
    if (complete) begin
      draining <= 1'b1;
      drain_address <= 0;
    end
    if (rst) begin
      {draining, drained_1, drained_2, beat_valid} <= 0;
      {field, out_field, out_sample} <= 0;
    end
  end

  bt_mean #(
      .VALUE_WIDTH(ADC_WIDTH),
      .COUNT_WIDTH(COUNT_WIDTH),
      .OUT_WIDTH  (MEAN_WIDTH),
      .GAIN       (MEAN_WIDTH - ADC_WIDTH)
  ) average (
      .clk      (clk),
      .rst      (rst),
      .en       (en),
      .in_valid (drained_2),
      .in_ready (unused_ready),
      .sum      (word_2[SUM_WIDTH-1:0]),
      .count    (count_2),
      .out_valid(mean_valid),
      .mean     (mean),
      .clipped  (unused_clipped)
  );

  bt_skid_buffer #(
      .WIDTH(4 * MEAN_WIDTH)
  ) out (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (beat),
      .s_axis_tvalid(beat_valid),
      .s_axis_tready(en),
      .s_axis_tlast (beat_last),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast)
  );
endmodule

`default_nettype wire
