// expect: proved manchester
// Like a UART: a load restarts it, so the host must wait until it is not busy.
module man_tx (input clk, input reset, input load, input [7:0] din, output busy, output txd);
  reg [7:0] sr;
  reg [4:0] halves;
  assign busy = halves != 0;
  assign txd = sr[0] ^ !halves[0];
  always @(posedge clk)
    if (reset) halves <= 0;
    else if (load) {sr, halves} <= {din, 5'd16};
    else if (busy) begin
      halves <= halves - 1;
      if (halves[0]) sr <= sr >> 1;
    end
endmodule
