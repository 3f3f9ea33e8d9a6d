"""A flat design as Yosys writes it in JSON: named signals, and the cell that drives each bit."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dkproof.spec.errors import InputError

Bit = int | str
"""A wire's number, or one of the constants 0, 1, x and z."""

_WIRES = ("$buf", "$_NOT_")


@dataclass(frozen=True)
class Signal:
    bits: list[Bit]
    """Least significant first."""
    indices: range
    """What Verilog calls each of those bits."""
    direction: str
    """input, output or inout for a port, and otherwise empty."""
    place: str


class Driver(NamedTuple):
    kind: str
    pins: Mapping[str, list[Bit]]
    parameters: Mapping[str, str]
    position: int
    """Which bit of the cell's output this is."""

    def polarity(self, pin: str) -> int:
        return int(self.parameters[f"{pin}_POLARITY"], 2)


class Netlist:
    def __init__(
        self, modules: Mapping[str, Any], real_place: Callable[[str], str], edition: str
    ) -> None:
        self.edition = edition
        """The year of the standard whose keywords the sources obey."""
        self.simulation_differs: list[str] = []
        """A sentence for each process that a simulator runs otherwise than synthesis builds it."""
        self.constants: dict[str, tuple[int, int]] = {}
        """The unsigned value and the width of each parameter and enum value, by dotted name."""
        tops = [name for name, module in modules.items() if "top" in module["attributes"]]
        self.top, self._real_place = tops[0], real_place
        module = modules[self.top]
        self.signals: dict[str, Signal] = {}
        self.starts: dict[Bit, str] = {}
        """The initial value of each bit that has one: 0, 1 or x."""
        for name, net in module["netnames"].items():
            start = net["attributes"].get("init", "")
            self.starts.update(zip(net["bits"], reversed(start), strict=False))
            if not net["hide_name"]:
                self.signals[name] = _signal(net, module["ports"].get(name, {}))
        self.ports = {name: self.signals[name] for name in module["ports"]}
        self.drivers: dict[Bit, Driver] = {}
        self.contested: set[Bit] = set()
        for name, cell in module["cells"].items():
            self._add_cell(name, cell)

    def _add_cell(self, name: str, cell: Mapping[str, Any]) -> None:
        if not cell["type"].startswith("$"):
            raise InputError(
                f"{name} is a black box: the sources do not say what {cell['type']} does"
            )
        pins = cell["connections"]
        for position, bit in enumerate(pins.get("Y") or pins.get("Q") or ()):
            if bit in self.drivers:
                self.contested.add(bit)
            self.drivers[bit] = Driver(cell["type"], pins, cell["parameters"], position)

    @cached_property
    def inputs(self) -> dict[str, Signal]:
        """The input ports, and the inout ports that the design never drives."""
        return {
            name: port
            for name, port in self.ports.items()
            if port.direction == "input"
            or (port.direction == "inout" and not any(bit in self.drivers for bit in port.bits))
        }

    @cached_property
    def owners(self) -> dict[Bit, tuple[str, int]]:
        """For each named bit, its signal and its place in it."""
        return {
            bit: (name, position)
            for name, signal in self.signals.items()
            for position, bit in enumerate(signal.bits)
        }

    @cached_property
    def clocks(self) -> list[str]:
        """The inputs that clock a flip-flop."""
        sources = {self.clock_of(cell)[0] for cell in self.drivers.values() if "CLK" in cell.pins}
        return [name for name, port in self.inputs.items() if sources & {*port.bits}]

    def carries_clock(self, port: Signal) -> bool:
        """Whether a port is a clock, or only passes one on."""
        sources = [self._source(bit, 1)[0] for bit in port.bits]
        return any(sources == self.ports[name].bits for name in self.clocks)

    def clock_of(self, flip_flop: Driver) -> tuple[Bit, int]:
        """The bit that clocks it, behind any buffers and inverters, and 1 for its rising edge."""
        return self._source(flip_flop.pins["CLK"][0], flip_flop.polarity("CLK"))

    def _source(self, bit: Bit, edge: int) -> tuple[Bit, int]:
        seen = set(self.contested)
        while bit not in seen and (cell := self.drivers.get(bit)) and cell.kind in _WIRES:
            seen.add(bit)
            bit, edge = cell.pins["A"][cell.position], edge ^ (cell.kind == "$_NOT_")
        return bit, edge

    def name_of(self, bit: Bit) -> str:
        return self.owners[bit][0] if bit in self.owners else "an unnamed signal"

    def describe(self, bit: Bit) -> str:
        """The name of a bit's signal, and where it is declared."""
        if bit not in self.owners:
            return "an unnamed signal"
        name = self.owners[bit][0]
        place = self._real_place(self.signals[name].place)
        return f"{name} ({place})" if place else name


def _signal(net: Mapping[str, Any], port: Mapping[str, Any]) -> Signal:
    indices = range(offset := net.get("offset", 0), offset + len(net["bits"]))
    place = re.sub(r"(:\d+)\.\d+.*", r"\1", net["attributes"].get("src", ""))
    return Signal(
        net["bits"], indices[::-1] if net.get("upto") else indices, port.get("direction", ""), place
    )
