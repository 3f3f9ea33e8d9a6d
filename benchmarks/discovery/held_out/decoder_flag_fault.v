// expect: refuted manchester
// The error flag misses two high halves.
module dec (input clk, rst, in_vld, input [1:0] chips, output reg q, q_vld, viol);
  always @(posedge clk) {q, q_vld, viol} <= {chips[0], in_vld && !rst, in_vld && !rst && chips == 0};
endmodule
