// Written by dkproof rtl prove. It shows that channel bit 30 is 1, but the code gives 0.
// It prints FAIL and exits with 1 if the design has that fault, and otherwise prints PASS.

`timescale 1ns / 1ps

module dkproof_testbench;
    localparam RESET_CYCLES = 2;
    localparam FIRST = 3, FINAL = 3;  // the fault's cycles, reset included
    localparam FRAME = 0;  // the faulty frame, from 0
    localparam WORDS = 2, ROWS = 1, EXPECTED_BITS = 80;

    // An offer is last, a control flag for each lane, and a word.
    reg [36:0] words [0:WORDS-1];
    // For each cycle: whether to offer a word, whether to accept one, the idle offer, and each `any`.
    reg [38:0] rows [0:ROWS-1];
    reg [0:EXPECTED_BITS] expected = {EXPECTED_BITS+1{1'bx}}, expected_control = 0;

    reg clock = 0, holding = 0;
    integer age = 0, taken = 0, frames_in = 0, frames_out = 0;
    wire reset = age < RESET_CYCLES;
    wire [31:0] cycle = reset ? 0 : age - RESET_CYCLES;

    wire offers, accepts;
    wire [36:0] idle;
    assign { offers, accepts, idle } = rows[age < ROWS ? age : ROWS-1];
    wire more = frames_in == 0;
    wire offered = !reset && more && (holding || offers);
    wire last;
    wire [3:0] control;
    wire [31:0] word;
    assign {last, control, word} = offered ? words[taken < WORDS ? taken : WORDS-1] : idle;

    wire [0:0] to_rst = reset;
    wire [3:0] to_k = control;
    wire [0:0] to_en = offered;
    lanes8b10b dut (
        .clk(clock),
        .data(word),
        .rst(to_rst),
        .k(to_k),
        .en(to_en)
    );

    wire take = offered && 1'd1;
    wire over = frames_out > 0;
    wire out_valid = !reset && {dut.line_valid};
    wire sending = out_valid && accepts && !over;
    wire [39:0] out_data = {dut.line};
    wire [0:0] out_control = 0;
    wire [31:0] out_count = out_control ? 40 : 40;
    wire out_until = !reset && !over && 0;
    wire out_error = !reset && 0;
    wire closing = out_until && (frames_in > frames_out || sending && out_count != 0);
    wire ended = frames_in > FRAME;
    wire restart = frames_in + (take && last) > FRAME && frames_out + closing > FRAME;
    wire [39:0] counted = ~({ 40 {1'b1} } << out_count);
    wire [112:0] shown = {out_valid, out_count, out_control, out_data & counted};

    reg faulty = 0, deviated = 0, flagged = 0, stalled = 0, persists = 1;
    reg [112:0] shown_before;
    integer bits_sent = 0, place;

    task receive(input value, input is_control);
        begin
            if (!faulty && (bits_sent < EXPECTED_BITS ? {is_control, value} !== {expected_control[bits_sent], expected[bits_sent]} : 0)) begin
                $display("cycle %0d: bit %0d is %b, expected %b", cycle, bits_sent, value, expected[bits_sent]);
                faulty = 1;
            end
            bits_sent = bits_sent + 1;
        end
    endtask

    initial begin
        words[0] = 37'b0_0000_10000000000000000000000000000000;
        words[1] = 37'b0_0000_00000000000000000000000000000000;
        rows[0] = 39'b11_0_0000_00000000000000000000000000000000;
        expected[0 +: 64] = 64'b1001110100100111010010011101000111010100100111010010011101001001;
        expected[64 +: 16] = 16'b1101001001110100;
        // These have no initial value, so they may start as they do here. $sscanf can set an enum.
        #1;
        place = $sscanf("0000000000000000000000000000000000000000", "%b", dut.line);
        place = $sscanf("0", "%b", dut.line_valid);
        place = $sscanf("0", "%b", dut.plus);

        // Sample before each edge, and change the inputs just after it.
        repeat (FINAL + 1) begin
            #490 clock = 0;
            #500 if (sending !== 0 && frames_out - over == FRAME) begin
                if (^{sending, out_count} === 1'bx || out_count > 40) faulty = 1;
                for (place = 0; place < 40 && place < out_count; place = place + 1)
                    receive(out_data[place], out_control[place / 40]);
            end
            if (take === 1'bx) faulty = 1;
            flagged = flagged || out_error && frames_in >= FRAME && (frames_out >= FRAME || 0);
            if (age >= FIRST) persists = persists && (faulty);
            {stalled, shown_before} = {out_valid && !accepts, shown};
            holding <= #9 offered && !take;
            frames_in <= #9 frames_in + (take && last);
            frames_out <= #9 frames_out + closing;
            taken <= #9 taken + take;
            age <= #9 age + 1;
            #8 clock = 1;
            #2;
        end
        if (persists !== 0) $fatal(1, "FAIL at cycle %0d: channel bit 30 is 1, but the code gives 0", FIRST - RESET_CYCLES);
        $display("PASS");
        $finish;
    end
endmodule
