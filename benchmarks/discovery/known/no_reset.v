// expect: proved biphase-mark
// For an FPGA: initial values and no reset.
module spdif_bmc (input clk, input sample_bit, output reg out = 0, output want);
  reg half = 0, held = 0;
  assign want = !half;
  always @(posedge clk) begin
    half <= !half;
    if (want) held <= sample_bit;
    if (want || held) out <= !out;
  end
endmodule
