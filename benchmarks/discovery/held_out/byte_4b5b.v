// expect: proved 4b5b
// A byte a cycle, the low nibble first, as Ethernet sends it.
module pcs (input clk, rstn, tx_en, input [7:0] txd, output reg [9:0] code, output reg code_en);
  `include "../tables.vh"
  always @(posedge clk or negedge rstn)
    if (!rstn) {code, code_en} <= 0;
    else {code, code_en} <= {group4b5b(txd[3:0]), group4b5b(txd[7:4]), tx_en};
endmodule
