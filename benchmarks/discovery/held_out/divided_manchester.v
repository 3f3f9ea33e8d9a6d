// expect: proved manchester
// Five clocks a half bit, in the opposite polarity, with a pin that inverts.
module rf_mod (input clk, nrst, invert, data, output reg taken, output reg rf);
  reg [3:0] t;
  always @(posedge clk)
    if (!nrst) {t, taken, rf} <= 0;
    else begin
      t <= t == 9 ? 0 : t + 1;
      taken <= t == 0;
      if (t == 0) rf <= data ^ invert;
      if (t == 5) rf <= !rf;
    end
endmodule
