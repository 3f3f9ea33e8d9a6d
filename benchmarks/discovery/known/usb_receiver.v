// expect: proved usb
// NRZI levels in, with a strobe, and bytes out. The line idles high.
module rx_phy (input clk, rst, sample, rxd, output reg [7:0] data, output reg data_valid, output reg stuff_err);
  reg before_;
  reg [2:0] ones, got;
  wire one = rxd == before_;
  always @(posedge clk) begin
    {data_valid, stuff_err} <= 0;
    if (rst) {before_, ones, got} <= 7'b1_000_000;
    else if (sample) begin
      before_ <= rxd;
      ones <= one && ones != 6 ? ones + 1 : 0;
      if (ones == 6) stuff_err <= one;
      else {data, got, data_valid} <= {one, data[7:1], got + 3'd1, got == 7};
    end
  end
endmodule
