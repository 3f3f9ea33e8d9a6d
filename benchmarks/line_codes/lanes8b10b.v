// Four bytes a cycle, the lowest first. Each lane sees the disparity that the one before it leaves.
module lanes8b10b (
    input             clk,
    input             rst,
    input             en,
    input      [3:0]  k,
    input      [31:0] data,
    output reg [39:0] line,
    output reg        line_valid
);
  reg         plus;
  wire [4:0]  disparity;
  wire [39:0] coded;
  assign disparity[0] = plus;

  genvar lane, place;
  for (lane = 0; lane < 4; lane = lane + 1) begin : lanes
    wire [9:0] word;
    word8b10b coder (data[8*lane+:8], k[lane], disparity[lane], word, disparity[lane+1]);
    for (place = 0; place < 10; place = place + 1) assign coded[10*lane+place] = word[9-place];
  end

  always @(posedge clk) begin
    line       <= coded;
    line_valid <= en && !rst;
    if (rst) plus <= 0;
    else if (en) plus <= disparity[4];
  end
endmodule
