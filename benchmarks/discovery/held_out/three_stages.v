// expect: proved 8b10b
// Registers before and behind the table, and no valid at all.
module tx_lane (input CLK, RESET, input [7:0] TXDATA, input TXCHARISK, output reg [9:0] TXCODE, output RD);
  `include "../tables.vh"
  reg [8:0] held;
  reg [9:0] coded;
  reg rd, warm;
  assign RD = rd;
  always @(posedge CLK) begin
    {warm, held} <= {!RESET, TXCHARISK, TXDATA};
    {rd, coded} <= warm && !RESET ? word8b10b(held[8], held[7:0], rd) : 11'd0;
    TXCODE <= mirrored(coded);
  end
endmodule
