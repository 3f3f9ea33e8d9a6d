// A double-buffered USB transmitter: bit stuffing and NRZI, at four clocks a bit.
module usb_transmitter (
    input clk, rst, valid,
    input [7:0] data,
    output logic ready, line
);
  logic [7:0] held, shifter;
  logic [3:0] left;
  logic [2:0] ones;
  logic [1:0] phase;
  logic full, strobe;

  always_ff @(posedge clk)
    if (rst) begin
      {phase, full, left, ones, strobe, ready} <= 0;
      line <= 1;
    end else begin
      phase <= phase + 1;
      {strobe, ready} <= 0;
      if (valid && !full && !ready) {held, full, ready} <= {data, 2'b11};
      if (left == 0 && full) {shifter, left, full} <= {held, 4'd8, 1'b0};
      else if (phase == 3 && ones == 6) {line, ones, strobe} <= {!line, 3'd0, 1'b1};
      else if (phase == 3 && left != 0) begin
        strobe <= 1;
        shifter <= shifter >> 1;
        left <= left - 1;
        ones <= shifter[0] ? ones + 1 : 0;
        if (!shifter[0]) line <= !line;
      end
    end
endmodule
