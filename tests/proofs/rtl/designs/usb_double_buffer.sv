// A holding register before the shift register. Both keep their bytes after use.
module usb_double_buffer (
    input  logic clk, rst, valid, input logic [7:0] data,
    output logic ack, line, strobe
);
  logic [7:0] holding, shifter;
  logic [3:0] left;
  logic [2:0] ones;
  logic full;

  always_ff @(posedge clk)
    if (rst) {left, ones, full, ack, strobe} <= '0;
    else begin
      {ack, strobe} <= '0;
      if (valid && !full && !ack) {holding, full, ack} <= {data, 2'b11};
      if (left == 0 && full) {shifter, left, full} <= {holding, 4'd8, 1'b0};
      else if (ones == 6) {line, strobe, ones} <= {2'b01, 3'd0};
      else if (left != 0) begin
        {line, strobe, shifter, left} <= {shifter[0], 1'b1, shifter >> 1, left - 4'd1};
        ones <= shifter[0] ? ones + 1 : 0;
      end
    end
endmodule
