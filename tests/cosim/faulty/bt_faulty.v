// A FIFO that breaks one rule, chosen by `fault`. The numbers are in faults.py.
module bt_faulty (
    input  wire        clk,
    input  wire        rst,
    input  wire [ 4:0] fault,
    input  wire [15:0] s_axis_tdata,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    input  wire        s_axis_tlast,
    output wire [15:0] m_axis_tdata,
    output wire        m_axis_tvalid,
    input  wire        m_axis_tready,
    output wire        m_axis_tlast,
    output wire [31:0] saturation_count
);
  wire [15:0] data;
  wire valid, ready, last;
  integer beats, rest;
  reg odd, in_line = 1'b0, stale = 1'b0;
  wire here = beats == 45;
  wire hidden = (fault == 6 && beats == 119) || (fault == 9 && odd) || fault == 13
      || (fault == 12 && !m_axis_tready);

  bt_fifo fifo (
      clk, rst, s_axis_tdata, s_axis_tvalid || (fault == 14 && beats > 0), ready, s_axis_tlast,
      data, valid, m_axis_tready && !hidden, last
  );

  always @(posedge clk) begin
    if (m_axis_tvalid && m_axis_tready) beats <= beats + 1;
    rest <= valid ? 0 : rest + 1;
    odd  <= !odd;
    if (rst) {beats, rest, odd} <= 0;
    if (s_axis_tvalid && s_axis_tready) in_line <= !s_axis_tlast;
    if (rst) {stale, in_line} <= {fault == 11 && (in_line || valid === 1'b1), 1'b0};
  end

  always @(fault) if (fault == 15) $error("at the start");
  always @(posedge clk)
    if (!rst) begin
      if (fault == 16 && here) $error("overrun");
      if (fault == 17 && beats == 120 && rest == 990) $error("after the last beat");
      if (fault == 18 && here) $warning("no error");
      if (fault == 18 && here) $info("no error");
      if (fault == 19 && here) $fatal(1, "overrun");
      if (fault == 20 && beats == 120 && rest == 990) $finish;
      if (fault == 21 && here) $stop;
    end

  assign m_axis_tdata[7:0] = data[7:0];
  assign m_axis_tdata[15:9] = data[15:9];
  assign m_axis_tdata[8] = fault == 3 && here ? 1'bx
      : data[8] ^ ((fault == 1 && here) || (fault == 8 && !m_axis_tready) || stale);
  assign m_axis_tlast = last ^ (fault == 2 && here);
  assign m_axis_tvalid = fault == 4 && here ? 1'bx
      : (valid && !hidden) || (fault == 7 && beats == 120 && rest == 990);
  assign s_axis_tready = fault == 5 && here ? 1'bx : ready;
  assign saturation_count = fault == 10;
endmodule
