// A 4b/5b link that is never silent. The sender puts I in each gap, and the receiver takes it off.
module idle_sender (
    input clk, rst,
    input [3:0] s_data, input s_valid, output s_ready,
    output reg [4:0] m_data, output reg m_valid, input m_ready
);
  wire [4:0] group;
  groups lookup (s_data, group);
  assign s_ready = !m_valid || m_ready;

  always @(posedge clk) begin
    if (s_ready) m_data <= s_valid ? group : 5'b11111;
    m_valid <= !rst;
  end
endmodule

module idle_receiver (
    input clk, rst,
    input [4:0] s_data, input s_valid,
    output reg [3:0] m_data, output reg m_valid, output reg error
);
  wire [15:0] hit;
  genvar i;
  for (i = 0; i < 16; i = i + 1) begin : row
    wire [3:0] nibble = i;
    wire [4:0] group;
    groups lookup (nibble, group);
    assign hit[i] = group == s_data;
  end
  wire idle = s_data == 5'b11111;
  wire known = hit != 0;

  always @(posedge clk) begin
    m_data <= {|(hit & 16'hFF00), |(hit & 16'hF0F0), |(hit & 16'hCCCC), |(hit & 16'hAAAA)};
    m_valid <= !rst && s_valid && known;
    error <= !rst && s_valid && !known && !idle;
  end
endmodule

module groups (input [3:0] nibble, output [4:0] group);
  localparam [79:0] TABLE = {
    5'b11101, 5'b11100, 5'b11011, 5'b11010, 5'b10111, 5'b10110, 5'b10011, 5'b10010,
    5'b01111, 5'b01110, 5'b01011, 5'b01010, 5'b10101, 5'b10100, 5'b01001, 5'b11110
  };
  assign group = TABLE[5 * nibble +: 5];
endmodule
