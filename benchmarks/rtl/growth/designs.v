// Each top module has one parameter, SIZE, and the same ports but for their widths.
`define PORTS(IN, OUT) ( \
    input clk, rst, in_valid, out_ready, input [IN-1:0] in_data, \
    output in_ready, out_valid, output [OUT-1:0] out_data)

module mfm_cells #(parameter WIDTH = 4) (
    input clk, rst, take, input [WIDTH-1:0] data, output reg [2*WIDTH-1:0] cells
);
  reg previous;
  wire [WIDTH:0] bits = {previous, data};
  always @* for (integer i = 0; i < WIDTH; i = i + 1) cells[2*i+:2] = {!bits[i+:2], bits[i]};
  always @(posedge clk) previous <= !rst && (take ? data[0] : previous);
endmodule

module stage #(parameter WIDTH = 8) `PORTS(WIDTH, WIDTH);
  reg full;
  reg [WIDTH-1:0] word;
  assign {in_ready, out_valid, out_data} = {!full || out_ready, full, word};
  always @(posedge clk) begin
    if (in_ready) {full, word} <= {in_valid, in_data};
    if (rst) full <= 0;
  end
endmodule

// MFM, SIZE data bits in a cycle.
module width #(parameter SIZE = 8) `PORTS(SIZE, 2*SIZE);
  wire [2*SIZE-1:0] cells;
  mfm_cells #(SIZE) coder (clk, rst, in_valid && in_ready, in_data, cells);
  stage #(2*SIZE) last (.in_data(cells), .*);
endmodule

// MFM nibbles through SIZE stages, each of which can stall.
module pipeline #(parameter SIZE = 4) `PORTS(4, 8);
  wire [7:0] word [0:SIZE];
  wire [SIZE:0] valid, ready;
  assign {valid[0], ready[SIZE]} = {in_valid, out_ready};
  assign {in_ready, out_valid, out_data} = {ready[0], valid[SIZE], word[SIZE]};
  mfm_cells coder (clk, rst, in_valid && in_ready, in_data, word[0]);
  for (genvar i = 0; i < SIZE; i = i + 1) begin : stages
    stage s (clk, rst, valid[i], ready[i+1], word[i], ready[i], valid[i+1], word[i+1]);
  end
endmodule

// MFM nibbles into a FIFO of SIZE words.
module fifo_behind #(parameter SIZE = 4) `PORTS(4, 8);
  wire [7:0] cells;
  mfm_cells coder (clk, rst, in_valid && in_ready, in_data, cells);
  fifo #(8, SIZE) queue (.in_data(cells), .*);
endmodule

// A FIFO of SIZE bytes, and then a zero after every five ones.
module fifo_in_front #(parameter SIZE = 4) `PORTS(8, 1);
  reg  [7:0] shifter;
  reg  [3:0] left;
  reg  [2:0] ones;
  wire [7:0] head;
  wire waiting, stuff = ones == 5;
  fifo #(8, SIZE) queue (.out_valid(waiting), .out_ready(left == 0), .out_data(head), .*);
  assign {out_valid, out_data} = {left != 0 || stuff, shifter[7] && !stuff};
  always @(posedge clk) begin
    if (left == 0 && waiting) {shifter, left} <= {head, 4'd8};
    if (out_valid && out_ready) begin
      ones <= out_data ? ones + 1'b1 : 3'd0;
      if (!stuff) {shifter, left} <= {shifter << 1, left - 1'b1};
    end
    if (rst) {left, ones} <= 0;
  end
endmodule

// Serial MFM at SIZE clocks a cell.
module clocks #(parameter SIZE = 4) `PORTS(1, 1);
  reg  [$clog2(SIZE):0] divider;
  reg  [1:0] pair, left;
  wire [1:0] cells;
  wire tick = divider == SIZE - 1;
  mfm_cells #(1) coder (clk, rst, in_valid && in_ready, in_data, cells);
  assign {in_ready, out_valid, out_data} = {left == 0, left != 0 && tick, pair[1]};
  always @(posedge clk) begin
    if (!tick) divider <= divider + 1'b1;
    if (in_valid && in_ready) {pair, left} <= {cells, 2'd2};
    if (out_valid && out_ready) {pair, left, divider} <= {pair << 1, left - 1'b1, {$bits(divider){1'b0}}};
    if (rst) {left, divider} <= 0;
  end
endmodule

// A one after every SIZE zeros.
module k #(parameter SIZE = 4) `PORTS(1, 1);
  reg [$clog2(SIZE):0] zeros;
  wire room, stuff = zeros == SIZE;
  assign in_ready = room && !stuff;
  stage #(1) last (.in_valid(stuff || in_valid), .in_data(stuff || in_data), .in_ready(room), .*);
  always @(posedge clk)
    if (rst || room && (stuff || in_valid && in_data)) zeros <= 0;
    else if (room && in_valid) zeros <= zeros + 1'b1;
endmodule
