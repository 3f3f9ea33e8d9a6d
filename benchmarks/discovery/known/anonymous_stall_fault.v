// expect: refuted usb
// The count of ones is lost if the output is stalled while it stands at four.
module blk (input k, r, x, y, z, output u, v, w);
  reg [2:0] n;
  assign u = n != 6 && y;
  assign v = n == 6 || z;
  assign w = n != 6 && x;
  always @(posedge k or negedge r)
    if (!r) n <= 0;
    else if (v && x) n <= u ? n + 1 : 0;
    else if (!x && n == 4) n <= 0;
endmodule
