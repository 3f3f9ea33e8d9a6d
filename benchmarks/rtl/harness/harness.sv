// What an engineer writes for SymbiYosys: runs, match, progress and ending, for one stream.
// Each design brings its own `reference`, and a buffer cut to its size.
`define REFERENCE_PORTS \
    input clk, take, last, input [`IN_BITS-1:0] data, \
    output reg [`DEPTH-1:0] bits, output reg [$clog2(`DEPTH+1):0] length, output reg illegal

module harness (
    input clk, offer, out_ready, fresh_last,
    input [`IN_BITS-1:0] fresh_data
);
    reg [1:0] starting = 2'b11;
    wire rst = starting[1];
    always @(posedge clk) starting <= starting << 1;

    // The source holds a word until it is taken.
    reg [`IN_BITS-1:0] in_data;
    reg in_last, ended = 0, finished = 0;
    wire in_ready, out_valid, done, error;
    wire [`OUT_BITS-1:0] out_data;
    wire in_valid = offer && !ended;
    wire take = !rst && in_valid && in_ready;
    wire send = !rst && out_valid && out_ready;
    always @(posedge clk) begin
        if (rst || take) {in_data, in_last} <= {fresh_data, `FRAMED && fresh_last};
        if (take && in_last) ended <= 1;
        if (!rst && done) finished <= 1;
    end

    `TOP dut (.*);
    if (!`FRAMED) assign done = 0;
    if (!`DECODER) assign error = 0;

    // The reference gives the bits of a step with the first one lowest, and zeros above them.
    wire [`DEPTH-1:0] bits;
    wire [$clog2(`DEPTH+1):0] length;
    wire illegal;
    reference model (.clk, .take, .data(in_data), .last(in_last), .bits, .length, .illegal);

    reg [`DEPTH-1:0] owed = 0;
    reg [$clog2(`DEPTH+1)-1:0] count = 0;
    reg broken = 0, flagged = 0;
    wire [`DEPTH-1:0] due = take ? owed | bits << count : owed;
    wire [$clog2(`DEPTH+1):0] due_count = take ? count + length : count;
    wire legal = !broken && !(take && illegal);
    always @(posedge clk) begin
        owed <= send ? due >> `OUT_BITS : due;
        count <= send ? due_count - `OUT_BITS : due_count;
        broken <= !legal;
        if (!rst && error) flagged <= 1;
    end

    // The zeros since the last one, and whether this word breaks the constraint.
    reg [$clog2(`K+2)-1:0] run = 0, next_run;
    reg seen_one = 0, next_seen_one, bad_run;
    reg [`OUT_BITS-1:0] first_lowest;
    always @* begin
        {next_run, next_seen_one, bad_run} = {run, seen_one, 1'b0};
        for (integer i = 0; i < `OUT_BITS; i++) begin
            first_lowest[i] = out_data[`OUT_BITS-1-i];
            if (first_lowest[i] != `INVERTED) begin
                if (next_seen_one && next_run < `D) bad_run = 1;
                next_run = 0;
                next_seen_one = 1;
            end else if (next_run == `K) bad_run = 1;
            else next_run = next_run + 1;
        end
    end
    always @(posedge clk) if (send) {run, seen_one} <= {next_run, next_seen_one};

    // Cycles without a stall in which nothing moved. The bound on `count` does the rest.
    reg [$clog2(`PATIENCE+1)-1:0] waited = 0;
    always @(posedge clk)
        waited <= rst || take || send || finished || !(offer && out_ready) ? 0 : waited + 1;

    always @* if (!rst) begin
        if (!`DECODER && send) runs: assert (!bad_run);
        if (legal && send) match: assert (due_count >= `OUT_BITS && first_lowest == due[`OUT_BITS-1:0]);
        if (legal) no_false_error: assert (!error);
        if (legal) bounded_lag: assert (due_count <= `DEPTH);
        progress: assert (waited < `PATIENCE);
        if (done) ending: assert (ended && (legal ? count == 0 : error || flagged));
    end
endmodule
