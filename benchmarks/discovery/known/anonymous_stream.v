// expect: proved hdlc
// A registered stream with both handshakes, behind numbered ports.
module blk (input p0, p1, p2, p3, p4, output reg p5, output p6, output reg p7);
  reg [2:0] n;
  wire room = !p7 || p1;
  assign p6 = room && n != 5;
  always @(posedge p2) begin
    if (room) begin
      p7 <= n == 5 || p0;
      p5 <= n != 5 && p4;
      if (n == 5 || p0) n <= n != 5 && p4 ? n + 1 : 0;
    end
    if (p3) {p7, n} <= 0;
  end
endmodule
