// No clock at all.
module gcr_table (input [3:0] nibble, output [4:0] group);
  reg [4:0] rom[0:15];
  initial $readmemb("gcr_table.mem", rom);
  assign group = rom[nibble];
endmodule
