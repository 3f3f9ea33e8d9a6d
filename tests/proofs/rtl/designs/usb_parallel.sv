// A whole word a cycle, and a count of the bits that it became.
module usb_parallel #(parameter WIDTH = 4) (
    input  logic clk, rst, valid, input logic [WIDTH-1:0] word,
    output logic [WIDTH+1:0] bits, output logic [4:0] count
);
  logic [2:0] ones, run;
  logic [WIDTH+1:0] stuffed;
  logic [4:0] length;

  always @* begin
    {stuffed, length, run} = {{WIDTH + 7{1'b0}}, ones};
    for (int i = 0; i < WIDTH; i++) begin
      stuffed[length] = word[i];
      run = word[i] ? run + 1 : 0;
      length = length + (run == 6 ? 2 : 1);
      if (run == 6) run = 0;
    end
  end

  always_ff @(posedge clk) begin
    {bits, count} <= {stuffed, valid && !rst ? length : 5'd0};
    if (rst || valid) ones <= rst ? 0 : run;
  end
endmodule
