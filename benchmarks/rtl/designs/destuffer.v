// HDLC's receiver: it drops the zero after five ones, and flags a frame that lacks it.
module destuffer (
    input clk, rst,
    input in_valid, output in_ready, input in_data, input in_last,
    output reg out_valid, input out_ready, output reg out_data, output done, output error
);
    reg [4:0] history;
    reg closing, broken;
    wire stuffed = &history;

    assign in_ready = !closing && (!out_valid || out_ready);
    assign done = closing && !out_valid;
    assign error = broken || (closing && stuffed);

    always @(posedge clk)
        if (rst || done) begin
            history <= 0; closing <= 0; broken <= 0; out_valid <= 0;
        end else begin
            if (out_ready) out_valid <= 0;
            if (in_valid && in_ready) begin
                history <= {history[3:0], in_data};
                closing <= in_last;
                out_valid <= !stuffed;
                out_data <= in_data;
                if (stuffed && in_data) broken <= 1;
            end
        end
endmodule
