// expect: proved 8b10b
// A serialiser that asks for a byte every ten clocks.
module ser (input clk, input rst, input [7:0] d, input is_k, output next, output line);
  `include "../tables.vh"
  reg [3:0] place;
  reg [9:0] sr;
  reg rd;
  assign next = place == 2;
  assign line = sr[9];
  always @(posedge clk) begin
    place <= place == 9 ? 0 : place + 1;
    sr <= sr << 1;
    if (next) {rd, sr} <= word8b10b(is_k, d, rd);
    if (rst) {place, sr, rd} <= 0;
  end
endmodule
