// expect: proved mfm
// Ports that say nothing: b is a reset, active low.
module unit (input c, input a, input b, output [1:0] q);
  reg p;
  assign q = {!a && !p, a};
  always @(posedge c) p <= b && a;
endmodule
