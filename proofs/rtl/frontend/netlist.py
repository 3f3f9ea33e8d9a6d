"""A flat design: named signals, and the gate, wire or flip-flop behind each of their bits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from dkproof.proofs.rtl.frontend.sources import Sources

Bit = int
"""A literal as in `Circuit`: 0 and 1 are the constants, and `bit ^ 1` is the negation."""


@dataclass(frozen=True)
class Signal:
    bits: list[Bit]
    """Least significant first. None is inverted, and no other signal has it."""
    indices: range
    """What the source calls each of those bits."""
    direction: str
    """input, output or inout for a port, and otherwise empty."""
    place: str


class FlipFlop(NamedTuple):
    clock: Bit
    """It acts when this rises."""
    following: Bit
    reset: Bit = 0
    """While this holds the output is `reset_value`, with no clock edge."""
    reset_value: Bit = 0


@dataclass
class Netlist:
    """A bit that nothing here drives is an input, or else undefined: anything, in every cycle."""

    top: str
    edition: str
    """The year of the standard whose keywords the sources obey."""
    signals: dict[str, Signal]
    ports: dict[str, Signal]
    fanins: Sequence[tuple[Bit, Bit] | None]
    """The inputs of each AND gate, at half its bit."""
    wires: dict[Bit, Bit]
    """The bit that each of these only passes on."""
    flip_flops: Mapping[Bit, FlipFlop]
    faults: Mapping[Bit, str]
    """Why a bit has no model. That does no harm unless the proof depends on the bit."""
    starts: Mapping[Bit, str]
    """The declared initial value of each flip-flop that has one: 0 or 1."""
    sources: Sources | None = None
    """What it was read from."""
    constants: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The unsigned value and the width of each parameter and enum value, by dotted name."""
    arrays: dict[str, dict[str, Signal]] = field(default_factory=dict)
    """The words of each unpacked array, by names such as `queue[3]`, the rightmost first."""
    simulation_differs: list[str] = field(default_factory=list)
    """A sentence for each process that a simulator runs otherwise than synthesis builds it."""
    defines: Mapping[str, str] = field(default_factory=dict)
    """Those that a simulator needs, to read the sources as they were read here."""
    files: tuple[Path, ...] = ()
    """All that were read: sources, lists of them, included files and memory files."""
    language: str = "verilog"
    """That of the user's sources: verilog, vhdl or rtlil."""
    translation: str = ""
    """For another language, the Verilog that was read in its place."""

    def __post_init__(self) -> None:
        """On the way to a clock, a gate with a constant input is a wire, as in a tied-off mux."""
        cone = self.cone([flip_flop.clock for flip_flop in self.flip_flops.values()])
        gates, count = {bit: pair for bit in cone if (pair := self.fanins[bit >> 1])}, 0
        while count < (count := len(self.wires)):
            for bit, pair in gates.items():
                if (tied := sorted(map(self.source, pair)))[0] <= 1:
                    self.wires[bit] = tied[0] and max(pair, key=self.source)

    def is_driven(self, bit: Bit) -> bool:
        return bit in self.wires or bit in self.flip_flops or bit in self.faults

    def operands(self, bit: Bit) -> Sequence[Bit]:
        """The bits that this one follows within a cycle."""
        if bit in self.wires:
            return (self.wires[bit],)
        if bit in self.flip_flops:
            return self.flip_flops[bit][2:]
        return self.fanins[bit >> 1] or ()

    def cone(self, roots: Iterable[Bit], ever: bool = False) -> set[Bit]:
        """These bits, and all that they follow within a cycle, or else `ever`."""
        found, stack = set[Bit](), list(roots)
        while stack:
            if (bit := stack.pop() & ~1) not in found:
                found.add(bit)
                stack += (ever and self.flip_flops.get(bit)) or self.operands(bit)
        return found

    def inverts_itself(self, wire: Bit) -> bool:
        """Whether the gates that drive it can pass on its negation."""
        found, stack = set[Bit](), [self.wires[wire]]
        while stack:
            if (bit := stack.pop()) not in found:
                found.add(bit)
                stack += [operand ^ bit & 1 for operand in self.fanins[bit >> 1] or ()]
        return wire ^ 1 in found

    @cached_property
    def inputs(self) -> dict[str, Signal]:
        """The input ports, and the inout ports that the design never drives."""
        return {
            name: port
            for name, port in self.ports.items()
            if port.direction == "input"
            or (port.direction == "inout" and not any(map(self.is_driven, port.bits)))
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
        clocks = {flip_flop.clock for flip_flop in self.flip_flops.values()}
        sources = {self.source(clock) & ~1 for clock in clocks}
        return [name for name, port in self.inputs.items() if sources & {*port.bits}]

    def carries_clock(self, port: Signal) -> bool:
        """Whether a port is a clock, or only passes one on."""
        sources = [self.source(bit) & ~1 for bit in port.bits]
        return any(sources == self.ports[name].bits for name in self.clocks)

    def source(self, bit: Bit) -> Bit:
        """The same value, behind any wires and inverters."""
        seen = set()
        while (wire := bit & ~1) in self.wires and wire not in seen and wire not in self.faults:
            seen.add(wire)
            bit = self.wires[wire] ^ (bit & 1)
        return bit

    def spelling(self, name: str) -> str:
        """The design's own form of a name that a user typed. VHDL ignores letter case."""
        if self.language != "vhdl" or name in self.signals:
            return name
        known = (*self.signals, *self.constants)
        return next((own for own in known if own.lower() == name.lower()), name)

    def name_of(self, bit: Bit) -> str:
        """That of its signal. Where a translator made that up, it is one that the bit drives."""
        names = (self.owners[other][0] for other in self._followers(bit) if other in self.owners)
        return next((name for name in names if self.signals[name].place), "an unnamed signal")

    def _followers(self, bit: Bit) -> Iterator[Bit]:
        yield bit
        if self.language != "verilog":
            yield from (wire for wire in self.wires if self.source(wire) == bit)

    def describe(self, bit: Bit) -> str:
        """The name of a bit's signal, and where it is declared."""
        name = self.name_of(bit)
        place = self.signals[name].place if name in self.signals else ""
        return f"{name} ({place})" if place else name
