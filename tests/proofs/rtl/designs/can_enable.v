// A clock enable, and a name that SystemVerilog later made a keyword.
module can_enable (clk, rst, en, bit, hold, line);
  input clk, rst, en, bit;
  output hold, line;
  reg [4:0] history;
  reg [2:0] filled;

  assign hold = filled == 5 && (&history || ~|history);
  assign line = hold ? !history[0] : bit;

  always @(posedge clk)
    if (rst) filled <= #1 0;
    else if (en) begin
      history <= #1 {history[3:0], line};
      if (filled != 5) filled <= #1 filled + 1;
    end
endmodule
