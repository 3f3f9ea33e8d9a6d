// expect: proved rll17
// Two bits in and three out, one pair behind.
module enc17 (input clk, rst, input [1:0] d, output reg [2:0] q);
  reg [1:0] held;
  reg second;
  function [2:0] plain(input [1:0] v);
    plain = v == 0 ? 3'b101 : v == 1 ? 3'b100 : v == 2 ? 3'b001 : 3'b010;
  endfunction
  wire clash = !held[0] && !d[1];
  always @(posedge clk) begin
    held <= d;
    second <= clash && !second;
    q <= second ? 3'b000 : clash ? plain({held[1], d[0]}) : plain(held);
    if (rst) {held, second, q} <= 6'b11_0_000;
  end
endmodule
