// Words in and words out, around a serial core.
module usb_bytes #(parameter WIDTH = 8) (
    input  logic clk, rst, valid, input logic [WIDTH-1:0] data,
    output logic ready, strobe, output logic [WIDTH-1:0] line
);
  logic [WIDTH-1:0] shifter;
  logic [$clog2(WIDTH):0] left;
  logic [$clog2(WIDTH)-1:0] gathered;
  logic [2:0] ones;
  wire stuffing = ones == 6, moves = stuffing || !ready, sent = !stuffing && shifter[WIDTH-1];
  assign ready = left == 0;

  always_ff @(posedge clk) begin
    strobe <= moves && &gathered;
    if (moves) begin
      line <= {line[WIDTH-2:0], sent};
      gathered <= gathered + 1;
      ones <= sent ? ones + 1 : 0;
    end
    if (ready && valid) begin
      shifter <= data;
      left <= WIDTH;
    end else if (moves && !stuffing) {shifter, left} <= {shifter << 1, left - 1'b1};
    if (rst) {left, ones, gathered, strobe} <= '0;
  end
endmodule
