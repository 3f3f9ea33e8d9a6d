// IBM's (2,7) code. Codewords are written with their first bit at the right.
module reference (`REFERENCE_PORTS);
    // The word so far, behind a leading one.
    reg [3:0] prefix = 1;
    wire [4:0] word = {prefix, data};
    // The last word is padded with zeros: one completes 1, 00, 01 and 001, and two complete 0.
    wire whole = word == 5'b110 || word == 5'b111 || (word > 5'b111 && word != 5'b1001);
    wire [4:0] padded = whole || !last ? word : word == 5'b10 ? word << 2 : word << 1;
    always @* begin
        {bits, length, illegal} = 0;
        case (padded)
            5'b1_10: begin bits = 4'b0010; length = 4; end
            5'b1_11: begin bits = 4'b0001; length = 4; end
            5'b1_000: begin bits = 6'b001000; length = 6; end
            5'b1_010: begin bits = 6'b001001; length = 6; end
            5'b1_011: begin bits = 6'b000100; length = 6; end
            5'b1_0010: begin bits = 8'b00100100; length = 8; end
            5'b1_0011: begin bits = 8'b00010000; length = 8; end
        endcase
    end
    always @(posedge clk) if (take) prefix <= whole ? 1 : word;
endmodule
