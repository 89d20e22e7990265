// The processing blocks, joined as in Figure 3 of JPL D-79130: bittrue/definition/obp.py.
// The testbench watches each block's output here, by the names that end in _tdata and so on.
// The tables and the corner turn are outside, since each top keeps them in its own way.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_chain (
    input wire clk,
    input wire rst,

    input wire [32*`BT_OBP_PARAMETER_WORDS-1:0] parameters,
    input wire moments_channel,  // the image's is among the parameters
    input wire pause,            // no line may enter co-registration

    output wire [                          1:0] reference_read,     // of each channel
    output wire [      2*`BT_FFT_LOG2_SIZE+1:0] reference_address,
    output wire [                          1:0] reference_advance,
    input  wire [    4*`BT_REFERENCE_WIDTH-1:0] reference_data,
    output wire                                 range_read,
    output wire [         $clog2(`BT_BINS)-1:0] range_address,
    input  wire [  `BT_DOPPLER_RANGE_WIDTH-1:0] range_data,
    output wire                                 window_read,
    output wire [$clog2(`BT_WINDOW_BLOCKS)-1:0] window_address,
    input  wire [    `BT_OBP_WEIGHTS_WIDTH-1:0] window_data,

    // The two sides of the corner turn.
    output wire [4*`BT_COREGISTERED_WIDTH-1:0] coregistered_tdata,
    output wire                                coregistered_tvalid,
    input  wire                                coregistered_tready,
    output wire                                coregistered_tlast,
    input  wire                                turn_available,
    output wire                                turn_claim,
    input  wire                                turn_ready,
    output wire                                turn_read,
    input  wire [4*`BT_COREGISTERED_WIDTH-1:0] turn_data,

    output wire         line_compressed,
    output wire         swath_formed,
    output wire [255:0] saturation_counts,

    input  wire [4*`BT_ADC_WIDTH-1:0] echo_tdata,
    input  wire                       echo_tvalid,
    output wire                       echo_tready,
    input  wire                       echo_tlast,
    input  wire [4*`BT_ADC_WIDTH-1:0] cal_tdata,
    input  wire                       cal_tvalid,
    output wire                       cal_tready,
    input  wire                       cal_tlast,

    input  wire [2*`BT_LENGTH_WIDTH+`BT_TOPOGRAPHY_WIDTH-1:0] block_lengths,
    input  wire [                      4*`BT_DOPPLER_WIDTH:0] block_doppler,
    input  wire [                                        1:0] block_held,
    input  wire                                               block_tvalid,
    output wire                                               block_tready,
    // The handshake that passes block_lengths on.
    output wire                                               lengths_tvalid,
    input  wire                                               lengths_tready,

    output wire [                      2*`BT_DOPPLER_WIDTH+1:0] applied_tdata,
    output wire                                                 applied_tvalid,
    input  wire                                                 applied_tready,
    output wire                                                 applied_tlast,
    output wire [                      2*`BT_DOPPLER_WIDTH-1:0] estimate_tdata,
    output wire                                                 estimate_tvalid,
    input  wire                                                 estimate_tready,
    output wire                                                 estimate_tlast,
    output wire [                      4*`BT_PRODUCT_WIDTH-1:0] row_tdata,
    output wire                                                 row_tvalid,
    input  wire                                                 row_tready,
    output wire                                                 row_tlast,
    output wire [`BT_PRODUCT_WIDTH+`BT_POWER_SQUARED_WIDTH-1:0] moments_tdata,
    output wire                                                 moments_tvalid,
    input  wire                                                 moments_tready,
    output wire                                                 moments_tlast,
    output wire [                      2*`BT_PRODUCT_WIDTH-1:0] image_tdata,
    output wire                                                 image_tvalid,
    input  wire                                                 image_tready,
    output wire                                                 image_tlast,
    output wire [                  4*`BT_CALIBRATION_WIDTH-1:0] averages_tdata,
    output wire                                                 averages_tvalid,
    input  wire                                                 averages_tready,
    output wire                                                 averages_tlast
);
  localparam integer ADC = `BT_ADC_WIDTH, COMPRESSED = `BT_COMPRESSED_WIDTH;
  localparam integer DOPPLER = `BT_DOPPLER_WIDTH, LOOK = `BT_INTERFEROGRAM_WIDTH;
  localparam integer COEFFICIENT = `BT_REFERENCE_WIDTH, RANGE = `BT_GROUND_RANGE_WIDTH;
  localparam integer SAMPLE = `BT_DOPPLER_SAMPLE_WIDTH, BLOCKS = `BT_DOPPLER_BLOCKS_WIDTH;
  // Where the fields of the geometry lie.
  localparam integer DELAY_AT = `BT_SINE_WIDTH, PHASE_AT = DELAY_AT + `BT_DELAY_WIDTH;
  localparam integer RANGE_AT = PHASE_AT + `BT_FLATTEN_PHASE_WIDTH;
  localparam [3:0] CENTRE_BEAM = 4;

  // A parameter at address a is at bit 8 * a + ORIGIN.
  localparam integer ORIGIN = -8 * `BT_REG_TRANSMIT_ANTENNA;
  wire transmit_antenna = parameters[8*`BT_REG_TRANSMIT_ANTENNA+ORIGIN];
  wire mitigation_channel = parameters[8*`BT_REG_MITIGATION_CHANNEL+ORIGIN];
  wire [4*SAMPLE-1:0] windows;
  wire [2*BLOCKS-1:0] blocks;
  wire [8*DOPPLER-1:0] fit;
  wire [4*DOPPLER-1:0] initial_doppler;
  wire unused_register_bits = &parameters;

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_modes
      assign blocks[BLOCKS*n+:BLOCKS] = parameters[8*`BT_REG_OCEAN_BLOCKS+ORIGIN+32*n+:BLOCKS];
    end
    for (n = 0; n < 4; n = n + 1) begin : g_pairs
      assign windows[SAMPLE*n+:SAMPLE] =
          parameters[8*`BT_REG_NEAR_WINDOW_FIRST+ORIGIN+32*n+:SAMPLE];
      assign initial_doppler[DOPPLER*n+:DOPPLER] =
          parameters[8*`BT_REG_INITIAL_LEFT_OFFSET+ORIGIN+64*n+:DOPPLER];
    end
    for (n = 0; n < 8; n = n + 1) begin : g_fit
      assign fit[DOPPLER*n+:DOPPLER] =
          parameters[8*`BT_REG_OCEAN_FIT_OFFSET_NEAR+ORIGIN+64*n+:DOPPLER];
    end
  endgenerate

  // Raw samples: calibration, the Doppler loop and range compression.
  wire [2:0] raw_valid, raw_ready;
  wire [1:0] begun_valid, begun_ready, channel_valid, channel_ready, channel_last;
  wire [4*COMPRESSED-1:0] compressed_tdata;
  wire [63:0] channel_counts;
  wire [31:0] unused_cal_count, unused_doppler_count;
  wire doppler_tvalid, doppler_tready, steering_valid, steering_ready;
  wire [2*DOPPLER+1:0] doppler_tdata;
  wire doppler_tlast;

  bt_cal_averager cal_averager (
      .clk(clk), .rst(rst), .saturation_count(unused_cal_count),
      .s_axis_tdata(cal_tdata), .s_axis_tvalid(cal_tvalid),
      .s_axis_tready(cal_tready), .s_axis_tlast(cal_tlast),
      .m_axis_tdata(averages_tdata), .m_axis_tvalid(averages_tvalid),
      .m_axis_tready(averages_tready), .m_axis_tlast(averages_tlast)
  );

  bt_fork #(.WAYS(3)) echo_fork (
      .clk(clk), .rst(rst), .in_valid(echo_tvalid), .in_ready(echo_tready),
      .out_valid(raw_valid), .out_ready(raw_ready)
  );

  bt_fork #(.WAYS(3)) block_fork (
      .clk(clk), .rst(rst), .in_valid(block_tvalid), .in_ready(block_tready),
      .out_valid({lengths_tvalid, begun_valid}), .out_ready({lengths_tready, begun_ready})
  );

  bt_doppler_estimator #(.HOLDS(1)) doppler_estimator (
      .clk(clk), .rst(rst), .saturation_count(unused_doppler_count),
      .windows(windows), .blocks(blocks), .fit(fit), .initial_doppler(initial_doppler),
      .s_axis_tdata(echo_tdata), .s_axis_tvalid(raw_valid[2]),
      .s_axis_tready(raw_ready[2]), .s_axis_tlast(echo_tlast),
      .s_axis_block_tdata({block_held, block_doppler}), .s_axis_block_tvalid(begun_valid[0]),
      .s_axis_block_tready(begun_ready[0]), .s_axis_block_tlast(1'b1),
      .m_axis_applied_tdata(doppler_tdata), .m_axis_applied_tvalid(doppler_tvalid),
      .m_axis_applied_tready(doppler_tready), .m_axis_applied_tlast(doppler_tlast),
      .m_axis_estimate_tdata(estimate_tdata), .m_axis_estimate_tvalid(estimate_tvalid),
      .m_axis_estimate_tready(estimate_tready), .m_axis_estimate_tlast(estimate_tlast)
  );

  assign {applied_tdata, applied_tlast} = {doppler_tdata, doppler_tlast};

  bt_fork #(.WAYS(2)) doppler_fork (
      .clk(clk), .rst(rst), .in_valid(doppler_tvalid), .in_ready(doppler_tready),
      .out_valid({applied_tvalid, steering_valid}), .out_ready({applied_tready, steering_ready})
  );

  generate
    for (n = 0; n < 2; n = n + 1) begin : g_channel
      bt_range_compressor_core #(.TABLE_LATENCY(2)) range_compressor (
          .clk(clk), .rst(rst), .saturation_count(channel_counts[32*n+:32]),
          .table_read(reference_read[n]), .table_advance(reference_advance[n]),
          .table_read_address(reference_address[(`BT_FFT_LOG2_SIZE+1)*n+:`BT_FFT_LOG2_SIZE+1]),
          .table_read_data(reference_data[2*COEFFICIENT*n+:2*COEFFICIENT]),
          .s_axis_tdata(echo_tdata[2*ADC*n+:2*ADC]), .s_axis_tvalid(raw_valid[n]),
          .s_axis_tready(raw_ready[n]), .s_axis_tlast(echo_tlast),
          .m_axis_tdata(compressed_tdata[2*COMPRESSED*n+:2*COMPRESSED]),
          .m_axis_tvalid(channel_valid[n]),
          .m_axis_tready(channel_ready[n]), .m_axis_tlast(channel_last[n])
      );
    end
  endgenerate

  // The counters stick at their maximum, and so does their sum.
  reg  [31:0] compressor_count;
  wire [32:0] both_counts = {1'b0, channel_counts[0+:32]} + {1'b0, channel_counts[32+:32]};
  always @(posedge clk) compressor_count <= both_counts[32] ? ~32'd0 : both_counts[31:0];
  assign saturation_counts[0+:32] = compressor_count;

  // Compressed lines: the Doppler image and co-registration.
  wire [1:0] line_valid, line_ready;
  wire [`BT_GEOMETRY_OUT_WIDTH-1:0] early_geometry_tdata;
  wire early_geometry_tvalid, early_geometry_tready, early_geometry_tlast;
  wire [`BT_GEOMETRY_OUT_WIDTH-1:0] late_geometry_tdata;
  wire late_geometry_tvalid, late_geometry_tready, late_geometry_tlast;
  wire [`BT_DELAY_WIDTH-1:0] delay;
  wire delay_valid, sinc_ready;
  wire offered = line_valid[1] && !pause;
  wire compressed_tready;
  wire compressed_tvalid = &channel_valid;
  wire compressed_tlast = &channel_last;
  wire unused_geometry = &{early_geometry_tdata, early_geometry_tlast, late_geometry_tdata};

  assign channel_ready = {2{compressed_tready}} & {channel_valid[0], channel_valid[1]};
  assign line_compressed = compressed_tvalid && compressed_tready && compressed_tlast;

  bt_fork #(.WAYS(2)) line_fork (
      .clk(clk), .rst(rst), .in_valid(compressed_tvalid), .in_ready(compressed_tready),
      .out_valid(line_valid), .out_ready(line_ready)
  );

  bt_doppler_image doppler_image (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[224+:32]),
      .s_axis_tdata(mitigation_channel ? compressed_tdata[2*COMPRESSED+:2*COMPRESSED]
                                       : compressed_tdata[0+:2*COMPRESSED]),
      .s_axis_tvalid(line_valid[0]), .s_axis_tready(line_ready[0]), .s_axis_tlast(compressed_tlast),
      .m_axis_tdata(image_tdata), .m_axis_tvalid(image_tvalid),
      .m_axis_tready(image_tready), .m_axis_tlast(image_tlast)
  );

  bt_obp_geometry geometry (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[32+:32]),
      .s_axis_tdata(block_lengths), .s_axis_tvalid(begun_valid[1]),
      .s_axis_tready(begun_ready[1]), .s_axis_tlast(1'b1),
      .m_axis_early_tdata(early_geometry_tdata), .m_axis_early_tvalid(early_geometry_tvalid),
      .m_axis_early_tready(early_geometry_tready), .m_axis_early_tlast(early_geometry_tlast),
      .m_axis_late_tdata(late_geometry_tdata), .m_axis_late_tvalid(late_geometry_tvalid),
      .m_axis_late_tready(late_geometry_tready), .m_axis_late_tlast(late_geometry_tlast)
  );

  bt_obp_replay #(.WIDTH(`BT_DELAY_WIDTH), .DEPTH(`BT_BINS), .TIMES(18)) delays (
      .clk(clk), .rst(rst),
      .s_axis_tdata(early_geometry_tdata[DELAY_AT+:`BT_DELAY_WIDTH]),
      .s_axis_tvalid(early_geometry_tvalid), .s_axis_tready(early_geometry_tready),
      .m_axis_tdata(delay), .m_axis_tvalid(delay_valid), .m_axis_tready(sinc_ready && offered)
  );

  assign line_ready[1] = sinc_ready && delay_valid && !pause;

  bt_sinc_interpolator sinc_interpolator (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[64+:32]),
      .transmit_channel(transmit_antenna),
      .s_axis_tdata({delay, compressed_tdata}), .s_axis_tvalid(offered && delay_valid),
      .s_axis_tready(sinc_ready), .s_axis_tlast(compressed_tlast),
      .m_axis_tdata(coregistered_tdata), .m_axis_tvalid(coregistered_tvalid),
      .m_axis_tready(coregistered_tready), .m_axis_tlast(coregistered_tlast)
  );

  // The corner turn. A block's Doppler waits in a FIFO until its lines are in.
  wire [2*DOPPLER-1:0] centroid;
  wire centroid_valid, centroid_ready, centroid_last;
  wire [4*`BT_BEAM_WIDTH-1:0] beams_tdata;
  wire beams_tvalid, beams_tready, beams_tlast;

  bt_fifo #(.WIDTH(2 * DOPPLER), .DEPTH(4)) waiting_doppler (
      .clk(clk), .rst(rst),
      .s_axis_tdata(doppler_tdata[0+:2*DOPPLER]), .s_axis_tvalid(steering_valid),
      .s_axis_tready(steering_ready), .s_axis_tlast(doppler_tlast),
      .m_axis_tdata(centroid), .m_axis_tvalid(centroid_valid),
      .m_axis_tready(centroid_ready), .m_axis_tlast(centroid_last)
  );

  bt_beamformer_core beamformer (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[96+:32]),
      .table_read(range_read), .table_read_address(range_address), .table_read_data(range_data),
      .available(turn_available), .claim(turn_claim), .read_ready(turn_ready), .read(turn_read),
      .read_data(turn_data),
      .s_axis_doppler_tdata(centroid), .s_axis_doppler_tvalid(centroid_valid),
      .s_axis_doppler_tready(centroid_ready), .s_axis_doppler_tlast(centroid_last),
      .m_axis_tdata(beams_tdata), .m_axis_tvalid(beams_tvalid),
      .m_axis_tready(beams_tready), .m_axis_tlast(beams_tlast)
  );

  // Beams, nine to a bin: the interferogram and its averages.
  wire [1:0] bin_valid, bin_ready, look_valid, look_ready;
  wire phased_valid, phased_ready, placed_valid, placed_ready, power_ready;
  wire [3:0] unused_beam, beam;
  wire [RANGE-1:0] ground_range;
  wire range_valid, range_ready, last_bin;
  wire [4*LOOK-1:0] looks_tdata;
  wire looks_tvalid, looks_tready, looks_tlast;

  bt_fork #(.WAYS(2)) bin_fork (
      .clk(clk), .rst(rst), .in_valid(late_geometry_tvalid), .in_ready(late_geometry_tready),
      .out_valid(bin_valid), .out_ready(bin_ready)
  );

  bt_obp_join #(.TIMES(9)) phase_join (
      .clk(clk), .rst(rst), .main_valid(beams_tvalid), .main_ready(beams_tready),
      .side_valid(bin_valid[0]), .side_ready(bin_ready[0]),
      .out_valid(phased_valid), .out_ready(phased_ready), .turn(unused_beam)
  );

  bt_interferometer interferometer (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[128+:32]),
      .s_axis_tdata({late_geometry_tdata[PHASE_AT+:`BT_FLATTEN_PHASE_WIDTH], beams_tdata}),
      .s_axis_tvalid(phased_valid), .s_axis_tready(phased_ready), .s_axis_tlast(beams_tlast),
      .m_axis_tdata(looks_tdata), .m_axis_tvalid(looks_tvalid),
      .m_axis_tready(looks_tready), .m_axis_tlast(looks_tlast)
  );

  // It spans the interferometer's latency.
  bt_fifo #(.WIDTH(RANGE), .DEPTH(4)) waiting_ranges (
      .clk(clk), .rst(rst),
      .s_axis_tdata(late_geometry_tdata[RANGE_AT+:RANGE]), .s_axis_tvalid(bin_valid[1]),
      .s_axis_tready(bin_ready[1]), .s_axis_tlast(late_geometry_tlast),
      .m_axis_tdata(ground_range), .m_axis_tvalid(range_valid),
      .m_axis_tready(range_ready), .m_axis_tlast(last_bin)
  );

  bt_obp_join #(.TIMES(9)) range_join (
      .clk(clk), .rst(rst), .main_valid(looks_tvalid), .main_ready(looks_tready),
      .side_valid(range_valid), .side_ready(range_ready),
      .out_valid(placed_valid), .out_ready(placed_ready), .turn(beam)
  );

  bt_fork #(.WAYS(2)) look_fork (
      .clk(clk), .rst(rst), .in_valid(placed_valid), .in_ready(placed_ready),
      .out_valid(look_valid), .out_ready(look_ready)
  );

  assign look_ready[1] = power_ready || beam != CENTRE_BEAM;
  assign swath_formed  = looks_tvalid && looks_tready && looks_tlast;

  bt_multilook_core multilook (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[160+:32]),
      .table_read(window_read), .table_read_address(window_address), .table_read_data(window_data),
      .s_axis_tdata({ground_range, looks_tdata}), .s_axis_tvalid(look_valid[0]),
      .s_axis_tready(look_ready[0]), .s_axis_tlast(looks_tlast),
      .m_axis_tdata(row_tdata), .m_axis_tvalid(row_tvalid),
      .m_axis_tready(row_tready), .m_axis_tlast(row_tlast)
  );

  wire [LOOK-1:0] power = moments_channel ? looks_tdata[3*LOOK+:LOOK] : looks_tdata[2*LOOK+:LOOK];

  bt_power_moments power_moments (
      .clk(clk), .rst(rst), .saturation_count(saturation_counts[192+:32]),
      .s_axis_tdata({ground_range, power}), .s_axis_tvalid(look_valid[1] && beam == CENTRE_BEAM),
      .s_axis_tready(power_ready), .s_axis_tlast(last_bin),
      .m_axis_tdata(moments_tdata), .m_axis_tvalid(moments_tvalid),
      .m_axis_tready(moments_tready), .m_axis_tlast(moments_tlast)
  );
endmodule

`default_nettype wire
