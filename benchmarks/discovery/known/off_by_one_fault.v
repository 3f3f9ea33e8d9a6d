// expect: unknown usb
// It stuffs after seven ones, and nothing says that it is meant for USB.
module stuffer (input clk, rst, din, output stall, output reg dout);
  reg [2:0] ones;
  assign stall = ones == 7;
  always @(posedge clk) begin
    dout <= din && !stall;
    ones <= din && !stall && !rst ? ones + 1 : 0;
  end
endmodule
