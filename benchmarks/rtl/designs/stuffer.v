// USB bit stuffing: frames of words in, one line bit out.
module stuffer #(parameter WIDTH = 8) (
    input clk, rst,
    input in_valid, output in_ready, input [WIDTH-1:0] in_data, input in_last,
    output out_valid, input out_ready, output out_data, output done
);
    reg [WIDTH-1:0] word;
    reg [$clog2(WIDTH+1)-1:0] unsent;
    reg [2:0] ones;
    reg closing;
    wire stuff = ones == 6;

    assign in_ready = unsent == 0 && !closing;
    assign out_valid = unsent != 0 || stuff;
    assign out_data = word[WIDTH-1] && !stuff;
    assign done = closing && !out_valid;

    always @(posedge clk)
        if (rst || done) begin
            word <= 0; unsent <= 0; ones <= 0; closing <= 0;
        end else begin
            if (out_valid && out_ready) begin
                ones <= out_data ? ones + 1 : 0;
                if (!stuff) begin
                    word <= word << 1;
                    unsent <= unsent - 1;
                end
            end
            if (in_valid && in_ready) begin
                word <= in_data;
                unsent <= WIDTH;
                closing <= in_last;
            end
        end
endmodule
