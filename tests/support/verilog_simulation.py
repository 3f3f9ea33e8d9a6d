"""Running emitted Verilog in Icarus, under random gaps and stalls."""

import re
import shutil
import subprocess
from typing import NamedTuple

import pytest

needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus is not installed")
needs_verilator = pytest.mark.skipif(
    not shutil.which("verilator"), reason="Verilator is not installed"
)

# Each line of the stimulus is {in_last, in_control, in_data}. In a gap all are x, so any use shows.
BENCH = """
module bench;
    parameter BITS = 1, FRAMES = 1, BUSY = 0, CYCLES = 1, IN = 1, OUT = 1;
    reg [IN+1:0] stimulus [0:BITS-1];
    reg clk = 0, rst = 1, offer = 0, out_ready = 0, stalled = 0;
    reg [OUT:0] held;
    integer taken = 0, frames = 0, cycle = 0, seed = 1;
    wire in_valid = offer && taken < BITS;
    wire [IN+1:0] word = in_valid ? stimulus[taken] : {IN+2{1'bx}};
    wire in_ready, out_valid, out_control, done, error;
    wire [OUT-1:0] out_data;

    `TOP dut (.clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .in_last(word[IN+1]),
        .in_data(word[IN-1:0]), .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data),
`ifdef has_in_control
        .in_control(word[IN]),
`endif
`ifdef has_out_control
        .out_control(out_control),
`endif
`ifdef decoder
        .error(error),
`endif
        .done(done));
`ifndef has_out_control
    assign out_control = 0;
`endif
`ifndef decoder
    assign error = 0;
`endif

    initial $readmemb("stimulus.txt", stimulus);
    always #1 clk = !clk;
    always @(posedge clk) begin
        rst <= 0;
        offer <= {$random(seed)} % 100 >= BUSY;
        out_ready <= {$random(seed)} % 100 >= BUSY;
        cycle <= cycle + 1;
        if (!rst) begin
            if (^{in_ready, out_valid, out_data, done, error} === 1'bx) $write("x");
            if (stalled && (!out_valid || {out_control, out_data} !== held)) $write("!");
            {stalled, held} <= {out_valid && !out_ready, out_control, out_data};
            if (in_valid && in_ready) taken <= taken + 1;
            if (out_valid && out_ready) $write("%b%b ", out_control, out_data);
            if (done) begin
                $display(",%b,%0d", error, cycle);
                frames <= frames + 1;
            end
        end
        if (frames == FRAMES || cycle == CYCLES) $finish;
    end
endmodule
"""


class Frame(NamedTuple):
    output: str
    """With x for an unknown output, and ! where a stalled bit was not held."""
    error: bool
    done_at: int


def simulate(folder, role, frames, busy=30, cycles=1_000_000, control=None):
    """Send the frames back to back, and return those that end. Each side is busy that percent.

    The ports' widths are read from the source. `control` gives each symbol's value.
    """
    source, control = (folder / f"{role}.v").read_text(), control or {}
    taken, sent = (port_width(source, port) for port in ("in_data", "out_data"))
    lines = []
    for frame in frames:
        beats = re.findall(f"<([^>]*)>|([01]{{{taken}}})", frame)
        for n, (symbol, bits) in enumerate(beats, 1):
            beat = f"1{control[symbol]:0{taken}b}" if symbol else f"0{bits}"
            lines.append(f"{int(n == len(beats))}{beat}")
    (folder / "stimulus.txt").write_text("\n".join(lines) + "\n")
    (folder / "bench.v").write_text(BENCH)
    values = {"BITS": len(lines), "FRAMES": len(frames), "BUSY": busy, "CYCLES": cycles}
    values |= {"IN": taken, "OUT": sent}
    options = [f"-DTOP={role}", f"-D{role}", *(f"-Pbench.{k}={v}" for k, v in values.items())]
    options += [f"-Dhas_{port}" for port in ("in_control", "out_control") if port in source]
    _run(folder, "iverilog", "-g2005", *options, "-o", "bench.vvp", "bench.v", f"{role}.v")
    ended = [line.split(",") for line in _run(folder, "vvp", "-n", "bench.vvp").splitlines()]
    names, first = {value: name for name, value in control.items()}, -("one data bit" in source)

    def spelt(beat):
        return f"<{names[int(beat[2], 2)]}>" if beat[1] == "1" else beat[2][first:]

    return [
        Frame(re.sub(f"([01])([01]{{{sent}}}) ", spelt, row[0]), row[1] == "1", int(row[2]))
        for row in ended
        if len(row) == 3
    ]


def port_width(source, port):
    return int(re.search(rf"wire (?:\[(\d+):0\] )?{port}", source)[1] or 0) + 1


def lint(folder, role):
    """What Verilator has to say. It is empty for a clean file."""
    language = ("--default-language", "1364-2005")
    return _run(folder, "verilator", "--lint-only", "-Wall", *language, f"{role}.v")


def _run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr
