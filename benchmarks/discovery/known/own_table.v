// expect: unknown none
// Three bits to five by a table of its own, which no built-in code has.
module mine (input clk, rst, valid, input [2:0] d, output reg [4:0] q, output reg q_valid);
  wire [39:0] rows = {5'h09, 5'h1D, 5'h15, 5'h0B, 5'h1A, 5'h0E, 5'h13, 5'h16};
  always @(posedge clk) {q_valid, q} <= {valid && !rst, rows[5 * d +: 5]};
endmodule
