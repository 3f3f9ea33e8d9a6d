// Symbol sliding with the stuffed zeros after each one, in two modules. Words in, bits out.
module serialiser #(parameter WIDTH = 8) (
    input  logic clk, rst, valid, step, input logic [WIDTH-1:0] word,
    output logic ready, head, filled
);
  logic [WIDTH:0] marked;  // the bits, then a one that marks their end
  assign {head, filled, ready} = {marked[WIDTH], |marked[WIDTH-1:0], ~|marked[WIDTH-1:0]};

  always_ff @(posedge clk)
    if (rst) marked <= '0;
    else if (valid && ready) marked <= {word, 1'b1};
    else if (step) marked <= marked << 1;
endmodule

module sliding_words #(parameter D = 2, K = 7, J = 3, WIDTH = 8) (
    input  logic clk, rst, valid, stall, input logic [WIDTH-1:0] word,
    output logic ready, line, sending
);
  logic head, filled;
  logic [$clog2(K+2)-1:0] zeros, left;
  wire step = filled && !sending;

  serialiser #(WIDTH) feed (.*);
  assign {sending, line} = {left != 0, left == D + 1};

  always_ff @(posedge clk)
    if (rst) {zeros, left} <= '0;
    else if (sending) left <= left - !stall;
    else if (step) begin
      zeros <= head || zeros == K - D - 1 ? 0 : zeros + 1;
      if (head) left <= D + 1 + zeros + (zeros >= K - D - J);
      else if (zeros == K - D - 1) left <= K - J + 1;
    end
endmodule
