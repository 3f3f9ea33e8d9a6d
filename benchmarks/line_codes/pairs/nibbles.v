// 4b/5b on several nibbles at once, with NRZI over the whole word.
module tx4b5b #(parameter NIBBLES = 2, FAULT = 0) (
    input clk, rst, s_valid,
    input [4*NIBBLES-1:0] s_data,
    output reg m_valid,
    output reg [5*NIBBLES-1:0] m_data
);
  localparam [79:0] TABLE = 80'b11101_11100_11011_11010_10111_10110_10011_10010_01111_01110_01011_01010_10101_10100_01001_11110;
  reg [5*NIBBLES-1:0] coded;
  reg [5*NIBBLES:0] levels;
  reg valid;
  always @* begin
    levels[5*NIBBLES] = m_data[0];
    for (int n = 5*NIBBLES - 1; n >= 0; n--) levels[n] = levels[n+1] ^ coded[n];
  end
  always @(posedge clk) begin
    // The fault sends the last nibble's 9 as 8.
    for (int n = 0; n < NIBBLES; n++)
      coded[5*n+:5] <= TABLE[5*(FAULT && n == 0 && s_data[3:0] == 9 ? 4'd8 : s_data[4*n+:4])+:5];
    {valid, m_valid} <= {s_valid, valid};
    if (valid) m_data <= levels;
    if (rst) {valid, m_valid, m_data} <= 0;
  end
endmodule

module rx4b5b #(parameter NIBBLES = 2, FAULT = 0) (
    input clk, rst, s_valid,
    input [5*NIBBLES-1:0] s_data,
    output reg m_valid, m_error,
    output reg [4*NIBBLES-1:0] m_data
);
  localparam [79:0] TABLE = 80'b11101_11100_11011_11010_10111_10110_10011_10010_01111_01110_01011_01010_10101_10100_01001_11110;
  reg [5*NIBBLES-1:0] coded;
  reg [NIBBLES-1:0] known;
  reg valid, level;
  always @(posedge clk) begin
    coded <= s_data ^ {level, s_data[5*NIBBLES-1:1]};
    // The fault takes the level from the port in a gap too.
    if (s_valid || FAULT) level <= s_data[0];
    known = 0;
    for (int n = 0; n < NIBBLES; n++)
      for (int value = 0; value < 16; value++)
        if (coded[5*n+:5] == TABLE[5*value+:5]) begin
          m_data[4*n+:4] <= value;
          known[n] = 1;
        end
    {valid, m_valid, m_error} <= {s_valid, valid, valid && !(&known)};
    if (rst) {valid, m_valid, m_error, level} <= 0;
  end
endmodule
