// Links in several styles. Each is sound with FAULT = 0, and has one fault with FAULT = 1.

// 64 bits a clock through 1 + x^39 + x^58, with stalls. The fault moves the state in a stall.
module scrambler64 #(parameter FAULT = 0) (
    input clk, rst, s_valid, m_ready, input [63:0] s_data, output s_ready, output reg m_valid, output reg [63:0] m_data
);
  reg [57:0] history;
  wire [121:0] bits;
  assign bits[57:0] = history;
  assign bits[96:58] = s_data[38:0] ^ bits[38:0] ^ bits[57:19];
  assign bits[121:97] = s_data[63:39] ^ bits[63:39] ^ bits[82:58];
  assign s_ready = m_ready || !m_valid;
  always @(posedge clk) begin
    if (s_ready) {m_valid, m_data} <= {s_valid, bits[121:58]};
    if (s_valid && (s_ready || FAULT)) history <= bits[121:64];
    if (rst) {m_valid, history} <= {1'b0, ~58'd0};
  end
endmodule

// The additive scrambler of 802.11, loaded for each frame. The fault loads it only in reset.
module whitener #(parameter FAULT = 0) (input clk, rst, s_valid, s_data, s_last, output reg m_valid, m_data, m_last);
  reg [6:0] lfsr;
  wire key = lfsr[3] ^ lfsr[6];
  always @(posedge clk) begin
    {m_valid, m_data, m_last} <= {s_valid && !rst, s_data ^ key, s_last};
    if (s_valid) lfsr <= {lfsr[5:0], key};
    if (rst || (s_valid && s_last && !FAULT)) lfsr <= 7'h5D;
  end
endmodule

// A CRC-32 behind frames of four bytes a clock. The fault sums a lane that keep leaves out.
module crc32_keep #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, input [31:0] s_data, input [3:0] s_keep, output s_ready,
    output m_valid, output reg closing, output [31:0] m_data, output [5:0] m_bits
);
  reg [31:0] crc, summed;
  integer i;
  always @* begin
    summed = crc;
    for (i = 0; i < 32; i = i + 1)
      if (s_keep[i / 8] || (FAULT && i >= 24 && s_keep[2])) summed = summed >> 1 ^ (summed[0] ^ s_data[i] ? 32'hEDB88320 : 0);
  end
  wire [31:0] word = closing ? ~crc : s_data;
  assign {s_ready, m_valid} = {!closing, closing || s_valid};
  assign m_data = {word[7:0], word[15:8], word[23:16], word[31:24]};
  assign m_bits = closing || s_keep[3] ? 32 : s_keep[2] ? 24 : s_keep[1] ? 16 : 8;
  always @(posedge clk)
    if (rst || closing) {closing, crc} <= {1'b0, ~32'd0};
    else if (s_valid) {closing, crc} <= {s_last, summed};
endmodule

module crc8 (input [7:0] crc, data, output reg [7:0] summed);
  integer i;
  always @* begin
    summed = crc ^ data;
    for (i = 0; i < 8; i = i + 1) summed = summed << 1 ^ (summed[7] ? 8'h07 : 8'h00);
  end
endmodule

// A sync byte, a sequence number, the data padded to three bytes, and a CRC over the last two.
// The fault leaves the number out of the CRC.
module numbered #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, input [7:0] s_data, output s_ready, m_valid, m_last, output reg [7:0] m_data
);
  localparam SYNC = 0, NUMBER = 1, BODY = 2, PAD = 3, CRC = 4;
  reg [2:0] state;
  reg [1:0] length;
  reg [7:0] crc, number;
  wire [7:0] summed;
  crc8 sum (crc, m_data, summed);
  always @* m_data = state == SYNC ? 8'hD5 : state == NUMBER ? number : state == BODY ? s_data : state == PAD ? 0 : crc;
  assign {s_ready, m_last} = {state == BODY, state == CRC};
  assign m_valid = s_valid || (state != SYNC && state != BODY);
  always @(posedge clk)
    if (rst) {state, number, crc, length} <= 0;
    else if (m_valid) case (state)
      SYNC: {state, crc, length} <= {3'd1, 10'd0};
      NUMBER: {state, crc, number} <= {3'd2, FAULT ? crc : summed, number + 8'd1};
      CRC: state <= SYNC;
      default: begin
        {crc, length} <= {summed, length + (length != 2)};
        if (s_last || state == PAD) state <= length == 2 ? CRC : PAD;
      end
    endcase
endmodule

