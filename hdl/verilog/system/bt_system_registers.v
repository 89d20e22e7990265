// The AXI4-Lite port of bt_obp_system. The map is bittrue/hardware/system/registers.py.
// It takes one access at a time, checks it, and then makes it. One that is refused changes nothing.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_registers #(
    parameter integer BANKS = 1
) (
    input wire clk,
    input wire rst,

    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_awaddr,
    input  wire                             s_axil_awvalid,
    output wire                             s_axil_awready,
    input  wire [                     31:0] s_axil_wdata,
    input  wire [                      3:0] s_axil_wstrb,
    input  wire                             s_axil_wvalid,
    output wire                             s_axil_wready,
    output reg  [                      1:0] s_axil_bresp,
    output reg                              s_axil_bvalid,
    input  wire                             s_axil_bready,
    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_araddr,
    input  wire                             s_axil_arvalid,
    output wire                             s_axil_arready,
    output reg  [                     31:0] s_axil_rdata,
    output reg  [                      1:0] s_axil_rresp,
    output reg                              s_axil_rvalid,
    input  wire                             s_axil_rready,
    output reg                              irq,

    output reg                                start,
    output reg                                stop,
    output reg                                abort,
    output reg                                apply,
    output reg                                live,
    output reg                                calibration,
    input  wire                               running,
    input  wire                               busy,
    input  wire                               locked,
    input  wire                               pending,
    input  wire [`BT_SYSTEM_EVENT_COUNT-1:0] new_events,
    input  wire [                      31:0] blocks,
    input  wire [                      15:0] runs,
    input  wire [                     127:0] loss_counts,
    input  wire [                     255:0] saturation_counts,

    output wire [32*`BT_OBP_PARAMETER_WORDS-1:0] staged,
    output wire [                          19:0] pulse_clocks,
    output wire [                          15:0] longest_gap,
    output wire [                          31:0] prf,

    output wire                      table_write,
    output wire                      table_inject,
    output wire                      table_fetch,
    output wire                      table_seal,
    output reg  [               2:0] table_select,
    output reg  [              16:0] table_offset,
    output wire [              63:0] new_entry,
    input  wire [              63:0] entry,
    input  wire                      fetched,
    input  wire                      judged,
    input  wire [              31:0] selected_crc,
    input  wire [`BT_OBP_TABLES-1:0] sealed,
    input  wire [`BT_OBP_TABLES-1:0] upset,
    input  wire [              31:0] tables_crc
);
  localparam integer BITS = `BT_REG_ADDRESS_WIDTH, TABLES = `BT_OBP_TABLES;
  localparam integer EVENTS = `BT_SYSTEM_EVENT_COUNT;
  localparam [32*TABLES-1:0] DEPTHS = `BT_OBP_TABLE_DEPTHS;
  localparam [1:0] OKAY = 2'b00, SLVERR = 2'b10;
  localparam [2:0] IDLE = 0, CHECK = 1, WRITE = 2, SEAL = 3;
  localparam [2:0] DECODE = 4, LOOK_UP = 5, READ = 6, FETCH = 7;

  reg [2:0] state;
  reg [31:0] address, data, table_q, looked_up;
  reg whole_word, allowed, to_data, to_inject, to_crc;
  reg [EVENTS-1:0] events, event_mask;
  wire [31:0] setting;
  wire is_parameter, is_setting, legal, legal_live;

  localparam [31:0] SATURATIONS = `BT_REG_SATURATION_RANGE_COMPRESSOR, LOSSES = `BT_REG_FILLED_ECHOES;
  reg is_saturation, is_loss;
  reg [2:0] saturation_index;
  reg [1:0] loss_index;

  wire write_waits = s_axil_awvalid && s_axil_wvalid && !s_axil_bvalid;
  wire read_waits = s_axil_arvalid && !s_axil_rvalid;
  wire writes = state == WRITE && allowed;
  wire in_table = table_offset < DEPTHS[32*table_select+:17];
  // A table with one bank is the one in use.
  wire writable = !pending && (!running || BANKS > 1 || table_select == `BT_TABLE_AZIMUTH_WINDOW);
  wire may_start = &sealed && (data[`BT_CONTROL_LIVE] ? legal_live : legal);
  wire may_apply = &sealed && legal && running && !pending;
  wire [EVENTS-1:0] dismissed = writes && address == `BT_REG_EVENTS ? data[EVENTS-1:0] : 0;

  assign s_axil_awready = state == CHECK;
  assign s_axil_wready = state == CHECK;
  assign s_axil_arready = state == READ;
  assign table_write = writes && to_data;
  assign table_inject = writes && to_inject;
  assign table_seal = writes && to_crc;
  assign table_fetch = state == READ && to_data;
  assign new_entry = {table_q, data};

  bt_system_settings settings (
      .clk(clk), .rst(rst), .write(writes), .address(address), .new_value(data), .value(setting),
      .is_parameter(is_parameter), .is_setting(is_setting), .staged(staged),
      .pulse_clocks(pulse_clocks), .longest_gap(longest_gap), .prf(prf), .legal(legal),
      .legal_live(legal_live)
  );

  always @(posedge clk) begin
    if (s_axil_bready) s_axil_bvalid <= 1'b0;
    if (s_axil_rready) s_axil_rvalid <= 1'b0;
    {start, stop, abort, apply} <= 0;
    events <= (start ? 0 : events & ~dismissed | new_events);
    irq <= (events & event_mask) != 0;

    case (state)
      CHECK: begin
        case (address)
          `BT_REG_CONTROL:
          allowed <= data[`BT_CONTROL_START] ? may_start : !data[`BT_CONTROL_APPLY] || may_apply;
          `BT_REG_EVENTS, `BT_REG_EVENT_MASK, `BT_REG_TABLE_Q: allowed <= 1'b1;
          `BT_REG_TABLE_SELECT: allowed <= data < TABLES;
          `BT_REG_TABLE_OFFSET: allowed <= data < DEPTHS[32*table_select+:32];
          `BT_REG_TABLE_DATA: allowed <= in_table && writable;
          `BT_REG_TABLE_INJECT: allowed <= in_table;
          `BT_REG_TABLE_CRC: allowed <= writable;
          default: allowed <= (is_parameter && !pending) || (is_setting && !running);
        endcase
        if (!whole_word) allowed <= 1'b0;
        to_data <= address == `BT_REG_TABLE_DATA;
        to_inject <= address == `BT_REG_TABLE_INJECT;
        to_crc <= address == `BT_REG_TABLE_CRC;
        state <= WRITE;
      end

      WRITE: begin
        if (allowed)
          case (address)
            `BT_REG_CONTROL:
            if (data[`BT_CONTROL_START]) begin
              {start, live, calibration} <= {1'b1, data[`BT_CONTROL_LIVE], data[`BT_CONTROL_CALIBRATION]};
            end else begin
              {stop, abort} <= {data[`BT_CONTROL_STOP], data[`BT_CONTROL_ABORT]};
              apply <= data[`BT_CONTROL_APPLY];
            end
            `BT_REG_EVENT_MASK: event_mask <= data[EVENTS-1:0];
            `BT_REG_TABLE_SELECT: {table_select, table_offset} <= {data[2:0], 17'd0};
            `BT_REG_TABLE_OFFSET: table_offset <= data[16:0];
            `BT_REG_TABLE_Q: table_q <= data;
            `BT_REG_TABLE_DATA, `BT_REG_TABLE_INJECT: table_offset <= table_offset + 1'b1;
            default: ;
          endcase
        {s_axil_bvalid, s_axil_bresp} <= {!table_seal, allowed ? OKAY : SLVERR};
        state <= table_seal ? SEAL : IDLE;
      end

      SEAL:
      if (judged) {state, s_axil_bvalid, s_axil_bresp} <= {IDLE, 1'b1, sealed[table_select] ? OKAY : SLVERR};

      DECODE: begin
        is_saturation <= address[1:0] == 0 && address >= SATURATIONS && address < SATURATIONS + 32;
        is_loss <= address[1:0] == 0 && address >= LOSSES && address < LOSSES + 16;
        saturation_index <= address[4:2] - SATURATIONS[4:2];
        loss_index <= address[3:2] - LOSSES[3:2];
        state <= LOOK_UP;
      end

      LOOK_UP: begin
        to_data <= address == `BT_REG_TABLE_DATA && in_table;
        allowed <= is_parameter || is_setting || is_saturation || is_loss;
        looked_up <= is_saturation ? saturation_counts[32*saturation_index+:32]
            : is_loss ? loss_counts[32*loss_index+:32] : setting;
        state <= READ;
      end

      READ: begin
        {s_axil_rvalid, s_axil_rresp, s_axil_rdata} <= {!table_fetch, OKAY, 32'd0};
        case (address)
          `BT_REG_ID: s_axil_rdata <= `BT_OBP_ID;
          `BT_REG_VERSION: s_axil_rdata <= `BT_SYSTEM_VERSION;
          `BT_REG_SIGNATURE: s_axil_rdata <= `BT_SYSTEM_SIGNATURE;
          `BT_REG_STATUS: begin
            s_axil_rdata[`BT_STATUS_RUNNING] <= running;
            s_axil_rdata[`BT_STATUS_BUSY] <= busy;
            s_axil_rdata[`BT_STATUS_LIVE] <= live;
            s_axil_rdata[`BT_STATUS_CALIBRATION] <= calibration;
            s_axil_rdata[`BT_STATUS_LOCKED] <= locked;
            s_axil_rdata[`BT_STATUS_PENDING] <= pending;
            s_axil_rdata[`BT_STATUS_LEGAL] <= legal;
            s_axil_rdata[`BT_STATUS_TWO_BANKS] <= BANKS > 1;
          end
          `BT_REG_BLOCKS: s_axil_rdata <= blocks;
          `BT_REG_RUNS: s_axil_rdata[15:0] <= runs;
          `BT_REG_EVENTS: s_axil_rdata[EVENTS-1:0] <= events;
          `BT_REG_EVENT_MASK: s_axil_rdata[EVENTS-1:0] <= event_mask;
          `BT_REG_TABLE_SELECT: s_axil_rdata[2:0] <= table_select;
          `BT_REG_TABLE_OFFSET: s_axil_rdata[16:0] <= table_offset;
          `BT_REG_TABLE_Q: s_axil_rdata <= table_q;
          `BT_REG_TABLE_CRC: s_axil_rdata <= selected_crc;
          `BT_REG_TABLES_SEALED: s_axil_rdata[TABLES-1:0] <= sealed;
          `BT_REG_TABLES_UPSET: s_axil_rdata[TABLES-1:0] <= upset;
          `BT_REG_TABLES_CRC: s_axil_rdata <= tables_crc;
          default:
          if (allowed) s_axil_rdata <= looked_up;
          else s_axil_rresp <= SLVERR;
        endcase
        state <= table_fetch ? FETCH : IDLE;
      end

      FETCH:
      if (fetched) begin
        {state, s_axil_rvalid, s_axil_rresp} <= {IDLE, 1'b1, OKAY};
        {table_q, s_axil_rdata} <= entry;
        table_offset <= table_offset + 1'b1;
      end

      default:
      if (write_waits) begin
        {state, address} <= {CHECK, {(32 - BITS) {1'b0}}, s_axil_awaddr};
        {data, whole_word} <= {s_axil_wdata, &s_axil_wstrb};
      end else if (read_waits) begin
        {state, address} <= {DECODE, {(32 - BITS) {1'b0}}, s_axil_araddr};
      end
    endcase

    if (rst) begin
      {state, s_axil_bvalid, s_axil_rvalid, irq, events, event_mask} <= 0;
      {start, stop, abort, apply, live, calibration} <= 0;
      {table_select, table_offset, table_q} <= 0;
    end
  end
endmodule

`default_nettype wire
