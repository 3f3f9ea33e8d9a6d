// expect: refuted gcr-cbm
// One row of the table is wrong in the low nibble.
module write_path (input clk, rst, stb, input [7:0] byte_in, output reg [9:0] cells, output reg rdy);
  `include "../tables.vh"
  always @(posedge clk) begin
    rdy <= stb && !rst;
    cells <= {group_cbm(byte_in[7:4]), byte_in[3:0] == 12 ? 5'h0C : group_cbm(byte_in[3:0])};
  end
endmodule
