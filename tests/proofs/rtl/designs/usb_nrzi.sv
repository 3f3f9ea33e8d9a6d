// Four clocks a bit on the falling edge, NRZI, and both lines low when the packet has ended.
module usb_nrzi (input logic clk, reset, valid, data, output logic ready, dp, dm);
  logic [1:0] phase;
  logic [2:0] ones;

  wire stuffing = ones == 6;
  assign ready = phase == 0 && !stuffing;

  always_ff @(negedge clk)
    if (reset) {phase, ones, dp, dm} <= 7'b00_000_10;
    else begin
      phase <= phase + 1;
      if (phase == 0)
        if (!stuffing && !valid) {dp, dm} <= 2'b00;
        else if (!stuffing && data) ones <= ones + 1;
        else {ones, dp, dm} <= {3'd0, dm, dp};
    end
endmodule
