// expect: refuted usb
// Behind plain names: a frame that ends in six ones loses its stuffed zero.
module top (input ck, rs, input [3:0] w, input wv, wl, output wr, output b, bv, output reg e);
  reg [3:0] s;
  reg [2:0] n, ones;
  reg fin;
  assign wr = n == 0 && !fin && !e;
  assign bv = n != 0 || ones == 6 && !fin;
  assign b = s[0] && ones != 6;
  always @(posedge ck) begin
    e <= 0;
    if (rs) {n, ones, fin} <= 0;
    else if (fin && n == 0) {fin, ones, e} <= 1;
    else begin
      if (bv) ones <= b ? ones + 1 : 0;
      if (bv && ones != 6) {s, n} <= {s >> 1, n - 3'd1};
      if (wv && wr) {s, n, fin} <= {w, 3'd4, wl};
    end
  end
endmodule
