// Frames of bytes on a line of one bit, lowest first, with a 0 after every five 1s.
module tx_stuffing #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last,
    output s_ready,
    input [7:0] s_data,
    output m_valid, m_last, m_data,
    input m_ready
);
  reg [7:0] shift;
  reg [3:0] left;
  reg [2:0] ones;
  reg last;
  wire stuff = ones == 5;
  assign {m_valid, m_data} = {left != 0 || stuff, shift[0] && !stuff};
  assign s_ready = !m_valid;
  assign m_last = last && (stuff ? left == 0 : left == 1 && !(shift[0] && ones == 4));
  always @(posedge clk)
    if (rst) {left, ones} <= 0;
    else if (s_valid && s_ready) {shift, left, last} <= {s_data, 4'd8, s_last};
    else if (m_valid && m_ready) begin
      // The fault carries the count of ones into the next frame.
      ones <= m_data && !(m_last && !FAULT) ? ones + 1 : 0;
      if (!stuff) {shift, left} <= {shift >> 1, left - 4'd1};
    end
endmodule

module rx_stuffing #(parameter FAULT = 0) (
    input clk, rst, s_valid, s_last, s_data,
    output s_ready,
    output reg m_valid, done, m_error,
    output reg [7:0] m_data,
    input m_ready
);
  reg [2:0] count, ones;
  reg ending;
  wire stuffed = ones == 5;
  assign s_ready = !m_valid && !ending;
  always @(posedge clk) begin
    {done, m_error} <= 0;
    if (m_ready) m_valid <= 0;
    if (ending && !m_valid) {done, ending} <= {!done, !done};
    if (s_valid && s_ready) begin
      // The fault starts the count of ones again at each byte.
      ones <= s_data && !s_last && !(FAULT && count == 7) ? ones + 1 : 0;
      {ending, m_error} <= {s_last, stuffed && s_data};
      if (!stuffed) {m_data, count, m_valid} <= {s_data, m_data[7:1], count + 3'd1, count == 7};
    end
    if (rst) {m_valid, done, m_error, ending, count, ones} <= 0;
  end
endmodule
