// expect: refuted 8b10b
// K28.3 does not move the disparity. Data alone is always right.
module pcs_tx (input clk, rst_n, ena, kin, input [7:0] din, output reg [9:0] dout, output reg vld);
  `include "../tables.vh"
  reg rd;
  wire [10:0] w = word8b10b(kin, din, rd);
  always @(posedge clk) begin
    vld <= ena && rst_n;
    dout <= w[9:0];
    if (!rst_n) rd <= 0;
    else if (ena && !(kin && din == 8'h7C)) rd <= w[10];
  end
endmodule