// Checks a frame's CRC-8 and takes it off. The fault overlooks the CRC's lowest bit.
module crc_checker #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, input [7:0] s_data, output reg m_valid, done, error, output reg [7:0] m_data
);
  reg [7:0] crc, held;
  reg full;
  wire [7:0] summed;
  crc8 sum (crc, s_data, summed);
  always @(posedge clk) begin
    {m_valid, m_data, done} <= {s_valid && full, held, s_valid && s_last};
    error <= s_valid && s_last && (!full || (crc ^ s_data) >> FAULT != 0);
    if (s_valid) {held, full, crc} <= {s_data, !s_last, s_last ? 8'd0 : summed};
    if (rst) {m_valid, done, error, full, crc} <= 0;
  end
endmodule

module read4b5b (input [4:0] line, output reg is_data, output reg [3:0] value);
  localparam [79:0] WORDS = {5'h1D, 5'h1C, 5'h1B, 5'h1A, 5'h17, 5'h16, 5'h13, 5'h12,
                             5'h0F, 5'h0E, 5'h0B, 5'h0A, 5'h15, 5'h14, 5'h09, 5'h1E};
  integer i;
  always @* begin
    {is_data, value} = 0;
    for (i = 0; i < 16; i = i + 1) if (line == WORDS[5 * i +: 5]) {is_data, value} = {1'b1, i[3:0]};
  end
endmodule

// Finds frames J ... T among idles, and checks their CRC-4. The fault keeps the CRC's state.
module frame_finder #(parameter FAULT = 0) (
    input clk, rst, valid, input [4:0] line, output reg m_valid, done, error, output reg [3:0] m_data
);
  reg is_open;
  reg [1:0] length;
  reg [3:0] crc, held, summed;
  wire is_data;
  wire [3:0] value;
  integer i;
  read4b5b reader (line, is_data, value);
  wire starts = line == 5'b11000 && !is_open, ends = line == 5'b01101 && is_open;
  always @* begin
    summed = crc ^ value;
    for (i = 0; i < 4; i = i + 1) summed = summed << 1 ^ (summed[3] ? 4'h3 : 4'h0);
  end
  always @(posedge clk) begin
    {m_valid, m_data, done} <= {valid && is_data && length != 0, held, valid && ends};
    error <= valid && (ends ? crc != 0 || length != 2 : !(&line || starts || (is_data && is_open)));
    if (valid && is_data) {held, crc, length} <= {value, summed, length + (length != 2)};
    if (valid && starts) is_open <= 1;
    if (valid && ends) {is_open, length} <= 0;
    if (valid && ends && !FAULT) crc <= 4'hF;
    if (rst) {m_valid, done, error, is_open, length, crc} <= 10'hF;
  end
endmodule

// Two lanes of 4B/5B, with a flag for each. The fault blanks both lanes for an error in the second.
module two_lanes #(parameter FAULT = 0) (input clk, rst, valid, input [9:0] line, output reg m_valid, output reg [7:0] m_data, output reg [1:0] errors);
  wire [1:0] is_data;
  wire [7:0] values;
  read4b5b first (line[9:5], is_data[1], values[7:4]), second (line[4:0], is_data[0], values[3:0]);
  always @(posedge clk) {m_valid, m_data, errors} <= {valid && !rst, FAULT && !is_data[0] ? 8'd0 : values, valid && !rst ? ~is_data : 2'd0};
endmodule

// 10GBASE-R data blocks, descrambled from any state. The fault passes the sync header 11.
module block_reader #(parameter FAULT = 0) (input clk, rst, valid, input [65:0] block, output reg m_valid, error, output reg [63:0] lanes);
  reg [57:0] history;
  wire [121:0] bits = {block[65:2], history};
  always @(posedge clk) begin
    lanes <= bits[121:58] ^ bits[82:19] ^ bits[63:0];
    {m_valid, error} <= {valid && !rst, valid && !rst && !(block[1] && (FAULT || !block[0]))};
    if (valid) history <= block[65:8];
  end
endmodule

// A private framer: the bits, differentially coded, and then their parity.
module parity_model (input clk, rst, valid, data, in_last, output ready, line, line_valid, output reg closing);
  reg level;
  assign {ready, line_valid, line} = {!closing, closing || valid, closing ? !level : level ^ data};
  always @(posedge clk)
    if (rst || closing) {closing, level} <= 0;
    else if (valid) {closing, level} <= {in_last, line};
endmodule

// The same, four bits a clock. The fault keeps the level for the next frame.
module parity_nibbles #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, input [3:0] s_data, output reg m_valid, m_last, output reg [4:0] m_data
);
  reg level;
  wire [3:0] coded = {4{level}} ^ s_data ^ s_data >> 1 ^ s_data >> 2 ^ s_data >> 3;
  always @(posedge clk) begin
    {m_valid, m_last, m_data} <= {s_valid && !rst, s_last, coded, !coded[0]};
    if (s_valid) level <= coded[0];
    if (rst || (s_valid && s_last && !FAULT)) level <= 0;
  end
endmodule

// FM, two codewords a clock, of which a frame's last word may have one. The fault ignores keep.
module fm_pairs #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, input [3:0] s_data, input [1:0] s_keep, output reg m_valid, m_last, output reg [1:0] m_data, m_bits
);
  always @(posedge clk) {m_valid, m_last, m_data, m_bits} <= {s_valid && !rst, s_last, s_data[2], s_data[0], s_keep[0] || FAULT ? 2'd2 : 2'd1};
endmodule
