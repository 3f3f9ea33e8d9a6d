// expect: refuted fm
// The spare register of a skid buffer is overwritten if a stall lasts.
module fm_axis (input logic clk, rst, s_valid, input logic [3:0] s_data, output logic s_ready,
                output logic m_valid, output logic [7:0] m_data, input logic m_ready);
  logic [7:0] spare;
  logic spare_full;
  wire [7:0] cells = {1'b1, s_data[3], 1'b1, s_data[2], 1'b1, s_data[1], 1'b1, s_data[0]};
  assign s_ready = !spare_full;
  always_ff @(posedge clk) begin
    if (s_valid) spare <= cells;
    if (!m_valid || m_ready) {m_valid, m_data, spare_full} <= {spare_full || s_valid, spare_full ? spare : cells, 1'b0};
    else if (s_valid) spare_full <= 1;
    if (rst) {m_valid, spare_full} <= '0;
  end
endmodule
