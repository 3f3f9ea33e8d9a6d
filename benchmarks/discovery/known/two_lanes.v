// expect: refuted 8b10b
// Two bytes a cycle, the low one first, with a K flag each. The high lane reads the wrong flag.
module pipe_tx (input pclk, reset_n, input [15:0] txdata, input [1:0] txdatak, output reg [19:0] q);
  `include "../tables.vh"
  reg rd;
  wire [10:0] low = word8b10b(txdatak[0], txdata[7:0], rd);
  wire [10:0] high = word8b10b(txdatak[0] && txdatak[1], txdata[15:8], low[10]);
  always @(posedge pclk) {rd, q} <= {high[10] && reset_n, mirrored(high[9:0]), mirrored(low[9:0])};
endmodule
