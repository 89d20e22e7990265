// bt_faulty with an AXI4-Lite port. Its one register adds up what is written to it.
module bt_faulty_registers (
    input wire clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    output wire s_axis_tready, m_axis_tvalid, m_axis_tlast,
    input wire [4:0] fault,
    input wire [15:0] s_axis_tdata,
    output wire [15:0] m_axis_tdata,
    input wire s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
    output wire s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid,
    input wire [11:0] s_axil_awaddr, s_axil_araddr,
    input wire [31:0] s_axil_wdata,
    input wire [3:0] s_axil_wstrb,
    output wire [31:0] s_axil_rdata,
    output wire [1:0] s_axil_bresp, s_axil_rresp
);
  bt_faulty streams (
      clk, rst, fault, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast,
      m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast,
  );

  reg addressed, given, written, read;
  reg [31:0] sum;
  always @(posedge clk) begin
    if (s_axil_awvalid && s_axil_awready) addressed <= 1;
    if (s_axil_wvalid && s_axil_wready) given <= 1;
    if (fault == 30 ? s_axil_awvalid && s_axil_awready : s_axil_wvalid && s_axil_wready)
      sum <= sum + s_axil_wdata;
    if (s_axil_bready || fault == 29) written <= 0;
    if (addressed && given && !written) {addressed, given, written} <= 3'b001;
    read <= read ? !s_axil_rready : s_axil_arvalid && fault != 26;
    if (rst) {addressed, given, written, read, sum} <= 0;
  end

  assign {s_axil_awready, s_axil_wready, s_axil_arready} = ~{addressed, given, read};
  assign s_axil_bvalid = fault == 28 && m_axis_tvalid ? 1'bx : written;
  assign s_axil_rvalid = read;
  assign s_axil_rdata = {fault == 27 ? 1'bx : sum[31], sum[30:1], sum[0] ^ (fault == 24)};
  assign {s_axil_bresp, s_axil_rresp} = {fault == 25, 3'b000};
endmodule
