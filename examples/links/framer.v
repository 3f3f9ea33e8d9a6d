// Frames on a 4B/5B line: J K, the nibbles, a CRC-8 and T, with idles between frames.
// The line waits if the source pauses inside a frame.
module framer (
    input clk, rst,
    input [3:0] s_data, input s_valid, s_last, output s_ready,
    output reg [4:0] line, output line_valid
);
  localparam IDLE = 0, J = 1, K = 2, BODY = 3, HIGH = 4, LOW = 5, T = 6;
  localparam [79:0] CODEWORDS = {5'h1D, 5'h1C, 5'h1B, 5'h1A, 5'h17, 5'h16, 5'h13, 5'h12,
                                 5'h0F, 5'h0E, 5'h0B, 5'h0A, 5'h15, 5'h14, 5'h09, 5'h1E};
  reg [2:0] state;
  reg [7:0] crc, summed;
  integer i;

  wire [3:0] nibble = state == BODY ? s_data : ~crc[7:4];
  assign s_ready = state == BODY;
  assign line_valid = state != BODY || s_valid;

  always @* begin
    case (state)
      IDLE: line = 5'b11111;
      J: line = 5'b11000;
      K: line = 5'b10001;
      T: line = 5'b01101;
      default: line = CODEWORDS[5 * nibble +: 5];
    endcase
    summed = crc ^ {s_data, 4'd0};
    for (i = 0; i < 4; i = i + 1) summed = summed << 1 ^ (summed[7] ? 8'h1D : 8'h00);
  end

  always @(posedge clk) begin
    if (state == IDLE) crc <= 8'hFF;
    case (state)
      IDLE, T: state <= s_valid ? J : IDLE;
      BODY: if (s_valid) {state, crc} <= {s_last ? 3'd4 : 3'd3, summed};
      HIGH: {state, crc} <= {3'd5, crc << 4};
      default: state <= state + 1;
    endcase
    if (rst) {state, crc} <= 0;
  end
endmodule
