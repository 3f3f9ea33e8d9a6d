// expect: proved 8b10b
// No clock: the user keeps the disparity. Bit 8 of the input marks a K symbol.
module encode (input [8:0] datain, input dispin, output [9:0] dataout, output dispout);
  `include "../tables.vh"
  wire [10:0] w = word8b10b(datain[8], datain[7:0], dispin);
  assign {dispout, dataout} = {w[10], mirrored(w[9:0])};
endmodule
