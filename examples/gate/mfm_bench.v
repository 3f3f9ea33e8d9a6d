// Replays the files of `dkproof vectors mfm --readmemb vectors` on an MFM encoder and decoder.

module mfm_codec (
    input clk, input reset,
    input data_in, output [1:0] cells_out,
    input [1:0] cells_in, output data_out, output error
);
  reg last_in, last_out;
  assign cells_out = {!last_in && !data_in, data_in};
  assign data_out = cells_in[0];
  assign error = cells_in[1] != (!last_out && !data_out);
  always @(posedge clk) {last_in, last_out} <= reset ? 2'b00 : {data_in, data_out};
endmodule

module bench;
  `include "vectors/vectors.vh"

  reg [159:0] cases[0:VECTOR_CASES-1];
  reg data[0:VECTOR_DATA_BITS-1];
  reg channel[0:VECTOR_CHANNEL_BITS-1];
  reg decoded[0:VECTOR_DECODED_BITS-1];
  reg [31:0] valid, data_bits, channel_bits, fixed_bits, decoded_bits;
  integer id, i, data_at = 0, channel_at = 0, decoded_at = 0;

  reg clk = 0, reset, data_in, rejected;
  reg [1:0] cells;
  wire [1:0] cells_out;
  wire data_out, error;
  mfm_codec codec (clk, reset, data_in, cells_out, cells, data_out, error);

  task tick;
    begin
      #1 clk = 1;
      #1 clk = 0;
    end
  endtask

  initial begin
    $readmemb("vectors/cases.mem", cases);
    $readmemb("vectors/data.mem", data);
    $readmemb("vectors/channel.mem", channel);
    $readmemb("vectors/decoded.mem", decoded);
    for (id = 0; id < VECTOR_CASES; id = id + 1) begin
      {valid, data_bits, channel_bits, fixed_bits, decoded_bits} = cases[id];
      reset = 1;
      tick;
      reset = 0;
      rejected = channel_bits[0];  // half a pair of cells is left over
      for (i = 0; i < channel_bits / 2; i = i + 1) begin
        data_in = valid ? data[data_at+i] : 0;
        cells = {channel[channel_at+2*i], channel[channel_at+2*i+1]};
        #1 rejected = rejected || error;
        if (valid && cells_out !== cells) $fatal(1, "case %0d: wrong cells for bit %0d", id, i);
        if (valid && data_out !== decoded[decoded_at+i]) $fatal(1, "case %0d: wrong bit %0d", id, i);
        tick;
      end
      if (rejected !== !valid) $fatal(1, "case %0d: wrongly accepted or rejected", id);
      data_at = data_at + data_bits;
      channel_at = channel_at + channel_bits;
      decoded_at = decoded_at + decoded_bits;
    end
    $display("all %0d cases pass", VECTOR_CASES);
  end
endmodule
