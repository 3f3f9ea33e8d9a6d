// A floppy drive's write line: 24 clocks a cell, and a low pulse for each one.
// It reads a byte in place, and acknowledges it only afterwards.
module mfm_pulses (input clk, input rst, input [7:0] data, output ack, output reg write_n);
  reg [4:0] tick;
  reg [3:0] place;
  reg previous;

  wire current = data[7 - place[3:1]];
  wire flux = place[0] ? current : !current && !previous;
  assign ack = tick == 23 && place == 15;

  always @(posedge clk or posedge rst)
    if (rst) {tick, place, previous, write_n} <= 1;
    else begin
      tick <= tick == 23 ? 0 : tick + 1;
      write_n <= !(flux && tick < 6);
      if (tick == 23) begin
        place <= place + 1;
        if (place[0]) previous <= current;
      end
    end
endmodule
