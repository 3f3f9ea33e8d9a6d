// HDLC: after five ones comes a zero, which is no data.
module reference (`REFERENCE_PORTS);
    reg [2:0] ones = 0;
    always @* begin
        length = ones != 5;
        bits = data && ones != 5;
        illegal = data && (ones == 5 || (ones == 4 && last));
    end
    always @(posedge clk) if (take) ones <= data ? ones + 1 : 0;
endmodule
