// USB: a zero after six ones.
module reference (`REFERENCE_PORTS);
    reg [2:0] ones = 0, n;
    always @* begin
        {bits, length, illegal} = 0;
        n = ones;
        for (integer i = `IN_BITS - 1; i >= 0; i--) begin
            bits = bits | `DEPTH'(data[i]) << length;
            n = data[i] ? n + 1 : 0;
            length = length + 1 + (n == 6);
            if (n == 6) n = 0;
        end
    end
    always @(posedge clk) if (take) ones <= n;
endmodule
