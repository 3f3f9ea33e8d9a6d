// Common ways to pipeline and buffer a coder. Each top module has the same streams.
`define STREAMS(IN, OUT) \
    input clk, rst, s_valid, output s_ready, input [IN-1:0] s_data, \
    output m_valid, input m_ready, output [OUT-1:0] m_data

module slice #(parameter W = 8) (`STREAMS(W, W));
  reg full;
  reg [W-1:0] word;
  assign {s_ready, m_valid, m_data} = {!full || m_ready, full, word};
  always @(posedge clk) begin
    if (s_ready) {full, word} <= {s_valid, s_data};
    if (rst) full <= 0;
  end
endmodule

module skid #(parameter W = 8) (`STREAMS(W, W));
  reg full, spare_full;
  reg [W-1:0] word, spare;
  assign {s_ready, m_valid, m_data} = {!spare_full, full, word};
  always @(posedge clk) begin
    if (!full || m_ready) begin
      {full, word} <= spare_full ? {1'b1, spare} : {s_valid, s_data};
      spare_full <= 0;
    end else if (s_ready) {spare_full, spare} <= {s_valid, s_data};
    if (rst) {full, spare_full} <= 0;
  end
endmodule

// A block RAM: it counts its words, and is read a cycle late.
module ram_fifo #(parameter W = 8, DEPTH = 16) (`STREAMS(W, W));
  reg [W-1:0] rows[0:DEPTH-1], word;
  reg [$clog2(DEPTH)-1:0] head, tail;
  reg [$clog2(DEPTH):0] count;
  reg full;
  wire push = s_valid && s_ready, pop = count != 0 && (!full || m_ready);
  assign {s_ready, m_valid, m_data} = {count != DEPTH, full, word};
  always @(posedge clk) begin
    if (push) begin rows[tail] <= s_data; tail <= tail == DEPTH - 1 ? 0 : tail + 1; end
    if (pop) begin word <= rows[head]; head <= head == DEPTH - 1 ? 0 : head + 1; end
    if (!full || m_ready) full <= pop;
    count <= count + push - pop;
    if (rst) {head, tail, count, full} <= 0;
  end
endmodule

module shift_fifo #(parameter W = 8, DEPTH = 16) (`STREAMS(W, W));
  reg [W-1:0] rows[0:DEPTH-1];
  reg [$clog2(DEPTH):0] count;
  wire push = s_valid && s_ready, pop = m_valid && m_ready;
  assign {s_ready, m_valid, m_data} = {count != DEPTH, count != 0, rows[count-1]};
  always @(posedge clk) begin
    if (push) begin
      rows[0] <= s_data;
      for (int n = 1; n < DEPTH; n++) rows[n] <= rows[n-1];
    end
    count <= rst ? 0 : count + push - pop;
  end
endmodule

module buffer #(parameter KIND = "", W = 8, DEPTH = 16) (`STREAMS(W, W));
  if (KIND == "slice") slice #(W) inner (.*);
  else if (KIND == "skid") skid #(W) inner (.*);
  else if (KIND == "ram") ram_fifo #(W, DEPTH) inner (.*);
  else if (KIND == "shift") shift_fifo #(W, DEPTH) inner (.*);
  else assign {s_ready, m_valid, m_data} = {m_ready, s_valid, s_data};
endmodule

module buffered8b10b #(parameter LANES = 1, FRONT = "none", BACK = "none", DEPTH = 16) (
    `STREAMS(8 * LANES, 10 * LANES), input [LANES-1:0] s_k);
  wire valid, ready;
  wire [LANES-1:0] k;
  wire [8*LANES-1:0] data;
  wire [10*LANES-1:0] coded;
  wire [LANES:0] disparity;
  reg plus;
  buffer #(FRONT, 9 * LANES, DEPTH) front (clk, rst, s_valid, s_ready, {s_k, s_data}, valid, ready, {k, data});
  buffer #(BACK, 10 * LANES, DEPTH) back (clk, rst, valid, ready, coded, m_valid, m_ready, m_data);
  assign disparity[LANES] = plus;
  for (genvar n = 0; n < LANES; n++)
    word8b10b coder (data[8*n+:8], k[n], disparity[n+1], coded[10*n+:10], disparity[n]);
  always @(posedge clk) plus <= !rst && (valid && ready ? disparity[0] : plus);
endmodule

// Both forms of each word are made first, and the running disparity picks one a stage later.
module early8b10b #(parameter LANES = 1) (`STREAMS(8 * LANES, 10 * LANES), input [LANES-1:0] s_k);
  wire [21*LANES-1:0] forms, held;
  wire [10*LANES-1:0] coded;
  wire [LANES:0] disparity;
  wire valid, ready;
  reg plus;
  slice #(21 * LANES) front (clk, rst, s_valid, s_ready, forms, valid, ready, held);
  slice #(10 * LANES) back (clk, rst, valid, ready, coded, m_valid, m_ready, m_data);
  assign disparity[LANES] = plus;
  for (genvar n = 0; n < LANES; n++) begin
    word8b10b low (s_data[8*n+:8], s_k[n], 1'b0, forms[21*n+:10], forms[21*n+20]);
    word8b10b high (s_data[8*n+:8], s_k[n], 1'b1, forms[21*n+10+:10], );
    assign coded[10*n+:10] = disparity[n+1] ? held[21*n+10+:10] : held[21*n+:10];
    assign disparity[n] = disparity[n+1] ^ held[21*n+20];
  end
  always @(posedge clk) plus <= !rst && (valid && ready ? disparity[0] : plus);
endmodule

// Words of 10 bits a lane leave in words of OUT bits.
module geared8b10b #(parameter LANES = 1, OUT = 8) (`STREAMS(8 * LANES, OUT), input [LANES-1:0] s_k);
  localparam W = 10 * LANES;
  wire [W-1:0] word;
  wire valid;
  reg [W+OUT-1:0] bits;
  reg [6:0] count;
  wire ready = count < OUT;
  buffered8b10b #(LANES, "none", "slice") coder (clk, rst, s_valid, s_ready, s_data, valid, ready, word, s_k);
  assign {m_valid, m_data} = {!ready, bits[W+OUT-1-:OUT]};
  always @(posedge clk)
    if (rst) {bits, count} <= 0;
    else if (ready && valid) {bits, count} <= {bits | {word, {OUT{1'b0}}} >> count, count + 7'(W)};
    else if (m_valid && m_ready) {bits, count} <= {bits << OUT, count - 7'(OUT)};
endmodule

module buffered_mfm #(parameter W = 8, FRONT = "none", BACK = "none", DEPTH = 16) (`STREAMS(W, 2 * W));
  wire valid, ready;
  wire [W-1:0] data;
  wire [2*W-1:0] coded;
  reg previous;
  wire [W:0] bits = {previous, data};
  buffer #(FRONT, W, DEPTH) front (clk, rst, s_valid, s_ready, s_data, valid, ready, data);
  buffer #(BACK, 2 * W, DEPTH) back (clk, rst, valid, ready, coded, m_valid, m_ready, m_data);
  for (genvar n = 0; n < W; n++) assign coded[2*n+:2] = {!bits[n+1] && !bits[n], bits[n]};
  always @(posedge clk) previous <= !rst && (valid && ready ? data[0] : previous);
endmodule

// A word in, and a word of varying length out.
module parallel_stuffer #(parameter W = 8, FRONT = "none", BACK = "none", DEPTH = 16, OUT = W + (W + 4) / 5) (
    `STREAMS(W, OUT), output [5:0] m_count);
  wire valid, ready;
  wire [W-1:0] data;
  reg [OUT-1:0] coded;
  reg [5:0] count;
  reg [2:0] ones, run;
  buffer #(FRONT, W, DEPTH) front (clk, rst, s_valid, s_ready, s_data, valid, ready, data);
  buffer #(BACK, OUT + 6, DEPTH) back (clk, rst, valid, ready, {count, coded}, m_valid, m_ready, {m_count, m_data});
  always @* begin
    {coded, count, run} = {{OUT + 6{1'b0}}, ones};
    for (int n = 0; n < W; n++) begin
      coded[count] = data[n];
      run = data[n] ? run + 1 : 0;
      count = count + 1 + (run == 5);
      if (run == 5) run = 0;
    end
  end
  always @(posedge clk) ones <= rst ? 0 : valid && ready ? run : ones;
endmodule

module serial_stuffer #(parameter FRONT = "none", BACK = "none", DEPTH = 16) (
    `STREAMS(8, 1), input s_last, output m_last);
  wire valid, last, ready;
  wire [7:0] data;
  reg [7:0] shift;
  reg [3:0] left;
  reg [2:0] ones;
  reg ends;
  wire stuff = ones == 5, sends = left != 0 || stuff;
  wire final_bit = ends && (stuff ? left == 0 : left == 1 && !(ones == 4 && shift[0]));
  buffer #(FRONT, 9, DEPTH) front (clk, rst, s_valid, s_ready, {s_last, s_data}, valid, !sends, {last, data});
  buffer #(BACK, 2, DEPTH) back (clk, rst, sends, ready, {final_bit, !stuff && shift[0]}, m_valid, m_ready, {m_last, m_data});
  always @(posedge clk)
    if (rst) {left, ones} <= 0;
    else if (!sends) begin
      if (valid) {ends, shift, left} <= {last, data, 4'd8};
    end else if (ready) begin
      ones <= stuff || !shift[0] || final_bit ? 0 : ones + 1;
      if (!stuff) {shift, left} <= {shift >> 1, left - 4'd1};
    end
endmodule
