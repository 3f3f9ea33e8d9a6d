// Levels in, bytes out. It has initial values, and no reset.
module mfm_reader (input clk, input level, output reg [7:0] data, output reg strobe = 0);
  reg [3:0] place = 0;
  reg earlier = 0;

  always @(posedge clk) begin
    earlier <= level;
    place <= place + 1;
    if (place[0]) data <= {data[6:0], level != earlier};
    strobe <= place == 15;
  end
endmodule
