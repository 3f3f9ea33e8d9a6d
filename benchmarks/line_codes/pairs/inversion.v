// A private block code: a word goes out inverted if that brings the running sum nearer to 0.
// Two bits in front of it say which, and keep the runs short.
module tx_inversion #(parameter WIDTH = 16, FAULT = 0) (
    input clk, rst, s_valid,
    input [WIDTH-1:0] s_data,
    output reg m_valid,
    output reg [WIDTH+1:0] m_data
);
  reg valid;
  reg [WIDTH-1:0] data;
  reg signed [6:0] sum;
  wire signed [6:0] own = 2 * $countones(data) - WIDTH;
  wire invert = (sum < 0) == (own < 0);
  always @(posedge clk) begin
    {valid, data, m_valid} <= {s_valid, s_data, valid};
    // The fault leaves the flag out for one word.
    m_data <= {invert && !(FAULT && data == 'hBEEF) ? 2'b10 : 2'b01, data ^ {WIDTH{invert}}};
    if (valid) sum <= invert ? sum - own : sum + own;
    if (rst) {valid, m_valid, sum} <= 0;
  end
endmodule

module rx_inversion #(parameter WIDTH = 16, FAULT = 0) (
    input clk, rst, s_valid,
    input [WIDTH+1:0] s_data,
    output reg m_valid, m_error,
    output reg [WIDTH-1:0] m_data
);
  always @(posedge clk) begin
    m_data <= s_data[WIDTH-1:0] ^ {WIDTH{s_data[WIDTH+1]}};
    m_valid <= s_valid && !rst && !(FAULT && s_data == 'h1CAFE);
    m_error <= s_valid && !rst && s_data[WIDTH+1] == s_data[WIDTH];
  end
endmodule
