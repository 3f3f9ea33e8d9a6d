// Ethernet frames on 100BASE-X, before NRZI. It takes nibbles, adds the preamble, padding and the
// CRC, and sends idles between frames. The line waits if the source pauses inside a frame.
module fast_ethernet (
    input clk, rst,
    input [3:0] s_data, input s_valid, s_last, output s_ready,
    output reg [4:0] line, output line_valid
);
  localparam IDLE = 0, PREAMBLE = 1, BODY = 2, PAD = 3, FCS = 4, STOP = 5;
  localparam SHORTEST = 120;  // nibbles, without the CRC
  localparam [79:0] CODEWORDS = {5'h1D, 5'h1C, 5'h1B, 5'h1A, 5'h17, 5'h16, 5'h13, 5'h12,
                                 5'h0F, 5'h0E, 5'h0B, 5'h0A, 5'h15, 5'h14, 5'h09, 5'h1E};
  reg [2:0] state;
  reg [6:0] count;
  reg [31:0] crc, summed;
  reg [3:0] nibble;
  integer i;

  assign s_ready = state == BODY;
  assign line_valid = state != BODY || s_valid;
  wire long_enough = count == SHORTEST - 1;

  always @* begin
    case (state)
      PREAMBLE: nibble = count == 15 ? 4'hD : 4'h5;
      BODY:     nibble = s_data;
      FCS:      nibble = ~crc[3:0];
      default:  nibble = 0;
    endcase
    line = CODEWORDS[5 * nibble +: 5];
    if (state == IDLE) line = 5'b11111;                                       // I
    if (state == PREAMBLE && count < 2) line = count[0] ? 5'b10001 : 5'b11000;  // J K
    if (state == STOP) line = count[0] ? 5'b00111 : 5'b01101;                 // T R
    summed = crc;
    for (i = 0; i < 4; i = i + 1) summed = summed >> 1 ^ (summed[0] ^ nibble[i] ? 32'hEDB88320 : 0);
  end

  always @(posedge clk) begin
    if (line_valid) begin
      count <= count + !long_enough;
      case (state)
        IDLE: {state, count} <= {s_valid ? 3'd1 : 3'd0, 7'd0};
        PREAMBLE: if (count == 15) {state, count, crc} <= {3'd2, 7'd0, ~32'd0};
        BODY, PAD: begin
          crc <= summed;
          if (state == PAD || s_last) begin
            state <= long_enough ? FCS : PAD;
            if (long_enough) count <= 0;
          end
        end
        FCS: begin
          crc <= crc >> 4;
          if (count == 7) {state, count} <= {3'd5, 7'd0};
        end
        default: if (count == 1) state <= IDLE;
      endcase
    end
    if (rst) {state, count, crc} <= 0;
  end
endmodule
