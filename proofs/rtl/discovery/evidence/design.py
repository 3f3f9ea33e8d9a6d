"""A design's ports as pins: the groups of bits that have one job each."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow
from dkproof.proofs.rtl.frontend.lowering import Lowering
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import IDENTIFIER
from dkproof.proofs.rtl.model.manifest.expressions import BUILT_INS
from dkproof.runtime.errors import InputError

_WIDEST_INTERNAL, _MOST_INTERNALS = 10, 32
# The names of a word's bits, in the order in which 8b/10b sends them or in which they count.
_SERIES = ("abcdeifghj", "abcdefgh", "0123456789", "01234567")

Wire = tuple[str, int]
"""A signal, and a bit's position in it."""


def in_expression(name: str) -> str:
    plain = re.fullmatch(rf"({IDENTIFIER}(\[[0-9]+\])*\.)*{IDENTIFIER}", name)
    return name if plain and name not in BUILT_INS else f"\\{name} "


class Design:
    """A pin's name is the expression that reads it, such as `d`, `d[7:0]` or `{d1, d0}`."""

    def __init__(
        self, netlist: Netlist, clock: str | None = None, pinned: Mapping[str, int] | None = None
    ) -> None:
        """Some designs have a model only with `pinned` ports constant, as for a clock mux."""
        self.netlist, self.top, self.pinned = netlist, netlist.top, pinned or {}
        self.clock = clock or next(iter(netlist.clocks), None)
        self.wires: dict[str, list[Wire]] = {}
        """Of each pin, the lowest first."""
        ports = [n for n, p in netlist.ports.items() if not netlist.carries_clock(p) and n != clock]
        self.inputs = self._add_pins([name for name in ports if name in netlist.inputs])
        self.outputs = self._add_pins([name for name in ports if name not in netlist.inputs])
        for kind, pins in ("input", self.inputs), ("output", self.outputs):
            if not pins:
                raise InputError(f"{netlist.top} has no {kind} that could carry data")
        self.flags = [pin for pin in self.outputs if self.width(pin) == 1]
        self._circuit = circuit = Circuit()
        self.lowering = Lowering(netlist, circuit, self.clock, False)
        self.lowering.connect({})
        for port, value in self.pinned.items():
            bits = netlist.ports[port].bits
            self.lowering.fix(bits, [value >> place & 1 for place in range(len(bits))])
        self.literals = {pin: self.lowering.word(self._bits(pin)) for pin in self.wires}
        self.lowering.close()
        self.model = Model(circuit, [bit for pin in self.outputs for bit in self.literals[pin]])

    def width(self, pin: str) -> int:
        return len(self.wires[pin])

    def port(self, pin: str) -> str:
        return self.wires[pin][0][0]

    def is_whole(self, pin: str) -> bool:
        return pin == in_expression(self.port(pin))

    def part(self, pin: str, low: int, width: int) -> str:
        """An expression for some bits of a pin."""
        return self._expression(self.wires[pin][low : low + width])

    def is_used(self, pin: str) -> bool:
        """Whether anything leads from an input to an output."""
        return any(literal in self.model for literal in self.literals[pin])

    def leads(self, pin: str, outputs: Iterable[str]) -> bool:
        """The same for some outputs."""
        model = Model(self._circuit, [bit for output in outputs for bit in self.literals[output]])
        return any(literal in model for literal in self.literals[pin])

    def is_stored(self, pin: str) -> bool:
        """Whether gates lead from an input to any flip-flop."""
        fed = [bit for each in self.netlist.flip_flops.values() for bit in each[1:]]
        return not self.netlist.cone(fed).isdisjoint(self._bits(pin))

    def is_stream_ready(self, pin: str) -> bool:
        """If ports on both sides are called ready and none valid, it may mean that data is."""
        mirrored = any(flag in Meaning.READY for flag in self.flags)
        has_valid = any(other in Meaning.VALID for other in self.wires)
        return pin in Meaning.READY and (has_valid or not mirrored)

    @cached_property
    def output_registers(self) -> set[int]:
        return {self.netlist.source(bit) & ~1 for pin in self.outputs for bit in self._bits(pin)}

    def follows_at_once(self, output: str, source: str) -> bool:
        return not self.netlist.cone(self._bits(output)).isdisjoint(self._bits(source))

    def by_likeness_to_data(self, pins: Iterable[str]) -> list[str]:
        def likeness(pin: str) -> tuple[bool, bool, int]:
            named = is_flow(pin) or pin in Meaning.DONE or pin in Meaning.ERROR
            named = named or pin in Meaning.RESET
            return not named or self.width(pin) > 3, self.width(pin) > 3, pin in Meaning.DATA

        return sorted(pins, key=lambda pin: (*likeness(pin), self.width(pin)), reverse=True)

    def data_inputs(self, pins: Iterable[str]) -> list[str]:
        """Those that are not passed over for one that is wider, or is named as data is."""
        first, *others = self.by_likeness_to_data(pins)
        is_wide = self.width(first) > 2
        if not is_wide and not (first in Meaning.DATA and len(first) > 1):
            return [first, *(pin for pin in others if not is_flow(pin))]
        named = [pin for pin in others if pin in Meaning.DATA and not is_flow(pin)]
        alike = [pin for pin in others if is_wide and self.width(pin) > 3]
        # A serial coder may have a wide port for its divisor or its length.
        serial = [pin for pin in others if self.width(pin) == 1 and not is_flow(pin)]
        serial = [pin for pin in serial if first not in Meaning.DATA and self.is_serial]
        return [*dict.fromkeys([first, *named, *alike, *serial[:2]])]

    @property
    def is_serial(self) -> bool:
        return self.width(self.by_likeness_to_data(self.outputs)[0]) == 1

    @cached_property
    def internals(self) -> Mapping[str, int]:
        """Narrow signals with their widths. One may say when a word moves, if no port does."""
        seen, found = {tuple(word) for word in self.literals.values()}, dict[str, int]()
        signals = self.netlist.signals
        for name in sorted(signals, key=lambda name: (name.count("."), len(signals[name].bits))):
            word = tuple(self.lowering.known(bit) or 0 for bit in signals[name].bits)
            fits = len(word) <= _WIDEST_INTERNAL and min(word, default=0) > 1
            if fits and word not in seen and name == in_expression(name) and signals[name].place:
                seen.add(word)
                found[name] = len(word)
            if len(found) == _MOST_INTERNALS:
                break
        return found

    def _bits(self, pin: str) -> list[int]:
        return [self.netlist.signals[name].bits[position] for name, position in self.wires[pin]]

    def _expression(self, wires: list[Wire]) -> str:
        (name, low), (other, high) = wires[0], wires[-1]
        if name != other:
            return "{" + ", ".join(in_expression(name) for name, _ in reversed(wires)) + "}"
        indices = self.netlist.signals[name].indices
        if len(wires) == len(indices):
            return in_expression(name)
        bounds = f"{indices[high]}:{indices[low]}" if high > low else indices[low]
        return f"{in_expression(name)}[{bounds}]"

    def _add_pins(self, ports: list[str]) -> list[str]:
        widths = {name: len(port.bits) for name, port in self.netlist.ports.items()}
        groups = [[(name, 0) for name in word] for word in _words(ports, widths)]
        for name in (name for name in ports if not any((name, 0) in word for word in groups)):
            wires = [(name, position) for position in range(widths[name])]
            # An 8b/10b core often keeps its K flag above the byte.
            has_flag = len(wires) == 9 and 10 in widths.values()
            groups += [wires[:8], wires[8:]] if has_flag else [wires]
        pins = {self._expression(wires): wires for wires in groups}
        self.wires |= pins
        return list(pins)


def _words(ports: list[str], widths: Mapping[str, int]) -> list[list[str]]:
    """Single ports that are the bits of one word.

    >>> _words(ports := ["ki", *(f"{bit}i" for bit in "hgfedcba")], dict.fromkeys(ports, 1))
    [['ai', 'bi', 'ci', 'di', 'ei', 'fi', 'gi', 'hi']]
    """
    alike = defaultdict[tuple[str, str], dict[str, str]](dict)
    for name in (name for name in ports if widths[name] == 1):
        for at, letter in enumerate(name.lower()):
            alike[name[:at], name[at + 1 :]][letter] = name
    series = (
        (names, next((each for each in _SERIES if set(each) <= names.keys()), ""))
        for names in alike.values()
    )
    return [[names[letter] for letter in letters] for names, letters in series if letters]
