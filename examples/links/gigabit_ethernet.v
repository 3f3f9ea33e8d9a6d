// Ethernet frames on 1000BASE-X. It takes bytes, adds the preamble, padding and the CRC, and sends
// /I1/ or /I2/ between frames. The line waits if the source pauses inside a frame.
module gigabit_ethernet (
    input clk, rst,
    input [7:0] s_data, input s_valid, s_last, output s_ready,
    output [9:0] line, output line_valid
);
  localparam COMMA = 0, IDLE = 1, PREAMBLE = 2, BODY = 3, PAD = 4, FCS = 5, STOP = 6;
  localparam SHORTEST = 60;  // bytes, without the CRC
  reg [2:0] state;
  reg [5:0] count;
  reg [31:0] crc, summed;
  reg plus, odd;  // the running disparity, and the place in a pair of words
  reg [7:0] value;
  reg is_symbol;
  wire plus_after;
  integer i;

  assign s_ready = state == BODY;
  assign line_valid = state != BODY || s_valid;
  wire long_enough = count == SHORTEST - 1;
  code8b10b coder (value, is_symbol, plus, line, plus_after);

  always @* begin
    case (state)
      COMMA:    {is_symbol, value} = 9'h1BC;                                      // K28.5
      IDLE:     {is_symbol, value} = plus ? 9'h050 : 9'h0C5;                      // D16.2 or D5.6
      PREAMBLE: {is_symbol, value} = count == 0 ? 9'h1FB : count == 7 ? 9'h0D5 : 9'h055;
      BODY:     {is_symbol, value} = {1'b0, s_data};
      FCS:      {is_symbol, value} = {1'b0, ~crc[7:0]};
      STOP:     {is_symbol, value} = count == 0 ? 9'h1FD : 9'h1F7;                // /T/ and /R/
      default:  {is_symbol, value} = 0;
    endcase
    summed = crc;
    for (i = 0; i < 8; i = i + 1) summed = summed >> 1 ^ (summed[0] ^ value[i] ? 32'hEDB88320 : 0);
  end

  always @(posedge clk) begin
    if (line_valid) begin
      {plus, odd} <= {plus_after, !odd};
      count <= count + !long_enough;
      case (state)
        COMMA: {state, count} <= {3'd1, 6'd0};
        IDLE: {state, count} <= {s_valid ? 3'd2 : 3'd0, 6'd0};
        PREAMBLE: if (count == 7) {state, count, crc} <= {3'd3, 6'd0, ~32'd0};
        BODY, PAD: begin
          crc <= summed;
          if (state == PAD || s_last) begin
            state <= long_enough ? FCS : PAD;
            if (long_enough) count <= 0;
          end
        end
        FCS: begin
          crc <= crc >> 8;
          if (count == 3) {state, count} <= {3'd6, 6'd0};
        end
        default: if (count != 0 && odd) state <= COMMA;
      endcase
    end
    if (rst) {state, count, crc, plus, odd} <= 0;
  end
endmodule

// One word of 8b/10b. line[9] is first on the line.
module code8b10b (input [7:0] value, input is_symbol, plus, output [9:0] line, output plus_after);
  localparam [0:191] SIXES = {
    48'b100111_011101_101101_110001_110101_101001_011001_111000,
    48'b111001_100101_010101_110100_001101_101100_011100_010111,
    48'b011011_100011_010011_110010_001011_101010_011010_111010,
    48'b110011_100110_010110_110110_001110_101110_011110_101011
  };
  localparam [0:31] FOURS = 32'b1011_1001_0101_1100_1101_1010_0110_1110;

  wire [4:0] x = value[4:0];
  wire [2:0] y = value[7:5];
  wire k28 = is_symbol && x == 28;
  wire [5:0] six = k28 ? 6'b001111 : SIXES[6 * x +: 6];
  wire between = plus ^ ~^six;
  wire other = is_symbol || (between ? x == 11 || x == 13 || x == 14 : x == 17 || x == 18 || x == 20);
  wire [3:0] four = y == 7 && other ? 4'b0111 : FOURS[4 * y +: 4];
  wire flip_six = plus && (!(^six) || x == 7);
  wire flip_four = ^four || y == 3 ? between : k28 && plus;
  assign line = {six ^ {6{flip_six}}, four ^ {4{flip_four}}};
  assign plus_after = between ^ (^four);
endmodule
