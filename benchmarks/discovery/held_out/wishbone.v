// expect: proved hdlc
// A bus write with a registered acknowledge, and a bit for each baud enable.
module wb_tx (input wb_clk_i, wb_rst_i, wb_stb_i, input [7:0] wb_dat_i, output reg wb_ack_o,
              input baud_en, output reg txd, output reg txd_stb);
  reg [8:0] sr;
  reg [2:0] ones;
  wire empty = sr[8:1] == 0;
  always @(posedge wb_clk_i) begin
    {wb_ack_o, txd_stb} <= 0;
    if (wb_rst_i) {sr, ones} <= 0;
    else if (wb_stb_i && empty && !wb_ack_o) {sr, wb_ack_o} <= {1'b1, wb_dat_i, 1'b1};
    else if (baud_en && ones == 5) {txd, txd_stb, ones} <= 5'b01_000;
    else if (baud_en && !empty) begin
      {sr, txd, txd_stb} <= {1'b0, sr, 1'b1};
      ones <= sr[0] ? ones + 1 : 0;
    end
  end
endmodule
