// expect: proved 4b5b
// No handshake: a nibble every five clocks, and NRZI on the line.
module fddi_out (input clk, input rst, input [3:0] txd, output reg nrzi);
  `include "../tables.vh"
  reg [2:0] n;
  reg [4:0] sr;
  always @(posedge clk)
    if (rst) {n, sr, nrzi} <= 0;
    else begin
      n <= n == 4 ? 0 : n + 1;
      sr <= n == 1 ? group4b5b(txd) : sr << 1;
      nrzi <= nrzi ^ sr[4];
    end
endmodule
