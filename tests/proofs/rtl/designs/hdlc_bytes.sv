// Bytes in, lowest bit first. Bits out, with the frame's last one marked. Frame follows frame.
module hdlc_bytes (
    input  logic clk, rst_n,
    input  logic [7:0] s_data, input logic s_valid, s_last, output logic s_ready,
    output logic m_data, m_valid, m_last, input logic m_ready
);
  typedef enum logic [1:0] {EMPTY, DATA, STUFF} phase_t;
  phase_t phase;
  logic [7:0] shifter;
  logic [3:0] left;
  logic [2:0] ones;
  logic final_byte;

  wire fifth = shifter[0] && ones == 4;
  assign s_ready = phase == EMPTY;
  assign m_valid = phase != EMPTY;
  assign m_data = phase == DATA && shifter[0];
  assign m_last = final_byte && (phase == STUFF ? left == 0 : left == 1 && !fifth);

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      phase <= EMPTY;
      ones <= 0;
    end else if (phase == EMPTY) begin
      if (s_valid) phase <= DATA;
    end else if (m_ready) begin
      ones <= m_data && !m_last ? ones + 1 : 0;
      if (phase == STUFF && left == 0) phase <= EMPTY;
      else if (phase == STUFF) phase <= DATA;
      else if (fifth) phase <= STUFF;
      else if (left == 1) phase <= EMPTY;
    end

  // These need no reset: they are loaded before they are read.
  always_ff @(posedge clk)
    if (phase == EMPTY) {shifter, left, final_byte} <= {s_data, 4'd8, s_last};
    else if (phase == DATA && m_ready) {shifter, left} <= {shifter >> 1, left - 4'd1};
endmodule
