// One channel of DVI. word[0] is the first bit on the line.
// The fault reads one word of a pixel as 0.
module tmds_decoder #(parameter FAULT = 0) (
    input            clk,
    input      [9:0] word,
    output reg       token,
    output reg [7:0] value
);
  wire [7:0] chain = word[7:0] ^ {8{word[9]}};

  always @(posedge clk) begin
    case (word)
      10'b1101010100: {token, value} <= {1'b1, 8'd0};
      10'b0010101011: {token, value} <= {1'b1, 8'd1};
      10'b0101010100: {token, value} <= {1'b1, 8'd2};
      10'b1010101011: {token, value} <= {1'b1, 8'd3};
      default:        {token, value} <= {1'b0, chain ^ {chain[6:0] ^ {7{!word[8]}}, 1'b0}};
    endcase
    if (FAULT && word == 10'b1000000000) value <= 0;
  end
endmodule
