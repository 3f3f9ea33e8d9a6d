// expect: refuted mfm
// The previous bit is forgotten in the third cycle of a gap.
module m (input i0, i1, i2, i3, output reg o0, output reg [1:0] o1);
  reg p;
  reg [1:0] idle;
  always @(posedge i3) begin
    o0 <= i0;
    o1 <= {!p && !i2, i2};
    idle <= i0 ? 0 : idle + 1;
    if (i0) p <= i2;
    else if (idle == 2) p <= 0;
    if (i1) {o0, p, idle} <= 0;
  end
endmodule
