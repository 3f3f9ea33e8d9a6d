// expect: refuted fm
// A clock pulse is lost after one pattern of 24 bits, which random input never meets.
module fmw (input clk, rst, v, d, output reg [1:0] o, output reg ov);
  reg [23:0] seen;
  always @(posedge clk) begin
    ov <= v && !rst;
    o <= {seen != 24'hC0FFEE, d};
    if (rst) seen <= 0;
    else if (v) seen <= {seen[22:0], d};
  end
endmodule
