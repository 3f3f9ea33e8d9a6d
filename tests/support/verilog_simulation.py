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

# Each line of the stimulus is {in_last, flags, in_data}, with a flag of in_control or in_keep for
# each lane. In a gap all are x, so any use shows.
BENCH = """
module bench;
    parameter BITS = 1, FRAMES = 1, BUSY = 0, CYCLES = 1, IN = 1, OUT = 1, FLAGS = 1, LANES = 1;
    reg [IN+FLAGS:0] stimulus [0:BITS-1];
    reg clk = 0, rst = 1, offer = 0, out_ready = 0, stalled = 0;
    reg [LANES+OUT-1:0] held;
    integer taken = 0, frames = 0, cycle = 0, seed = 1;
    wire in_valid = offer && taken < BITS;
    wire [IN+FLAGS:0] word = in_valid ? stimulus[taken] : {IN+FLAGS+1{1'bx}};
    wire in_ready, out_valid, done, error;
    wire [LANES-1:0] out_control;
    wire [$clog2(OUT+1)-1:0] out_count;
    wire [OUT-1:0] out_data;

    `TOP dut (.clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready),
        .in_last(word[IN+FLAGS]),
        .in_data(word[IN-1:0]), .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data),
`ifdef has_in_control
        .in_control(word[IN+:FLAGS]),
`endif
`ifdef has_in_keep
        .in_keep(word[IN+:FLAGS]),
`endif
`ifdef has_out_count
        .out_count(out_count),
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
`ifndef has_out_count
    assign out_count = OUT;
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
            if (out_valid && out_ready) $write("%b:%b:%0d ", out_control, out_data, out_count);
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
    flags, keeps = port_width(source, "in_(?:control|keep)"), "in_keep" in source
    lane, lines = taken // flags, []
    for frame in frames:
        beats = [
            ("1", f"{control[symbol]:0{lane}b}") if symbol else ("01"[keeps], bits)
            for symbol, bits in re.findall(f"<([^>]*)>|([01]{{{lane}}})", frame)
        ]
        for first in range(0, len(beats), flags):
            marks, bits = map("".join, zip(*beats[first : first + flags], strict=True))
            last = int(first + flags >= len(beats))
            lines.append(f"{last}{marks.ljust(flags, '0')}{bits.ljust(taken, '1')}")
    (folder / "stimulus.txt").write_text("\n".join(lines) + "\n")
    (folder / "bench.v").write_text(BENCH)
    values = {"BITS": len(lines), "FRAMES": len(frames), "BUSY": busy, "CYCLES": cycles}
    values |= {"IN": taken, "OUT": sent, "FLAGS": flags, "LANES": port_width(source, "out_control")}
    options = [f"-DTOP={role}", f"-D{role}", *(f"-Pbench.{k}={v}" for k, v in values.items())]
    ports = "in_control", "out_control", "in_keep", "out_count"
    options += [f"-Dhas_{port}" for port in ports if port in source]
    _run(folder, "iverilog", "-g2005", *options, "-o", "bench.vvp", "bench.v", f"{role}.v")
    ended = [line.split(",") for line in _run(folder, "vvp", "-n", "bench.vvp").splitlines()]
    names, first = {value: name for name, value in control.items()}, -("one data bit" in source)

    def spelt(word):
        size = sent // len(word[1])
        lanes = zip(word[1], re.findall(f".{{{size}}}", word[2]), strict=True)
        text = "".join(f"<{names[int(b, 2)]}>" if flag == "1" else b[first:] for flag, b in lanes)
        return text if "<" in text else text[: int(word[3])]

    return [
        Frame(re.sub(r"([01]+):([01]+):(\d+) ", spelt, row[0]), row[1] == "1", int(row[2]))
        for row in ended
        if len(row) == 3
    ]


def port_width(source, port):
    found = re.search(rf"wire \[(\d+):0\] {port}", source)
    return int(found[1]) + 1 if found else 1


def lint(folder, role):
    """What Verilator has to say. It is empty for a clean file."""
    language = ("--default-language", "1364-2005")
    return _run(folder, "verilator", "--lint-only", "-Wall", *language, f"{role}.v")


def _run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr
