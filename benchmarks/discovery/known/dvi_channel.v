// expect: proved tmds
// The two control bits have a port each, and blank is the opposite of a data enable.
module dvi (input pclk, rst, blank, c0, c1, input [7:0] d, output reg [9:0] q);
  reg signed [4:0] bias;
  reg [8:0] m;
  reg [3:0] n, e;
  integer i;
  always @* begin
    n = 0;
    for (i = 0; i < 8; i = i + 1) n = n + d[i];
    m[8] = n < 4 || n == 4 && d[0];
    m[0] = d[0];
    for (i = 1; i < 8; i = i + 1) m[i] = m[i - 1] ^ d[i] ^ !m[8];
    e = 0;
    for (i = 0; i < 8; i = i + 1) e = e + m[i];
  end
  wire f = bias == 0 || e == 4 ? !m[8] : (bias > 0) == (e > 4);
  wire [3:0] sent = (f ? 8 - e : e) + m[8] + f;
  always @(posedge pclk) begin
    q <= !blank ? {f, m[8], m[7:0] ^ {8{f}}} : c1 ? (c0 ? 10'h2AB : 10'h154) : c0 ? 10'h0AB : 10'h354;
    bias <= rst || blank ? 5'd0 : bias + {sent, 1'b0} - 5'd10;
  end
endmodule
