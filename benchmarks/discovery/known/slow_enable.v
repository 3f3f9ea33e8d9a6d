// expect: proved usb
// Its bit enable must not come in two cycles running, since the stuffer is a register behind.
module tx_phy (input clk, rst, fs_ce, input [7:0] d, output reg taken, output reg line, output reg on);
  reg [7:0] held;
  reg [2:0] place, ones;
  reg raw, stuff;
  always @(posedge clk) begin
    raw <= held[place];
    stuff <= ones == 6;
    taken <= fs_ce && !stuff && place == 7;
    if (fs_ce) begin
      if (on) ones <= raw && !stuff ? ones + 1 : 0;
      line <= raw && !stuff;
      on <= on || place == 7;
      if (!stuff) place <= place + 1;
      if (!stuff && place == 7) held <= d;
    end
    if (!rst) {place, ones, stuff, on, taken} <= {3'd7, 6'd0};
  end
endmodule
