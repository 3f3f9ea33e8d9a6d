// expect: proved usb
// A packet lasts while TxValid is high. SYNC, NRZI and an end of both lines low, at four clocks a bit.
module phy_tx (input clk, rst, TxValid, input [7:0] DataOut, output TxReady, output reg txdp, txdn, txoe_n);
  reg [1:0] div;
  reg [7:0] sr;
  reg [3:0] left;
  reg [2:0] ones;
  reg active;
  wire tick = div == 3, stuff = ones == 6, one = sr[0] && !stuff;
  assign TxReady = tick && active && left == 1 && !stuff && TxValid;
  always @(posedge clk) begin
    div <= div + 1;
    if (tick)
      if (!active) {active, sr, left, ones, txdp, txdn, txoe_n} <= {TxValid, 8'h80, 4'd8, 3'd0, 3'b101};
      else if (left == 0 && !stuff) {active, txdp, txdn} <= 0;
      else begin
        txoe_n <= 0;
        if (!one) {txdp, txdn} <= {txdn, txdp};
        ones <= one ? ones + 1 : 0;
        if (TxReady) {sr, left} <= {DataOut, 4'd8};
        else if (!stuff) {sr, left} <= {sr >> 1, left - 4'd1};
      end
    if (rst) {div, active, txdp, txdn, txoe_n} <= 6'b000_101;
  end
endmodule
