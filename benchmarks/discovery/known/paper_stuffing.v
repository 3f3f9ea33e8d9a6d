// expect: proved stuffing:0,3
// A one after three zeros.
module limiter (input clock, clear, i, i_req, output i_ack, o, o_req);
  reg [1:0] zeros;
  assign i_ack = zeros != 3;
  assign o = i || !i_ack;
  assign o_req = i_req || !i_ack;
  always @(posedge clock)
    if (clear) zeros <= 0;
    else if (o_req) zeros <= o ? 0 : zeros + 1;
endmodule
