// A fixed rate and no handshake: a data bit in every second cycle, a channel bit in every cycle.
module rll27_fixed (input logic clk, rst, d, output logic q);
  logic odd;
  logic [3:0] window;
  logic [2:0] known;
  logic [7:0] line, codeword;
  logic [2:0] length;

  always_comb
    casez (window)
      4'b10??: {length, codeword} = {3'd2, 8'b0100_0000};
      4'b11??: {length, codeword} = {3'd2, 8'b1000_0000};
      4'b000?: {length, codeword} = {3'd3, 8'b000100_00};
      4'b010?: {length, codeword} = {3'd3, 8'b100100_00};
      4'b011?: {length, codeword} = {3'd3, 8'b001000_00};
      4'b0010: {length, codeword} = {3'd4, 8'b00100100};
      default: {length, codeword} = {3'd4, 8'b00001000};
    endcase

  assign q = line[7];

  always_ff @(posedge clk)
    if (rst) {odd, window, known, line} <= '0;
    else begin
      odd <= !odd;
      line <= line << 1;
      if (!odd) {window, known} <= {window[2:0], d, known + 3'd1};
      else if (known == 4) {line, known} <= {codeword, known - length};
    end
endmodule
