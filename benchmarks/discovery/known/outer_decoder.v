// expect: proved 8b10b
// A decoder with no clock. The user keeps the disparity, which only the error flag needs.
module decode (input [9:0] datain, input dispin, output [8:0] dataout, output dispout, code_err);
  `include "../tables.vh"
  wire [5:0] six = datain[9:4];
  wire [3:0] four = six == 6'b110000 ? ~datain[3:0] : datain[3:0];
  reg [4:0] x;
  reg [2:0] y;
  integer i;
  always @* begin
    x = 28;
    for (i = 0; i < 64; i = i + 1) if (six == (word8b10b(0, i[5:1], i[0]) >> 4 & 63)) x = i[5:1];
    y = 7;
    for (i = 0; i < 14; i = i + 1) if (four == (word8b10b(0, {i[3:1], 5'd3}, i[0]) & 15)) y = i[3:1];
  end
  wire alternate = four == 4'b0111 || four == 4'b1000;
  wire k = six == 6'b001111 || six == 6'b110000 || alternate && (x == 23 || x == 27 || x == 29 || x == 30);
  wire [10:0] again = word8b10b(k, {y, x}, dispin);
  assign {dataout, dispout, code_err} = {k, y, x, again[10], again[9:0] != datain};
endmodule
