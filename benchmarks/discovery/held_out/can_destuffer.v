// expect: proved can
// A receiver that drops stuffed bits at each sample point.
module can_rx (input clk, rst, sample_point, rx, output reg bit_out, bit_valid, stuff_error);
  reg level;
  reg [2:0] same;
  always @(posedge clk) begin
    {bit_out, bit_valid, stuff_error} <= {rx, 2'b00};
    if (rst) {level, same} <= 0;
    else if (sample_point) begin
      level <= rx;
      same <= rx == level ? same + 1 : 1;
      if (same == 5) stuff_error <= rx == level;
      else bit_valid <= 1;
    end
  end
endmodule
