// The corner turn, on chip or in external memory. On chip, the AXI4 master stays idle.
`timescale 1ns / 1ps
`default_nettype none
`include "bt_config.vh"

module bt_system_memory #(
    parameter integer EXTERNAL      = 0,
    parameter integer ADDRESS_WIDTH = 32,
    /* verilator lint_off UNUSEDPARAM */  // on chip
    parameter [63:0]  BASE_ADDRESS  = 0
    /* verilator lint_on UNUSEDPARAM */
) (
    input wire clk,
    input wire rst,
    input wire clear,

    input  wire [4*`BT_COREGISTERED_WIDTH-1:0] coregistered_tdata,
    input  wire                                coregistered_tvalid,
    output wire                                coregistered_tready,
    input  wire                                coregistered_tlast,
    output wire                                turn_available,
    input  wire                                turn_claim,
    output wire                                turn_ready,
    input  wire                                turn_read,
    output wire [4*`BT_COREGISTERED_WIDTH-1:0] turn_data,
    output wire                                slow,
    output wire                                error,

    output wire [              0:0] m_axi_awid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_awaddr,
    output wire [              7:0] m_axi_awlen,
    output wire [              2:0] m_axi_awsize,
    output wire [              1:0] m_axi_awburst,
    output wire                     m_axi_awlock,
    output wire [              3:0] m_axi_awcache,
    output wire [              2:0] m_axi_awprot,
    output wire [              3:0] m_axi_awqos,
    output wire                     m_axi_awvalid,
    input  wire                     m_axi_awready,
    output wire [            127:0] m_axi_wdata,
    output wire [             15:0] m_axi_wstrb,
    output wire                     m_axi_wlast,
    output wire                     m_axi_wvalid,
    input  wire                     m_axi_wready,
    input  wire [              0:0] m_axi_bid,
    input  wire [              1:0] m_axi_bresp,
    input  wire                     m_axi_bvalid,
    output wire                     m_axi_bready,
    output wire [              0:0] m_axi_arid,
    output wire [ADDRESS_WIDTH-1:0] m_axi_araddr,
    output wire [              7:0] m_axi_arlen,
    output wire [              2:0] m_axi_arsize,
    output wire [              1:0] m_axi_arburst,
    output wire                     m_axi_arlock,
    output wire [              3:0] m_axi_arcache,
    output wire [              2:0] m_axi_arprot,
    output wire [              3:0] m_axi_arqos,
    output wire                     m_axi_arvalid,
    input  wire                     m_axi_arready,
    input  wire [              0:0] m_axi_rid,
    input  wire [            127:0] m_axi_rdata,
    input  wire [              1:0] m_axi_rresp,
    input  wire                     m_axi_rlast,
    input  wire                     m_axi_rvalid,
    output wire                     m_axi_rready
);
  localparam integer WIDTH = 4 * `BT_COREGISTERED_WIDTH;

  generate
    if (EXTERNAL > 0) begin : g_external
      bt_corner_turn_axi #(
          .WIDTH(WIDTH), .BINS(`BT_BINS), .ADDRESS_WIDTH(ADDRESS_WIDTH), .BASE_ADDRESS(BASE_ADDRESS)
      ) corner_turn (
          .clk(clk), .rst(rst), .clear(clear), .s_axis_tdata(coregistered_tdata),
          .s_axis_tvalid(coregistered_tvalid), .s_axis_tready(coregistered_tready),
          .s_axis_tlast(coregistered_tlast), .available(turn_available), .claim(turn_claim),
          .read_ready(turn_ready), .read(turn_read), .read_data(turn_data), .slow(slow),
          .error(error), .m_axi_awid(m_axi_awid), .m_axi_awaddr(m_axi_awaddr),
          .m_axi_awlen(m_axi_awlen), .m_axi_awsize(m_axi_awsize), .m_axi_awburst(m_axi_awburst),
          .m_axi_awlock(m_axi_awlock), .m_axi_awcache(m_axi_awcache), .m_axi_awprot(m_axi_awprot),
          .m_axi_awqos(m_axi_awqos), .m_axi_awvalid(m_axi_awvalid), .m_axi_awready(m_axi_awready),
          .m_axi_wdata(m_axi_wdata), .m_axi_wstrb(m_axi_wstrb), .m_axi_wlast(m_axi_wlast),
          .m_axi_wvalid(m_axi_wvalid), .m_axi_wready(m_axi_wready), .m_axi_bid(m_axi_bid),
          .m_axi_bresp(m_axi_bresp), .m_axi_bvalid(m_axi_bvalid), .m_axi_bready(m_axi_bready),
          .m_axi_arid(m_axi_arid), .m_axi_araddr(m_axi_araddr), .m_axi_arlen(m_axi_arlen),
          .m_axi_arsize(m_axi_arsize), .m_axi_arburst(m_axi_arburst), .m_axi_arlock(m_axi_arlock),
          .m_axi_arcache(m_axi_arcache), .m_axi_arprot(m_axi_arprot), .m_axi_arqos(m_axi_arqos),
          .m_axi_arvalid(m_axi_arvalid), .m_axi_arready(m_axi_arready), .m_axi_rid(m_axi_rid),
          .m_axi_rdata(m_axi_rdata), .m_axi_rresp(m_axi_rresp), .m_axi_rlast(m_axi_rlast),
          .m_axi_rvalid(m_axi_rvalid), .m_axi_rready(m_axi_rready)
      );
    end else begin : g_on_chip
      wire unused_inputs = &{
        rst, m_axi_awready, m_axi_wready, m_axi_bid, m_axi_bresp, m_axi_bvalid, m_axi_arready,
        m_axi_rid, m_axi_rdata, m_axi_rresp, m_axi_rlast, m_axi_rvalid
      };

      assign {turn_ready, slow, error} = 3'b100;
      assign {
        m_axi_awid, m_axi_awaddr, m_axi_awlen, m_axi_awsize, m_axi_awburst, m_axi_awlock,
        m_axi_awcache, m_axi_awprot, m_axi_awqos, m_axi_awvalid, m_axi_wdata, m_axi_wstrb,
        m_axi_wlast, m_axi_wvalid, m_axi_bready, m_axi_arid, m_axi_araddr, m_axi_arlen,
        m_axi_arsize, m_axi_arburst, m_axi_arlock, m_axi_arcache, m_axi_arprot, m_axi_arqos,
        m_axi_arvalid, m_axi_rready
      } = 0;

      bt_corner_turn #(.WIDTH(WIDTH), .BINS(`BT_BINS)) corner_turn (
          .clk(clk), .rst(clear), .s_axis_tdata(coregistered_tdata),
          .s_axis_tvalid(coregistered_tvalid), .s_axis_tready(coregistered_tready),
          .s_axis_tlast(coregistered_tlast), .available(turn_available), .claim(turn_claim),
          .read(turn_read), .read_data(turn_data)
      );
    end
  endgenerate
endmodule

`default_nettype wire
