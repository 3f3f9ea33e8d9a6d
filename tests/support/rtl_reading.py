"""Small modules, read in this process and run on given input."""

from itertools import product

from rtl_differential import simulate

from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog.modules import read_verilog

ALL_INPUT = list(product(range(16), range(4)))


def read(folder, body, **options):
    """The body is line 2 of a module. What follows `---` in it comes before the module."""
    body, _, others = body.partition("---")
    ports = "input clk, input [3:0] a, input [1:0] b, output logic [7:0] y"
    path = folder / "top.sv"
    path.write_text(f"{' '.join(others.split())} module top ({ports});\n{body}\nendmodule")
    return read_verilog(Sources((path,), "top", folder, **options))


def outputs(netlist, inputs=ALL_INPUT):
    """y in each cycle, for these values of a and b. It is None if any bit is undefined."""
    lines = simulate(netlist, [{"a": a, "b": b} for a, b in inputs], ["y"])
    return [None if "x" in y else int(y, 2) for (y,) in lines]
