// MFM, a whole word in each cycle.
module mfm #(parameter WIDTH = 8) (
    input clk, rst,
    input in_valid, output in_ready, input [WIDTH-1:0] in_data,
    output reg out_valid, input out_ready, output reg [2*WIDTH-1:0] out_data
);
    reg previous;
    wire [WIDTH:0] bits = {previous, in_data};
    assign in_ready = !out_valid || out_ready;

    integer i;
    always @(posedge clk)
        if (rst) begin
            out_valid <= 0; previous <= 0;
        end else if (in_ready) begin
            out_valid <= in_valid;
            if (in_valid) previous <= in_data[0];
            for (i = 0; i < WIDTH; i = i + 1)
                out_data[2*i +: 2] <= {!bits[i+1] && !bits[i], bits[i]};
        end
endmodule
