"""Random modules, lowered by dkproof and run by Icarus, compared cycle by cycle.

python tests/support/rtl_differential.py FIRST_SEED COUNT
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from rtl_random_verilog import INPUTS, Module

from dkproof.proofs.rtl.frontend.simulation import Simulation
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog.modules import read_verilog

CYCLES, BATCH = 16, 50


def simulate(netlist, rows, names):
    return list(Simulation(netlist, "clk", names).run(rows))


def icarus(folder, modules, rows, seconds=120):
    """For each module and row, its outputs just before the clock's edge."""
    names = ", ".join(INPUTS)
    lines = ["module bench; reg clk = 0;", *(f"reg [{w - 1}:0] {n};" for n, w in INPUTS.items())]
    for m in modules:
        lines += [f"wire [63:0] y{m.name}; wire [15:0] z{m.name};"]
        lines += [f"{m.name} u{m.name} (clk, {names}, y{m.name}, z{m.name});"]
    shows = (f'$display("%b %b", y{m.name}, z{m.name});' for m in modules)
    lines += ["task step; begin #1", *shows, "clk = 1; #1 clk = 0; end endtask initial begin #1;"]
    for row in rows:
        lines += [f"{name} = {INPUTS[name]}'d{value};" for name, value in row.items()] + ["step;"]
    (folder / "bench.sv").write_text("\n".join([*lines, "end endmodule", *map(str, modules)]))
    for command in "iverilog -g2012 -gstrict-expr-width -o bench bench.sv", "vvp -n bench":
        done = subprocess.run(
            command.split(), cwd=folder, capture_output=True, text=True, timeout=seconds
        )
        if done.returncode:
            raise ChildProcessError(done.stderr[-2000:])
    printed = [line.replace("z", "x").split() for line in done.stdout.splitlines()]
    return [printed[number :: len(modules)] for number in range(len(modules))]


def stimulus(seed):
    random = Random(seed)
    rows = [{name: random.getrandbits(w) for name, w in INPUTS.items()} for _ in range(CYCLES)]
    # From x to its first value is an edge too, so the first cycle is in reset.
    return [row | {"rst": int(not n or random.random() < 0.1)} for n, row in enumerate(rows)]


def differences(folder, seeds):
    """A line for each module on which the two differ, in a bit or in whether it is defined."""
    modules, rows = [Module(f"m{seed}", seed) for seed in seeds], stimulus(seeds[0])
    found = []
    for module, theirs in zip(modules, icarus(folder, modules, rows), strict=True):
        (folder / "one.sv").write_text(str(module))
        netlist = read_verilog(Sources((folder / "one.sv",), module.name))
        ours = simulate(netlist, rows, ["y", "loose"])
        if ours != theirs:
            # Among many modules, Icarus 11 now and then has an x in the first cycle, and not alone.
            (theirs,) = icarus(folder, [module], rows)
        cycles = [cycle for cycle in range(CYCLES) if ours[cycle] != theirs[cycle]]
        found += [f"{module.name}, cycle {c}: {ours[c]} != {theirs[c]}" for c in cycles[:1]]
    return found


def main(first, count):
    """Go on until this many designs have been compared. Icarus itself fails on a few."""
    lines, compared, pending = [], 0, []
    with tempfile.TemporaryDirectory() as name:
        while compared < count:
            if not pending:
                pending.append(range(first, first := first + min(BATCH, count - compared)))
            seeds = pending.pop()
            try:
                lines += differences(Path(name), seeds)
                compared += len(seeds)
            except ChildProcessError:
                half = len(seeds) // 2
                pending += [seeds[:half], seeds[half:]] if half else []
                print(f"Icarus fails on m{seeds[0]}\n" * (not half), end="", flush=True)
    print(*lines, f"{len(lines)} of {count} designs differ", sep="\n")
    return bool(lines)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
