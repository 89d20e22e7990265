// Frames cross a bt_async_fifo in order and unchanged, whatever its two clocks do. Each side acts
// only when `room` or `ready` lets it. Both are in reset until each has had an edge.
`default_nettype none

module rules (
    input  wire                       write_clk,
    input  wire                       read_clk,
    input  wire [                3:0] wishes,
    input  wire [ $clog2(`WORDS)-1:0] write_address,
    input  wire [ $clog2(`WORDS)-1:0] read_address,
    input  wire [         `WIDTH-1:0] write_data,
    input  wire [$clog2(`FRAMES)-1:0] any_frame,
    output wire                       broken
);
  localparam integer BITS = $clog2(`FRAMES);

  reg write_started = 1'b0, read_started = 1'b0, written = 1'b0, due = 1'b0;
  reg [BITS:0] pushed = 0, popped = 0, pushed_1 = 0, pushed_2 = 0, popped_1 = 0, popped_2 = 0;
  reg [BITS:0] head_before = 0, tail_before = 0;
  // One word, which may be any, stands for all.
  reg [BITS-1:0] frame;
  reg [$clog2(`WORDS)-1:0] word;
  reg [`WIDTH-1:0] stored, wanted;

  wire room, ready, write, push, read, pop;
  wire [`WIDTH-1:0] read_data;
  wire [BITS:0] gray_head, gray_tail;
  wire rst = !(write_started && read_started);
  assign {write, push, read, pop} = rst ? 4'b0000 : wishes & {room, room, ready, ready};

  `UNIT unit (
      .write_clk(write_clk), .write_rst(rst), .room(room), .write(write),
      .write_address(write_address), .write_data(write_data), .push(push),
      .read_clk(read_clk), .read_rst(rst), .ready(ready), .read(read),
      .read_address(read_address), .read_data(read_data), .pop(pop),
      .gray_head(gray_head), .gray_tail(gray_tail)
  );

  always @(posedge write_clk) begin
    write_started <= 1'b1;
    if (rst) {frame, word} <= {any_frame, write_address};
    if (write && {pushed[BITS-1:0], write_address} == {frame, word})
      {written, stored} <= {1'b1, write_data};
    pushed <= pushed + push;
    {popped_2, popped_1} <= {popped_1, popped};
    head_before <= rst ? 0 : gray_head;
  end

  always @(posedge read_clk) begin
    read_started <= 1'b1;
    if (read) {due, wanted} <= {written && {popped[BITS-1:0], read_address} == {frame, word}, stored};
    popped <= popped + pop;
    {pushed_2, pushed_1} <= {pushed_1, pushed};
    tail_before <= rst ? 0 : gray_tail;
  end

  wire [BITS:0] level = pushed - popped, level_seen = pushed - popped_2;
  wire [BITS:0] head_step = gray_head ^ head_before, tail_step = gray_tail ^ tail_before;

  assign broken = !rst && (
      room && level >= `FRAMES  // a frame could be overwritten before it is popped
      || ready && level == 0  // or read before it is pushed
      || room != (level_seen != `FRAMES) || ready != (pushed_2 != popped)  // not after two edges
      || due && read_data != wanted
      || (head_step & head_step - 1'b1) != 0 || (tail_step & tail_step - 1'b1) != 0);
endmodule
