// A decoder with an error flag, and a `done` pulse after each frame.
module hdlc_destuffer (
    input  logic clk, rst, line_valid, line, line_last,
    output logic data_valid, data, error, done
);
  logic [2:0] ones;
  wire stuffed = ones == 5;

  always_ff @(posedge clk) begin
    {data_valid, data, done} <= {line_valid && !stuffed, line, line_valid && line_last};
    if (line_valid) begin
      ones <= line && !stuffed ? ones + 1 : 0;
      if (stuffed && line) error <= 1;
      if (line_last && line && ones == 4) error <= 1;
    end
    if (rst || done) {ones, error, data_valid, done} <= '0;
  end
endmodule
