// expect: proved mfm
// It pulls from a FIFO, whose word comes one cycle after the read.
module wr_enc (input clk, rst, empty, input [7:0] q, output rd_en, output cell_out, output cell_en);
  reg [7:0] sr;
  reg [4:0] left;
  reg fetching, previous;
  assign rd_en = !empty && left == 0 && !fetching;
  assign cell_en = left != 0;
  assign cell_out = left[0] ? sr[7] : !sr[7] && !previous;
  always @(posedge clk) begin
    fetching <= rd_en;
    if (fetching) {sr, left} <= {q, 5'd16};
    else if (cell_en) begin
      left <= left - 1;
      if (left[0]) {previous, sr} <= {sr, 1'b0};
    end
    if (rst) {left, fetching, previous} <= 0;
  end
endmodule
