// expect: proved mfm
// A floppy writer with a pin for FM, a write gate, and low pulses in cells of eight clocks.
module mfm_wr (input clk, reset_n, fm_mode, wgate, wbit, output bit_req, output reg wdata_n);
  reg [3:0] t;
  reg now, earlier;
  assign bit_req = t == 0;
  always @(posedge clk)
    if (!reset_n || !wgate) {t, now, earlier, wdata_n} <= 1;
    else begin
      t <= t + 1;
      if (bit_req) {earlier, now} <= {now, wbit};
      wdata_n <= !(t[2:1] == 1 && (t[3] ? now : fm_mode || !now && !earlier));
    end
endmodule
