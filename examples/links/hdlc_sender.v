// An HDLC sender: flags while idle, then bytes and their check sequence, lowest bit first.
// The line has a bit in each cycle in which line_valid is high.
module hdlc_sender (
    input clk, rst,
    input [7:0] s_data, input s_valid, s_last, output s_ready,
    output line, line_valid
);
  localparam FLAG = 0, BODY = 1, FCS = 2, CLOSE = 3;
  reg [1:0] state;
  reg [3:0] place;
  reg [2:0] ones;
  reg [15:0] crc;

  wire is_flag = state == FLAG || state == CLOSE;
  wire stuff = ones == 5;
  wire value = state == BODY ? s_data[place[2:0]] : !crc[0];
  assign line = !stuff && (is_flag ? place != 0 && place != 7 : value);
  assign line_valid = state != BODY || s_valid;
  assign s_ready = state == BODY && place == 7 && !stuff;

  always @(posedge clk) begin
    if (line_valid) begin
      ones <= line && !is_flag ? ones + 1 : 0;
      if (!stuff) begin
        place <= place == (state == FCS ? 15 : 7) ? 0 : place + 1;
        case (state)
          FLAG: begin
            crc <= 16'hFFFF;
            if (place == 7 && s_valid) state <= BODY;
          end
          BODY: begin
            crc <= crc >> 1 ^ (crc[0] ^ value ? 16'h8408 : 0);
            if (place == 7 && s_last) state <= FCS;
          end
          FCS: begin
            crc <= crc >> 1;
            if (place == 15) state <= CLOSE;
          end
          CLOSE: if (place == 7) state <= FLAG;
        endcase
      end
    end
    if (rst) {state, place, ones, crc} <= 0;
  end
endmodule
