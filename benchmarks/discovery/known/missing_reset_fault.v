// expect: caveat mfm
// The previous bit has an initial value, and the reset leaves it out.
module enc (input clk, rst, in_valid, in_bit, output reg [1:0] out_bits, output reg out_valid);
  reg previous = 0;
  always @(posedge clk) begin
    out_valid <= in_valid && !rst;
    if (in_valid && !rst) {out_bits, previous} <= {!previous && !in_bit, in_bit, in_bit};
  end
endmodule
