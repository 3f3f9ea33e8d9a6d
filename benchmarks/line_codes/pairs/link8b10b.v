// An 8b/10b link of some lanes, with two stages on each side. The highest lane is first.
module tx8b10b #(parameter LANES = 1, FAULT = 0) (
    input clk, rst,
    input s_valid,
    output s_ready,
    input [LANES-1:0] s_k,
    input [8*LANES-1:0] s_data,
    output reg m_valid,
    input m_ready,
    output reg [10*LANES-1:0] m_data
);
  reg valid, plus;
  reg [LANES-1:0] k;
  reg [8*LANES-1:0] data;
  wire [LANES:0] disparity;
  wire [10*LANES-1:0] coded;
  assign disparity[LANES] = plus;
  assign s_ready = !m_valid || m_ready;

  for (genvar n = 0; n < LANES; n = n + 1) begin : lane
    // The fault sends D9.y as D5.y, in the last lane.
    word8b10b #(FAULT && n == 0 ? 5 : 0) coder (
        data[8*n+:8], k[n], disparity[n+1], coded[10*n+:10], disparity[n]);
  end

  always @(posedge clk) begin
    if (s_ready) begin
      {valid, k, data} <= {s_valid, s_k, s_data};
      {m_valid, m_data} <= {valid, coded};
      if (valid) plus <= disparity[0];
    end
    if (rst) {valid, m_valid, plus} <= 0;
  end
endmodule

// The same, never idle: K28.5 goes out when there is no byte.
module tx8b10b_fill #(parameter FAULT = 0) (
    input clk, rst, s_valid,
    input [7:0] s_data,
    output m_valid,
    output [9:0] m_data
);
  tx8b10b #(1, FAULT) coder (clk, rst, 1'b1, , !s_valid, s_valid ? s_data : 8'hBC, m_valid, 1'b1, m_data);
endmodule

// The same, with a bit a cycle on the line.
module tx8b10b_serial #(parameter FAULT = 0) (
    input clk, rst, s_valid,
    output s_ready,
    input [7:0] s_data,
    output m_valid, m_data
);
  reg [9:0] shift;
  reg [3:0] left;
  wire [9:0] word;
  wire valid;
  tx8b10b #(1, FAULT) coder (clk, rst, s_valid, s_ready, 1'b0, s_data, valid, left < 2, word);
  assign {m_valid, m_data} = {left != 0, shift[9]};
  always @(posedge clk)
    if (rst) left <= 0;
    else if (left < 2) {shift, left} <= {word, valid ? 4'd10 : 4'd0};
    else {shift, left} <= {shift << 1, left - 4'd1};
endmodule

module read8b10b #(parameter FAULT = 0) (
    input [9:0] word,
    input plus,
    output [7:0] value,
    output k, legal, plus_after
);
  wire [5:0] six = word[9:4];
  wire [3:0] four = six == 6'b110000 ? ~word[3:0] : word[3:0];
  reg [4:0] x;
  reg [2:0] y;
  always @* begin
    case (six)
      6'b100111, 6'b011000: x = 0;   6'b011101, 6'b100010: x = 1;   6'b101101, 6'b010010: x = 2;
      6'b110101, 6'b001010: x = 4;   6'b111000, 6'b000111: x = 7;   6'b111001, 6'b000110: x = 8;
      6'b010111, 6'b101000: x = 15;  6'b011011, 6'b100100: x = 16;  6'b111010, 6'b000101: x = 23;
      6'b110011, 6'b001100: x = 24;  6'b110110, 6'b001001: x = 27;  6'b001111, 6'b110000: x = 28;
      6'b101110, 6'b010001: x = 29;  6'b011110, 6'b100001: x = 30;  6'b101011, 6'b010100: x = 31;
      default: x = {six[1], six[2], six[3], six[4], six[5]};
    endcase
    case (four)
      4'b1011, 4'b0100: y = 0;  4'b1001: y = 1;  4'b0101: y = 2;  4'b1100, 4'b0011: y = 3;
      4'b1101, 4'b0010: y = 4;  4'b1010: y = 5;  4'b0110: y = 6;  default: y = 7;
    endcase
  end
  wire alternate = four == 4'b0111 || four == 4'b1000;
  assign k = six == 6'b001111 || six == 6'b110000 || alternate && (x == 23 || x == 27 || x == 29 || x == 30);
  assign value = {y, x};

  // The fault takes D20.7 at negative disparity for an illegal word.
  wire [9:0] due;
  word8b10b #(FAULT ? 4 : 0) again (value, k, plus, due, plus_after);
  assign legal = word == due;
endmodule

module rx8b10b #(parameter LANES = 1, FAULT = 0, DROPS_SYMBOLS = 0) (
    input clk, rst,
    input s_valid,
    output s_ready,
    input [10*LANES-1:0] s_data,
    output reg m_valid,
    input m_ready,
    output reg [LANES-1:0] m_k,
    output reg [8*LANES-1:0] m_data,
    output reg m_error
);
  reg valid, plus;
  reg [10*LANES-1:0] line;
  wire [LANES:0] disparity;
  wire [LANES-1:0] k, legal;
  wire [8*LANES-1:0] data;
  assign disparity[LANES] = plus;
  assign s_ready = !m_valid || m_ready;

  for (genvar n = 0; n < LANES; n = n + 1) begin : lane
    read8b10b #(FAULT && n == 0) reader (
        line[10*n+:10], disparity[n+1], data[8*n+:8], k[n], legal[n], disparity[n]);
  end

  always @(posedge clk) begin
    if (s_ready) begin
      {valid, line} <= {s_valid, s_data};
      {m_valid, m_k, m_data} <= {valid && !(DROPS_SYMBOLS && k), k, data};
      m_error <= valid && !(&legal);
      if (valid) plus <= disparity[0];
    end
    if (rst) {valid, m_valid, m_error, plus} <= 0;
  end
endmodule
