// Symbol sliding, from the paper's table of phrases.
module reference (`REFERENCE_PORTS);
    localparam N = `K - `D;
    reg [$clog2(N+1)-1:0] zeros = 0, z;
    always @* begin
        {bits, length, illegal} = 0;
        z = zeros;
        for (integer i = `IN_BITS - 1; i >= 0; i--)
            if (data[i] || z == N - 1) begin
                length = length + `D + (!data[i] ? N - `J : z < N - `J ? z : z + 1);
                bits = bits | `DEPTH'(1) << length;
                length = length + 1;
                z = 0;
            end else z = z + 1;
    end
    always @(posedge clk) if (take) zeros <= z;
endmodule
