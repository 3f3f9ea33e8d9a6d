// expect: proved can
// Everything moves on a bit-time enable, and the source is told to wait.
module bsp (input clk_i, input rst_ni, input tq_i, input bit_i, output wait_o, output tx_o);
  reg level;
  reg [2:0] same;
  assign wait_o = same == 5;
  assign tx_o = wait_o ? !level : bit_i;
  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) {level, same} <= 0;
    else if (tq_i) begin
      level <= tx_o;
      same <= tx_o == level ? same + 1 : 1;
    end
endmodule
