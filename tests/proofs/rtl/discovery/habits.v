// One small module for each habit of real cores.

module keep_flag (input c, r, a, output k, x);
  reg [4:0] seen;
  assign {k, x} = {~&seen, &seen && a};
  always @(posedge c) seen <= r ? 0 : {seen[3:0], a};
endmodule

module halves (input clk, rst, oe, bit_in, output line);
  reg second;
  assign line = oe && (bit_in ^ second);
  always @(posedge clk) second <= !rst && !second;
endmodule

module clock_gate (input clk, bit_in, output line);
  assign line = clk ? !bit_in : bit_in;
endmodule

module outer_bit (input [3:0] d, input earlier, output [7:0] q);
  wire [3:0] clocks = ~(d | {earlier, d[3:1]});
  assign q = {clocks[3], d[3], clocks[2], d[2], clocks[1], d[1], clocks[0], d[0]};
endmodule

module data_ready (input clk, word_rdy, input [1:0] word, output reg cells_rdy, output reg [3:0] cells);
  always @(posedge clk) {cells_rdy, cells} <= {word_rdy, 1'b1, word[1], 1'b1, word[0]};
endmodule

module switched (input clk, rst, enable, in_valid, input [3:0] d, output in_ready, out_valid, q);
  reg [3:0] left, word;
  assign {in_ready, out_valid, q} = {left == 0, left != 0, !left[0] || word[3]};
  always @(posedge clk)
    if (rst) {left, word} <= 0;
    else if (!enable) left <= 0;
    else if (!in_ready) {left, word} <= {left - 4'd1, word << left[0]};
    else if (in_valid) {left, word} <= {4'd8, d};
endmodule

module selected (input clk, rst, cs, d, output reg q, kept);
  reg [4:0] seen;
  always @(posedge clk) begin
    seen <= rst || !cs ? 0 : {seen[3:0], d};
    {q, kept} <= {d, !rst && cs && ~&seen};
  end
endmodule

module one_shot (input clk, rst, go, d, output ack, on, q);
  reg running;
  reg [4:0] seen;
  assign {ack, on, q} = {running && ~&seen, running, d && ~&seen};
  always @(posedge clk) begin
    running <= !rst && (running || go);
    seen <= go ? 0 : {seen[3:0], q};
  end
endmodule

module dvi_receiver (input [9:0] t, output de, output [1:0] c, output [7:0] pixel);
  wire [7:0] m = t[7:0] ^ {8{t[9]}};
  assign pixel = m ^ {m[6:0] ^ {7{!t[8]}}, 1'b0};
  assign de = t[8:0] != 9'h154 && t[8:0] != 9'h0AB;
  assign c = {t[9] == t[0], t[0]};
endmodule

// Faulty: the input mode spoils the word, and is no pause.
module spoiler (input clk, mode, input [1:0] d, output reg [3:0] q);
  always @(posedge clk) q <= {!mode, d[1], 1'b1, d[0]};
endmodule

// Faulty: out_valid stays high through a gap.
module sticky (input clk, rst, in_valid, d, output reg out_valid, output reg [1:0] q);
  always @(posedge clk) {out_valid, q} <= {!rst && (in_valid || out_valid), 1'b1, d};
endmodule

// Faulty: it drops the seventh equal bit, not the sixth.
module can_destuffer (input clk, rst, d, output q, keep);
  reg [5:0] seen;
  assign {q, keep} = {d, seen != 0 && ~&seen};
  always @(posedge clk) seen <= rst ? 6'b010101 : {seen[4:0], d};
endmodule

module serialiser (input clk, rst, input [3:0] d, output take, output reg q);
  reg [1:0] at;
  assign take = &at;
  always @(posedge clk) {at, q} <= rst ? 0 : {at + 2'd1, q ^ d[at]};
endmodule
