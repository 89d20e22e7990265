// The overlapping windows along the track: bittrue/definition/multilook.py.
//
// A word of the RAM holds one value of every open row, newest first. In a posting's first block,
// each row is read from the place of the one newer, so it ages without a pointer and the newest
// starts from zero. The oldest leaves as its last block is added. Latency 9, in clocks of `en`.
`timescale 1ns / 1ps
`default_nettype none

module bt_multilook_azimuth #(
    parameter integer PIXELS         = 12,
    parameter integer WINDOW_BLOCKS  = 8,
    parameter integer POSTING_BLOCKS = 2,
    parameter integer WIDTH          = 40,
    parameter integer ROUNDING       = 3,
    parameter integer WEIGHT_WIDTH   = 18,
    parameter integer WEIGHT_FRAC    = 18
) (
    input  wire                                    clk,
    input  wire                                    rst,
    input  wire                                    en,
    output reg  [       $clog2(WINDOW_BLOCKS)-1:0] index,      // of the block, in its posting
    // By age: the weights of the index that the last mean had.
    input  wire [WINDOW_BLOCKS/POSTING_BLOCKS*WEIGHT_WIDTH-1:0] weights_1,
    input  wire [                       WIDTH-1:0] mean,
    input  wire                                    mean_valid,
    output reg  [                     4*WIDTH-1:0] look,
    output reg                                     look_valid,
    output reg                                     look_last,
    output wire [WINDOW_BLOCKS/POSTING_BLOCKS-1:0] clipped
);
  generate
    if (WINDOW_BLOCKS < 2 || POSTING_BLOCKS < 1 || WINDOW_BLOCKS % POSTING_BLOCKS != 0)
    begin : g_check
      bt_error_needs_a_window_of_2_blocks_or_more_and_of_whole_postings error ();
    end
  endgenerate

  localparam integer ROWS = WINDOW_BLOCKS / POSTING_BLOCKS;
  localparam integer VALUES = PIXELS * 9 * 4;  // in a swath
  localparam integer ADDRESS_BITS = $clog2(2 * VALUES);
  // The RAM is cut by its top three address bits. Each bank has its own output register, since a
  // block RAM's delay and the choice among all of them do not fit one clock.
  localparam integer BANK_BITS = ADDRESS_BITS - 3;
  localparam integer BANKS = ((2 * VALUES - 1) >> BANK_BITS) + 1;
  localparam integer INDEX_BITS = $clog2(WINDOW_BLOCKS);
  localparam integer LAST_LEFT = VALUES - 1;
  localparam integer LAST_RIGHT = 2 * VALUES - 1;
  localparam integer LAST_INDEX = POSTING_BLOCKS - 1;
  // A rounded term always fits this, which is no narrower than a row's value.
  localparam integer TERM_WIDTH =
      WIDTH + (WEIGHT_WIDTH > WEIGHT_FRAC ? WEIGHT_WIDTH - WEIGHT_FRAC : 0);

  reg [ADDRESS_BITS-1:0] address;
  reg [ROWS-1:0] begun;  // by age
  reg [8:1] valid_at, finishes_at;
  reg [5:1] ages_at;
  reg [WIDTH-1:0] mean_1;
  reg [2:0] bank_4, bank_5;
  reg [ROWS*WIDTH-1:0] rows_6;
  wire [ROWS*WIDTH-1:0] banks_5[0:BANKS-1];
  wire [ROWS*WIDTH-1:0] rows_5 = banks_5[bank_5];
  wire [ROWS*WIDTH-1:0] rows_8;
  wire [ADDRESS_BITS-1:0] address_3, address_8;
  wire [ROWS-1:0] begun_3, begun_8, clipped_8;

  wire block_ends = address == LAST_RIGHT[ADDRESS_BITS-1:0];
  wire posting_ends = index == LAST_INDEX[INDEX_BITS-1:0];

  always @(posedge clk) begin
    if (en) begin
      if (mean_valid) begin
        mean_1  <= mean;
        address <= block_ends ? 0 : address + 1'b1;
        if (block_ends) index <= posting_ends ? 0 : index + 1'b1;
        if (block_ends && posting_ends) begun <= begun | begun << 1;
      end
      valid_at <= {valid_at[7:1], mean_valid};
      finishes_at <= {finishes_at[7:1], posting_ends && begun[ROWS-1]};
      ages_at <= {ages_at[4:1], index == 0};
      {bank_5, bank_4} <= {bank_4, address_3[BANK_BITS+:3]};
      if (valid_at[5]) rows_6 <= ages_at[5] ? rows_5 << WIDTH : rows_5;

      look_valid <= valid_at[8] && finishes_at[8] && address_8[1:0] == 3;
      if (valid_at[8]) begin
        look <= {rows_8[(ROWS-1)*WIDTH+:WIDTH], look[4*WIDTH-1:WIDTH]};
        look_last <= address_8 == LAST_LEFT[ADDRESS_BITS-1:0]
            || address_8 == LAST_RIGHT[ADDRESS_BITS-1:0];
      end
    end
    if (rst) begin
      address <= 0;
      index <= 0;
      begun <= 1;
      valid_at <= 0;
      look_valid <= 1'b0;
    end
  end

  assign clipped = valid_at[8] ? clipped_8 & begun_8 : 0;

  bt_delay #(
      .WIDTH(ROWS + ADDRESS_BITS),
      .DEPTH(3)
  ) to_read (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({begun, address}),
      .delayed({begun_3, address_3})
  );

  bt_delay #(
      .WIDTH(ROWS + ADDRESS_BITS),
      .DEPTH(5)
  ) to_write (
      .clk    (clk),
      .rst    (1'b0),
      .en     (en),
      .value  ({begun_3, address_3}),
      .delayed({begun_8, address_8})
  );

  genvar bank, age;
  generate
    for (bank = 0; bank < BANKS; bank = bank + 1) begin : g_bank
      localparam integer DEPTH =
          bank < BANKS - 1 ? 1 << BANK_BITS : 2 * VALUES - (bank << BANK_BITS);
      localparam [2:0] NUMBER = bank;
      wire [ROWS*WIDTH-1:0] word_4;
      reg  [ROWS*WIDTH-1:0] word_5;
      assign banks_5[bank] = word_5;
      always @(posedge clk) if (en && valid_at[4]) word_5 <= word_4;

      bt_ram #(
          .WIDTH(ROWS * WIDTH),
          .DEPTH(DEPTH)
      ) open_rows (
          .clk          (clk),
          .write        (valid_at[8] && address_8[BANK_BITS+:3] == NUMBER),
          .write_address(address_8[$clog2(DEPTH)-1:0]),
          .write_data   (rows_8),
          .read         (en && valid_at[3] && address_3[BANK_BITS+:3] == NUMBER),
          .read_address (address_3[$clog2(DEPTH)-1:0]),
          .read_data    (word_4)
      );
    end

    for (age = 0; age < ROWS; age = age + 1) begin : g_row
      wire [WEIGHT_WIDTH-1:0] weight_1 = weights_1[age*WEIGHT_WIDTH+:WEIGHT_WIDTH];
      wire [WIDTH+WEIGHT_WIDTH-1:0] product_5;
      wire [TERM_WIDTH-1:0] term_6;
      wire [WIDTH-1:0] row_6 = rows_6[age*WIDTH+:WIDTH];
      reg [TERM_WIDTH:0] wide_7;
      wire unused_clipped;

      bt_multiply #(
          .A_WIDTH(WIDTH),
          .B_WIDTH(WEIGHT_WIDTH)
      ) weigh (
          .clk    (clk),
          .en     (en),
          .valid  (valid_at[1]),
          .a      (mean_1),
          .b      (weight_1),
          .product(product_5)
      );

      bt_round_saturate #(
          .IN_WIDTH (WIDTH + WEIGHT_WIDTH),
          .OUT_WIDTH(TERM_WIDTH),
          .SHIFT    (WEIGHT_FRAC),
          .ROUNDING (ROUNDING),
          .SATURATE (0)
      ) round (
          .clk    (clk),
          .en     (en && valid_at[5]),
          .value  (product_5),
          .result (term_6),
          .clipped(unused_clipped)
      );

      always @(posedge clk)
        if (en && valid_at[6])
          wide_7 <= {{(TERM_WIDTH + 1 - WIDTH) {row_6[WIDTH-1]}}, row_6}
              + {term_6[TERM_WIDTH-1], term_6};

      bt_round_saturate #(
          .IN_WIDTH (TERM_WIDTH + 1),
          .OUT_WIDTH(WIDTH),
          .SHIFT    (0)
      ) saturate (
          .clk    (clk),
          .en     (en && valid_at[7]),
          .value  (wide_7),
          .result (rows_8[age*WIDTH+:WIDTH]),
          .clipped(clipped_8[age])
      );
    end
  endgenerate
endmodule

`default_nettype wire
