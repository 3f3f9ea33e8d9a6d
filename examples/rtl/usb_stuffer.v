// USB bit stuffing: a zero after six ones. This version has a fault, which docs/rtl.md finds.
module usb_stuffer (
    input        clk,
    input        rst_n,
    input  [7:0] in_data,
    input        in_valid,
    input        in_last,
    output       in_ready,
    output       out_data,
    output       out_valid,
    input        out_ready,
    output       done
);
    reg [7:0] shifter;  // the lowest bit goes first
    reg [3:0] left;
    reg [2:0] ones;
    reg       closing;

    wire stuff = ones == 6;

    assign in_ready  = left == 0 && !closing;
    assign out_valid = left != 0;
    assign out_data  = shifter[0] && !stuff;
    assign done      = closing && !out_valid;

    always @(posedge clk or negedge rst_n)
        if (!rst_n) begin
            {shifter, left, ones, closing} <= 0;
        end else if (done) begin
            {ones, closing} <= 0;
        end else begin
            if (out_valid && out_ready) begin
                ones <= out_data ? ones + 1 : 0;
                if (!stuff) {shifter, left} <= {shifter >> 1, left - 4'd1};
            end
            if (in_valid && in_ready) {shifter, left, closing} <= {in_data, 4'd8, in_last};
        end
endmodule
