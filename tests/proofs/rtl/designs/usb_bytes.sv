// Bytes in and bytes out, around a serial core.
module usb_bytes (
    input  logic clk, rst, valid, input logic [7:0] data,
    output logic ready, strobe, output logic [7:0] line
);
  logic [7:0] shifter;
  logic [3:0] left;
  logic [2:0] ones, gathered;
  wire stuffing = ones == 6, moves = stuffing || !ready, sent = !stuffing && shifter[7];
  assign ready = left == 0;

  always_ff @(posedge clk) begin
    strobe <= moves && gathered == 7;
    if (moves) {line, gathered, ones} <= {line[6:0], sent, gathered + 3'd1, sent ? ones + 3'd1 : 3'd0};
    if (ready && valid) {shifter, left} <= {data, 4'd8};
    else if (moves && !stuffing) {shifter, left} <= {shifter << 1, left - 4'd1};
    if (rst) {left, ones, gathered, strobe} <= '0;
  end
endmodule
