// expect: proved gcr-cbm
// Nibbles in and bits out, with both handshakes and ports that say nothing.
module m (input [3:0] a, input b, c, d, e, output f, g, h);
  `include "../tables.vh"
  reg [4:0] s;
  reg [2:0] n;
  assign {f, g, h} = {n != 0, n == 0, s[4]};
  always @(posedge d)
    if (!b) n <= 0;
    else if (g && e) {s, n} <= {group_cbm(a), 3'd5};
    else if (f && c) {s, n} <= {s << 1, n - 3'd1};
endmodule
