// Symbol sliding with two counters: words of WIDTH bits in, one channel bit out.
module sliding #(parameter D = 2, K = 10, J = 2, WIDTH = 1) (
    input clk, rst,
    input in_valid, output in_ready, input [WIDTH-1:0] in_data,
    output out_valid, input out_ready, output out_data
);
    localparam N = K - D;
    reg [WIDTH-1:0] word;
    reg [$clog2(WIDTH+1)-1:0] unread;
    reg [$clog2(K+2)-1:0] rho, unsent;

    assign in_ready = unread == 0;
    assign out_valid = unsent != 0;
    assign out_data = unsent == 1;

    always @(posedge clk)
        if (rst) begin
            word <= 0; unread <= 0; rho <= 0; unsent <= 0;
        end else begin
            if (in_valid && in_ready) begin
                word <= in_data;
                unread <= WIDTH;
            end
            if (out_valid) begin
                if (out_ready) unsent <= unsent - 1;
            end else if (unread != 0) begin
                word <= word << 1;
                unread <= unread - 1;
                rho <= 0;
                if (word[WIDTH-1]) unsent <= D + 1 + rho + (rho >= N - J);
                else if (rho == N - 1) unsent <= K - J + 1;
                else rho <= rho + 1;
            end
        end
endmodule
