// MFM: a clock bit between two zeros.
module reference (`REFERENCE_PORTS);
    reg previous = 0, p;
    always @* begin
        {bits, illegal} = 0;
        length = 2 * `IN_BITS;
        p = previous;
        for (integer i = 0; i < `IN_BITS; i++) begin
            bits[2*i +: 2] = data[`IN_BITS-1-i] ? 2'b10 : p ? 2'b00 : 2'b01;
            p = data[`IN_BITS-1-i];
        end
    end
    always @(posedge clk) if (take) previous <= p;
endmodule
