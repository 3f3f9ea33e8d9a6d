// A decoder that takes bytes of the line and shifts them through.
module usb_byte_reader (
    input  logic clk, rst, valid, input logic [7:0] line,
    output logic ready, data, strobe
);
  logic [7:0] shifter;
  logic [3:0] left;
  logic [2:0] ones;
  assign {ready, data, strobe} = {left == 0, shifter[7], left != 0 && ones != 6};

  always_ff @(posedge clk)
    if (rst) {left, ones} <= '0;
    else if (ready) {shifter, left} <= {line, valid ? 4'd8 : 4'd0};
    else {shifter, left, ones} <= {shifter << 1, left - 4'd1, strobe && data ? ones + 3'd1 : 3'd0};
endmodule
