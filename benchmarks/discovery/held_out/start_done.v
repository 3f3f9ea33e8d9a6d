// expect: proved fm
// A state machine with start and done, whose bit timer begins with each byte.
module fm_byte (input clk, rst, start, input [7:0] din, output idle, output reg done, output wd, output wd_stb);
  localparam IDLE = 0, CLOCK = 1, DATA = 2;
  reg [1:0] state, timer;
  reg [2:0] index;
  reg [7:0] held;
  assign idle = state == IDLE;
  assign wd = state == CLOCK || held[index];
  assign wd_stb = !idle && timer == 1;
  always @(posedge clk) begin
    done <= 0;
    timer <= idle || timer == 2 ? 0 : timer + 1;
    case (state)
      IDLE: if (start) {held, index, state} <= {din, 3'd7, 2'd1};
      CLOCK: if (timer == 2) state <= DATA;
      default: if (timer == 2) {index, done, state} <= {index - 3'd1, index == 0, index == 0 ? 2'd0 : 2'd1};
    endcase
    if (rst) {state, timer, done} <= 0;
  end
endmodule
