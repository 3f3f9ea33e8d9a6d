"""GHDL's netlist as `--out=dump` lists it. Its Verilog is not used, since that misprints cells."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

_NET = re.compile(r"\{n(\d+)w(\d+)\}")
_INSTANCE = re.compile(r"instance (.*?) ?\{i\d+\}: (.*)")
_PORT = re.compile(r"(input|output|inout) (.*?)(?:\[.*\])?;")


class Net(NamedTuple):
    number: int
    width: int


@dataclass
class Cell:
    name: str
    kind: str
    """One of GHDL's own, such as `$add`, or the name of a module."""
    place: str
    column: int = 0
    parameters: list[int] = field(default_factory=list)
    inputs: list[Net | None] = field(default_factory=list)
    outputs: list[Net] = field(default_factory=list)


@dataclass
class Module:
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    """The first is the module as seen from inside, so its outputs are the module's inputs."""


def modules_in(dump: str) -> dict[str, Module]:
    """The design's own, with the top one first."""
    modules: dict[str, Module] = {}
    module, cell, place, column = Module(), Cell("", "", ""), "", "0"
    for line in map(str.strip, dump.split("\n")):
        word, _, rest = line.partition(" ")
        if word == "module":
            module, name = Module(), rest.partition(" ")[2]
            modules |= {} if name.startswith("$") else {_plain(name): module}
        elif word == "#":
            place, _, column = rest.rpartition(":")
        elif found := _INSTANCE.fullmatch(line):
            cell, place = Cell(_plain(found[1]), _plain(found[2]), place, int(column)), ""
            module.cells += [] if cell.kind == "$top" else [cell]
        elif word == "parameters":
            cell.parameters = [int(n) for n in re.findall(r"(?<![^ =])\d+(?!\S)", rest)]
        elif word == "outputs":
            cell.outputs = _nets(rest)
        elif word == "input" and " <-" in rest:
            cell.inputs.append(next(iter(_nets(rest)), None))
        elif found := _PORT.fullmatch(line):
            (module.inputs if word == "input" else module.outputs).append(_plain(found[2]))
    return modules


def _nets(text: str) -> list[Net]:
    return [Net(int(number), int(width)) for number, width in _NET.findall(text)]


def _plain(name: str) -> str:
    r"""`\lanes.%1.\coder` is `lanes[1].coder`."""
    return re.sub(r"\.%(\d+)", r"[\1]", name.replace("\\", ""))
