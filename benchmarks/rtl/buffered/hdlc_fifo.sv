// An HDLC bit stuffer behind a ring buffer of four bytes.
module hdlc_fifo (
    input clk, rst, in_valid, out_ready,
    input [7:0] in_data,
    output in_ready, out_valid, out_data
);
  logic [7:0] ring[4];
  logic [2:0] head, tail, place, ones;

  assign in_ready = (head ^ tail) != 4;
  assign out_valid = head != tail || ones == 5;
  assign out_data = ones != 5 && ring[tail[1:0]][place];

  always_ff @(posedge clk)
    if (rst) {head, tail, place, ones} <= 0;
    else begin
      if (in_valid && in_ready) begin
        ring[head[1:0]] <= in_data;
        head <= head + 1;
      end
      if (out_valid && out_ready) begin
        ones <= out_data ? ones + 1 : 0;
        if (ones != 5) {tail, place} <= {tail, place} + 1;
      end
    end
endmodule
