// expect: refuted hdlc
// The count of ones survives the end of a frame.
module zero_insert (
    input logic aclk, aresetn,
    input logic s_axis_tdata, s_axis_tvalid, s_axis_tlast, output logic s_axis_tready,
    output logic m_axis_tdata, m_axis_tvalid, m_axis_tlast, input logic m_axis_tready
);
  logic [2:0] ones;
  logic owed_last;
  wire room = !m_axis_tvalid || m_axis_tready, fifth = ones == 4 && s_axis_tdata;
  assign s_axis_tready = room && ones != 5;
  always_ff @(posedge aclk)
    if (!aresetn) {ones, m_axis_tvalid} <= '0;
    else if (room) begin
      m_axis_tvalid <= ones == 5 || s_axis_tvalid;
      if (ones == 5) {m_axis_tdata, m_axis_tlast, ones} <= {1'b0, owed_last, 3'd0};
      else if (s_axis_tvalid) begin
        {m_axis_tdata, m_axis_tlast, owed_last} <= {s_axis_tdata, s_axis_tlast && !fifth, s_axis_tlast};
        ones <= s_axis_tdata ? ones + 1 : 0;
      end
    end
endmodule
