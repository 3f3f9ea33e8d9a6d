"""GHDL's netlist as `--out=dump` lists it. Its Verilog is not used, since that misprints cells."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dkproof.runtime.errors import InputError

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
    module: "Module | None" = None
    limits: tuple[int | None, int | None] | None = None
    """Those of the integer or index that it cuts to size, where each is known."""

    @property
    def site(self) -> tuple[str, int]:
        return self.place, self.column


@dataclass
class Module:
    name: str
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    """The first is the module as seen from inside, so its outputs are the module's inputs."""


def modules_in(dump: str) -> list[Module]:
    """The design's own, with the top one first."""
    modules: list[Module] = []
    module, cell, place, column = Module(""), Cell("", "", ""), "", "0"
    for line in map(str.strip, dump.split("\n")):
        word, _, rest = line.partition(" ")
        if word == "module":
            module = Module(_plain(name := rest.partition(" ")[2]))
            modules += [] if name.startswith("$") else [module]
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


def bind(modules: list[Module], designs: Mapping[tuple[str, int], tuple[str, str]]) -> None:
    """Give each instance its module. `designs` has the entity and architecture that some name.

    The dump has only names, and modules can share one. GHDL makes each at its first instance, and
    lists both in the order of making.
    """
    for name in {module.name for module in modules}:
        own = [module for module in modules if module.name == name]
        cells = [cell for module in modules for cell in module.cells[1:] if cell.kind == name]
        keys: list[object] = [0] * len(cells) if len(own) == 1 else [*range(len(cells))]
        if 1 < len(own) != len(cells):
            keys = [designs.get(cell.site) for cell in cells]
        order = list(dict.fromkeys(keys))
        if cells and (None in keys or len(order) != len(own)):
            raise InputError(
                f"{cells[0].place}: GHDL gives several designs the one name {name}; write each of "
                "their instances as `entity work.NAME(ARCHITECTURE)`"
            )
        for cell, key in zip(cells, keys, strict=True):
            cell.module = own[order.index(key)]


def _nets(text: str) -> list[Net]:
    return [Net(int(number), int(width)) for number, width in _NET.findall(text)]


def _plain(name: str) -> str:
    r"""`\lanes.%1.\coder` is `lanes[1].coder`."""
    return re.sub(r"\.%(\d+)", r"[\1]", name.replace("\\", ""))
