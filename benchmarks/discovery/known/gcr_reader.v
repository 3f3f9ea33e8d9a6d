// expect: proved gcr-cbm
// A decoder that searches its table, and flags what is not in it.
module rd (input clk, rst, en, input [4:0] g, output reg [3:0] n, output reg ok, output reg bad);
  `include "../tables.vh"
  integer i;
  always @(posedge clk) begin
    {ok, bad, n} <= {en && !rst, en && !rst, 4'd0};
    for (i = 0; i < 16; i = i + 1) if (g == group_cbm(i)) {n, bad} <= {i[3:0], 1'b0};
  end
endmodule
