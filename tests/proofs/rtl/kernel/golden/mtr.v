// A private code: four data bits in five channel bits, with at most two ones in a row.
module mtr_encoder (
    input            clk,
    input            rst,
    input            en,
    input      [3:0] nibble,
    output reg [4:0] word,
    output reg       word_valid
);
  always @(posedge clk) begin
    word_valid <= en && !rst;
    case (nibble)
      0:       word <= 5'b10000;
      3:       word <= 5'b10001;
      7:       word <= 5'b10110;
      11:      word <= 5'b10010;
      14:      word <= 5'b10100;
      15:      word <= 5'b10101;
      default: word <= {1'b0, nibble};
    endcase
  end
endmodule

module mtr_decoder (
    input            en,
    input      [4:0] word,
    output reg [3:0] nibble,
    output           nibble_valid
);
  assign nibble_valid = en;
  always @*
    case (word)
      5'b10001: nibble = 3;
      5'b10110: nibble = 7;
      5'b10010: nibble = 11;
      5'b10100: nibble = 14;
      5'b10101: nibble = 15;
      default:  nibble = word[3:0];
    endcase
endmodule
