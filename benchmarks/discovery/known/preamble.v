// expect: proved manchester
// Frames behind a preamble, with an end marker.
module eth_tx (input clk, rst, input [7:0] d, input dv, dlast, output drdy, output tx, tx_en, output reg fin);
  reg [7:0] sr;
  reg [4:0] left;
  reg open, closing;
  assign tx_en = left != 0;
  assign tx = sr[0] ^ !left[0];
  assign drdy = open && !tx_en && !closing;
  always @(posedge clk) begin
    fin <= 0;
    if (rst) {left, open, closing} <= 0;
    else if (tx_en) begin
      left <= left - 1;
      if (left[0]) sr <= sr >> 1;
    end else if (closing) {open, closing, fin} <= 3'b001;
    else if (dv && open) {sr, left, closing} <= {d, 5'd16, dlast};
    else if (dv && !fin) {sr, left, open} <= {8'hD5, 5'd16, 1'b1};
  end
endmodule
