// The AXI4-Lite port of the top. The map is bittrue/hardware/top/registers.py.
// An access is checked in one clock and made in the next. One that is refused changes nothing.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_obp_registers (
    input wire clk,
    input wire rst,

    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_awaddr,
    input  wire                             s_axil_awvalid,
    output reg                              s_axil_awready,
    input  wire [                     31:0] s_axil_wdata,
    input  wire [                      3:0] s_axil_wstrb,
    input  wire                             s_axil_wvalid,
    output wire                             s_axil_wready,
    output reg  [                      1:0] s_axil_bresp,
    output reg                              s_axil_bvalid,
    input  wire                             s_axil_bready,
    input  wire [`BT_REG_ADDRESS_WIDTH-1:0] s_axil_araddr,
    input  wire                             s_axil_arvalid,
    output reg                              s_axil_arready,
    output reg  [                     31:0] s_axil_rdata,
    output reg  [                      1:0] s_axil_rresp,
    output reg                              s_axil_rvalid,
    input  wire                             s_axil_rready,

    output reg          start,
    output reg          stop,
    output reg          live,
    output reg          calibration,
    input  wire         running,
    input  wire         busy,
    input  wire         overflow,
    input  wire         misframed,
    input  wire [ 31:0] blocks,
    input  wire [255:0] saturation_counts,

    // The static parameters, laid out as in the map.
    output reg [32*`BT_OBP_PARAMETER_WORDS-1:0] parameters,

    output reg [`BT_OBP_TABLES-1:0] table_write,  // a bit for each table
    output reg [              16:0] table_offset,
    output reg [              31:0] table_data,
    output reg [              31:0] table_q
);
  localparam integer BITS = `BT_REG_ADDRESS_WIDTH, WORDS = `BT_OBP_PARAMETER_WORDS;
  localparam integer TABLES = `BT_OBP_TABLES;
  localparam [32*WORDS-1:0] MASK = `BT_OBP_PARAMETER_MASK;
  localparam [32*TABLES-1:0] DEPTHS = `BT_OBP_TABLE_DEPTHS;
  localparam [1:0] OKAY = 2'b00, SLVERR = 2'b10;

  reg allowed;
  reg [2:0] table_select;
  reg [16:0] next_offset;

  wire [31:0] write_address = {{(32 - BITS) {1'b0}}, s_axil_awaddr};
  wire [31:0] read_address = {{(32 - BITS) {1'b0}}, s_axil_araddr};
  wire write_waits = s_axil_awvalid && s_axil_wvalid && !s_axil_awready;
  assign s_axil_wready = s_axil_awready;

  function is_parameter(input [31:0] address);
    is_parameter = address[1:0] == 0 && address >= `BT_REG_TRANSMIT_ANTENNA
        && address < `BT_REG_TRANSMIT_ANTENNA + 4 * WORDS;
  endfunction

  always @(posedge clk) begin : p_write
    integer n;
    s_axil_awready <= write_waits && (s_axil_bready || !s_axil_bvalid);
    if (write_waits) begin
      case (write_address)
        `BT_REG_CONTROL, `BT_REG_TABLE_Q: allowed <= 1'b1;
        `BT_REG_TABLE_SELECT: allowed <= s_axil_wdata < TABLES;
        `BT_REG_TABLE_OFFSET: allowed <= s_axil_wdata < DEPTHS[32*table_select+:32];
        `BT_REG_TABLE_DATA: allowed <= !busy && next_offset < DEPTHS[32*table_select+:17];
        default: allowed <= !busy && is_parameter(write_address);
      endcase
      if (s_axil_wstrb != 4'hf) allowed <= 1'b0;
    end

    if (s_axil_bready) s_axil_bvalid <= 1'b0;
    if (s_axil_awready) begin
      s_axil_bvalid <= 1'b1;
      s_axil_bresp  <= allowed ? OKAY : SLVERR;
    end

    start <= 1'b0;
    stop <= 1'b0;
    table_write <= 0;
    if (s_axil_awready && allowed) begin
      case (write_address)
        `BT_REG_CONTROL: begin
          start <= s_axil_wdata[`BT_CONTROL_START];
          stop  <= s_axil_wdata[`BT_CONTROL_STOP];
          if (s_axil_wdata[`BT_CONTROL_START]) begin
            live <= s_axil_wdata[`BT_CONTROL_LIVE];
            calibration <= s_axil_wdata[`BT_CONTROL_CALIBRATION];
          end
        end
        `BT_REG_TABLE_SELECT: begin
          table_select <= s_axil_wdata[2:0];
          next_offset  <= 0;
        end
        `BT_REG_TABLE_OFFSET: next_offset <= s_axil_wdata[16:0];
        `BT_REG_TABLE_Q: table_q <= s_axil_wdata;
        `BT_REG_TABLE_DATA: begin
          table_write[table_select] <= 1'b1;
          table_offset <= next_offset;
          table_data <= s_axil_wdata;
          next_offset <= next_offset + 1'b1;
        end
        default:
        for (n = 0; n < WORDS; n = n + 1) begin
          if (write_address == `BT_REG_TRANSMIT_ANTENNA + 4 * n)
            parameters[32*n+:32] <= s_axil_wdata & MASK[32*n+:32];
        end
      endcase
    end

    if (rst) begin
      s_axil_awready <= 1'b0;
      s_axil_bvalid <= 1'b0;
      start <= 1'b0;
      stop <= 1'b0;
      live <= 1'b0;
      calibration <= 1'b0;
      parameters <= `BT_OBP_PARAMETER_DEFAULTS;
      table_write <= 0;
      table_select <= 0;
      next_offset <= 0;
      table_q <= 0;
    end
  end

  always @(posedge clk) begin : p_read
    integer n;
    s_axil_arready <= s_axil_arvalid && !s_axil_arready && !s_axil_rvalid;
    if (s_axil_rready) s_axil_rvalid <= 1'b0;
    if (s_axil_arready) begin
      s_axil_rvalid <= 1'b1;
      s_axil_rresp  <= OKAY;
      s_axil_rdata  <= 0;
      case (read_address)
        `BT_REG_ID: s_axil_rdata <= `BT_OBP_ID;
        `BT_REG_VERSION: s_axil_rdata <= `BT_OBP_VERSION;
        `BT_REG_SIGNATURE: s_axil_rdata <= `BT_OBP_SIGNATURE;
        `BT_REG_STATUS: begin
          s_axil_rdata[`BT_STATUS_RUNNING] <= running;
          s_axil_rdata[`BT_STATUS_BUSY] <= busy;
          s_axil_rdata[`BT_STATUS_LIVE] <= live;
          s_axil_rdata[`BT_STATUS_CALIBRATION] <= calibration;
          s_axil_rdata[`BT_STATUS_OVERFLOW] <= overflow;
          s_axil_rdata[`BT_STATUS_MISFRAMED] <= misframed;
        end
        `BT_REG_BLOCKS: s_axil_rdata <= blocks;
        `BT_REG_TABLE_SELECT: s_axil_rdata[2:0] <= table_select;
        `BT_REG_TABLE_OFFSET: s_axil_rdata[16:0] <= next_offset;
        `BT_REG_TABLE_Q: s_axil_rdata <= table_q;
        default: s_axil_rresp <= SLVERR;
      endcase
      for (n = 0; n < 8; n = n + 1) begin
        if (read_address == `BT_REG_SATURATION_RANGE_COMPRESSOR + 4 * n)
          {s_axil_rresp, s_axil_rdata} <= {OKAY, saturation_counts[32*n+:32]};
      end
      for (n = 0; n < WORDS; n = n + 1) begin
        if (read_address == `BT_REG_TRANSMIT_ANTENNA + 4 * n)
          {s_axil_rresp, s_axil_rdata} <= {OKAY, parameters[32*n+:32]};
      end
    end
    if (rst) begin
      s_axil_arready <= 1'b0;
      s_axil_rvalid  <= 1'b0;
    end
  end
endmodule

`default_nettype wire
