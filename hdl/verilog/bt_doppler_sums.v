// The pulse-pair sums of the Doppler estimator: `sums` in bittrue/definition/doppler_estimator.py.
// An even line's windows wait in a buffer for the odd line of the same swath. It never stalls: at
// the end of an interval the sums are set aside, and the next interval starts from zero.
`timescale 1ns / 1ps
`default_nettype none

module bt_doppler_sums #(
    parameter integer ADC          = 12,    // bits in I and in Q
    parameter integer SAMPLE_WIDTH = 13,    // bits in a sample number
    parameter integer BUFFER_DEPTH = 4096,  // samples that one line's windows may hold
    parameter integer SUM          = 56     // bits in a sum
) (
    input wire                      clk,
    input wire                      rst,
    input wire [4*SAMPLE_WIDTH-1:0] windows,  // near first, near end, far first, far end

    input wire             take,
    input wire [4*ADC-1:0] sample,  // plus_y I and Q, minus_y I and Q
    input wire             last,    // of a line
    input wire             close,   // set with the last sample of an interval

    // `closed` is set for one clock. Then each `advance` shows the next of the interval's eight
    // sums: by swath, then channel, then window.
    output wire           closed,
    input  wire           advance,
    output wire [SUM-1:0] sum_i,
    output wire [SUM-1:0] sum_q
);
  localparam integer ADDRESS = $clog2(BUFFER_DEPTH) + 1;
  localparam integer PRODUCT = 2 * ADC + 1;

  generate
    if (ADC < 1 || SAMPLE_WIDTH < 1 || BUFFER_DEPTH < 2 || SUM <= PRODUCT) begin : g_check
      bt_error_needs_positive_sizes_and_a_sum_wider_than_a_product error ();
    end
  endgenerate

  wire [SAMPLE_WIDTH-1:0] near_first, near_end, far_first, far_end;
  assign {far_end, far_first, near_end, near_first} = windows;

  reg [SAMPLE_WIDTH-1:0] number;
  reg swath, odd;
  reg write_1, rewind_1;
  reg [ADDRESS-1:0] address_1;  // the right swath's samples follow the left's
  reg [4*ADC-1:0] odd_1, odd_2;
  wire [4*ADC-1:0] even_2;
  reg [5:1] paired, in_right, in_far;
  reg [7:1] closing;

  assign closed = closing[7];

  wire near = number >= near_first && number < near_end;
  wire far = number >= far_first && number < far_end;

  always @(posedge clk) begin
    if (take) begin
      number <= last ? {SAMPLE_WIDTH{1'b0}} : number + 1'b1;
      if (last) {odd, swath} <= {odd, swath} + 1'b1;
    end
    odd_1 <= sample;
    write_1 <= take && (near || far) && !odd;
    rewind_1 <= take && last && swath;
    paired <= {paired[4:1], take && (near || far) && odd};
    in_right <= {in_right[4:1], swath};
    in_far <= {in_far[4:1], far};
    closing <= {closing[6:1], close};

    odd_2 <= odd_1;
    if (rewind_1) address_1 <= 0;
    else if (write_1 || paired[1]) address_1 <= address_1 + 1'b1;

    if (rst) begin
      number <= 0;
      {odd, swath} <= 0;
      rewind_1 <= 1'b1;
      paired <= 0;
      closing <= 0;
    end
  end

  bt_ram #(.WIDTH(4 * ADC), .DEPTH(1 << ADDRESS)) even_lines (
      .clk(clk), .write(write_1), .write_address(address_1), .write_data(odd_1),
      .read(paired[1]), .read_address(address_1), .read_data(even_2)
  );

  wire [PRODUCT-1:0] product_i_5[0:1], product_q_5[0:1];
  wire [2*SUM-1:0] finished[0:8];
  assign finished[8] = 0;
  assign {sum_q, sum_i} = finished[0];

  genvar n;
  generate
    for (n = 0; n < 2; n = n + 1) begin : g_channel
      bt_complex_multiply #(.A_WIDTH(ADC), .B_WIDTH(ADC), .CONJUGATE(1)) pair (
          .clk(clk), .en(paired[4:2] != 0),
          .a_i(odd_2[2*n*ADC+:ADC]), .a_q(odd_2[(2*n+1)*ADC+:ADC]),
          .b_i(even_2[2*n*ADC+:ADC]), .b_q(even_2[(2*n+1)*ADC+:ADC]),
          .product_i(product_i_5[n]), .product_q(product_q_5[n])
      );
    end

    for (n = 0; n < 8; n = n + 1) begin : g_sum
      localparam [2:0] WHICH = n;  // swath, channel, window
      wire [PRODUCT-1:0] i_5 = product_i_5[WHICH[1]];
      wire [PRODUCT-1:0] q_5 = product_q_5[WHICH[1]];
      reg [SUM-1:0] i_6, q_6;
      reg [2*SUM-1:0] aside;
      wire clear = rst || closing[6];
      wire add = paired[5] && in_right[5] == WHICH[2] && in_far[5] == WHICH[0];
      assign finished[n] = aside;

      always @(posedge clk) begin
        if (clear) begin
          i_6 <= 0;
          q_6 <= 0;
        end else if (add) begin
          i_6 <= i_6 + {{(SUM - PRODUCT) {i_5[PRODUCT-1]}}, i_5};
          q_6 <= q_6 + {{(SUM - PRODUCT) {q_5[PRODUCT-1]}}, q_5};
        end
        if (closing[6]) aside <= {q_6, i_6};
        else if (advance) aside <= finished[n+1];
      end
    end
  endgenerate
endmodule

`default_nettype wire
