// A 4b/5b decoder for data and the symbols I, J and K. docs/rtl-decoder.md finds its faults.
module dec4b5b (
    input            clk,
    input            rst,
    input      [4:0] group,
    input            group_valid,
    output reg [3:0] nibble,
    output reg       is_symbol,
    output reg       bad,
    output reg       nibble_valid
);
    reg [5:0] row;  // bad, is_symbol and nibble

    always @*
        case (group)
            5'b11110: row = 6'h00;  5'b01001: row = 6'h01;  5'b10100: row = 6'h02;
            5'b10101: row = 6'h03;  5'b01010: row = 6'h04;  5'b01011: row = 6'h05;
            5'b01110: row = 6'h06;  5'b01111: row = 6'h07;  5'b10010: row = 6'h08;
            5'b10011: row = 6'h09;  5'b10110: row = 6'h0B;  5'b10111: row = 6'h0A;
            5'b11010: row = 6'h0C;  5'b11011: row = 6'h0D;  5'b11100: row = 6'h0E;
            5'b11101: row = 6'h0F;
            5'b11111: row = 6'h10;  5'b11000: row = 6'h11;  5'b10001: row = 6'h12;
            default:  row = {group != 0, 5'h00};
        endcase

    always @(posedge clk) begin
        {bad, is_symbol, nibble} <= row;
        nibble_valid <= group_valid && !rst;
    end
endmodule
