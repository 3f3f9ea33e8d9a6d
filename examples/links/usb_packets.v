// USB data packets, before NRZI: SYNC, DATA0 and DATA1 in turn, the bytes and their CRC-16.
// eop is high for a cycle after the packet's last bit.
module usb_packets (
    input clk, rst,
    input [7:0] s_data, input s_valid, s_last, output s_ready,
    output line, line_valid, eop
);
  localparam IDLE = 0, HEADER = 1, BODY = 2, CRC = 3, END = 4;
  reg [2:0] state, ones;
  reg [3:0] place;
  reg [15:0] crc;
  reg toggle;

  wire [15:0] header = {toggle ? 8'h4B : 8'hC3, 8'h80};
  wire stuff = ones == 6;
  wire value = state == HEADER ? header[place] : state == BODY ? s_data[place[2:0]] : !crc[0];
  wire moves = !stuff && (state == HEADER || state == CRC || (state == BODY && s_valid));
  wire at_end = place == (state == BODY ? 7 : 15);
  assign line = value && !stuff;
  assign line_valid = moves || stuff;
  assign s_ready = state == BODY && at_end && !stuff;
  assign eop = state == END && !stuff;

  always @(posedge clk) begin
    if (line_valid) ones <= line ? ones + 1 : 0;
    if (moves) begin
      place <= at_end ? 0 : place + 1;
      if (state == BODY) crc <= crc >> 1 ^ (crc[0] ^ value ? 16'hA001 : 0);
      if (state == CRC) crc <= crc >> 1;
      if (at_end && (state != BODY || s_last)) state <= state + 1;
    end
    if (state == IDLE) begin
      {crc, ones} <= {16'hFFFF, 3'd0};
      if (s_valid) state <= HEADER;
    end
    if (eop) {state, toggle} <= {3'd0, !toggle};
    if (rst) {state, ones, place, toggle} <= 0;
  end
endmodule
