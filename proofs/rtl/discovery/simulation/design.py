"""A netlist as one Python function. Bit n of each integer that it handles belongs to lane n."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.frontend.lowering import Lowering
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import IDENTIFIER
from dkproof.proofs.rtl.model.manifest.expressions import BUILT_INS

_WIDEST_INTERNAL = 10
_MOST_INTERNALS = 48

Planes = Sequence[int]
Step = Callable[[Planes, Planes, int], tuple[Planes, Planes]]
"""From the latches, the inputs and a 1 in every lane, to the next latches and what is watched."""


class Pin(NamedTuple):
    """A signal, or the part of a port that has a job of its own."""

    signal: str
    positions: range


def in_expression(name: str) -> str:
    plain = re.fullmatch(rf"({IDENTIFIER}(\[[0-9]+\])*\.)*{IDENTIFIER}", name)
    return name if plain and name not in BUILT_INS else f"\\{name} "


class Design:
    """Undefined bits are 0 here, and so is a flip-flop with no initial value."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist, self.clock = netlist, next(iter(netlist.clocks), None)
        self.pins: dict[str, Pin] = {}
        """By their names, as an expression writes them."""
        ports = [name for name, port in netlist.ports.items() if not netlist.carries_clock(port)]
        self.inputs = self._add_ports([name for name in ports if name in netlist.inputs])
        self.outputs = self._add_ports([name for name in ports if name not in netlist.inputs])
        circuit = Circuit()
        lowering = Lowering(netlist, circuit, self.clock, False)
        lowering.connect({})
        literals = {name: [circuit.free() for _ in self.pins[name][1]] for name in self.inputs}
        for name, word in literals.items():
            lowering.fix(self._bits(name), word)
        fed = [literal for word in literals.values() for literal in word]
        literals |= {name: [*lowering.word(self._bits(name))] for name in self.outputs}
        lowering.close()
        internals = self._internals(lowering, literals)
        self.internals, literals = list(internals), literals | internals
        watched = [literal for word in literals.values() for literal in word]
        self.places, self.watched = {}, 0
        """Where each pin is among the planes that a step gives, lowest bit first."""
        for name, word in literals.items():
            self.places[name] = slice(self.watched, self.watched + len(word))
            self.watched += len(word)
        self._circuit, self._literals = circuit, literals
        self._model = model = Model(circuit, watched)
        self.gates, self.step = len(model.gates), _compiled(model, fed, watched)
        self.latches = len(model.latches)
        """The first tells cycle 0 from the others, and is no flip-flop of the design."""
        declared = {model[latch] & ~1 for latch in lowering.initialised if latch in model}
        self.initialised = [latch in declared for latch, _ in model.latches]

    def width(self, name: str) -> int:
        return len(self.pins[name].positions)

    def part(self, name: str, low: int, width: int) -> str:
        """An expression for some bits of a pin."""
        signal, positions = self.pins[name]
        indices = self.netlist.signals[signal].indices
        if width == len(indices):
            return in_expression(signal)
        first, last = indices[positions[low]], indices[positions[low + width - 1]]
        return in_expression(signal) + (f"[{last}:{first}]" if width > 1 else f"[{first}]")

    @cached_property
    def flags(self) -> list[str]:
        return [name for name in self.outputs if self.width(name) == 1]

    def follows_at_once(self, output: str, source: str) -> bool:
        """Whether gates alone lead from an input to an output."""
        seen, pending = set(), list(self._literals[output])
        while pending:
            if (node := pending.pop() & ~1) not in seen:
                seen.add(node)
                pending += self._circuit.fanins[node >> 1] or ()
        return not seen.isdisjoint(self._literals[source])

    def is_stored(self, source: str) -> bool:
        """Whether gates lead from an input to any flip-flop."""
        model = self._model
        reached = {model[literal] >> 1 for literal in self._literals[source]}
        for gate, a, b in model.gates:
            if a >> 1 in reached or b >> 1 in reached:
                reached.add(gate >> 1)
        return any(following >> 1 in reached for _, following in model.latches)

    def is_stream_ready(self, pin: str) -> bool:
        """If ports on both sides are called ready and none valid, it may mean that data is."""
        ports = [*self.inputs, *self.outputs]
        mirrored = any(flag in Meaning.STREAM_READY for flag in self.flags)
        has_valid = any(port in Meaning.STREAM_VALID for port in ports)
        return pin in Meaning.STREAM_READY and (has_valid or not mirrored)

    def _bits(self, name: str) -> list[int]:
        signal, positions = self.pins[name]
        return [self.netlist.signals[signal].bits[position] for position in positions]

    def _add_ports(self, names: list[str]) -> list[str]:
        ten_bits = any(len(port.bits) == 10 for port in self.netlist.ports.values())
        added = []
        for name in names:
            width = len(self.netlist.ports[name].bits)
            # An 8b/10b core often keeps its K flag above the byte.
            for positions in [range(8), range(8, 9)] if width == 9 and ten_bits else [range(width)]:
                self.pins[""] = Pin(name, positions)
                added.append(self.part("", 0, len(positions)))
                self.pins[added[-1]] = self.pins.pop("")
        return added

    def _internals(self, lowering: Lowering, ports: dict[str, list[int]]) -> dict[str, list[int]]:
        """Narrow signals, which may say when a word moves if no port does."""
        seen, found = {tuple(word) for word in ports.values()}, dict[str, list[int]]()
        signals = self.netlist.signals
        for name in sorted(signals, key=lambda name: (name.count("."), len(signals[name].bits))):
            word = [lowering.known(bit) or 0 for bit in signals[name].bits]
            fits = len(word) <= _WIDEST_INTERNAL and min(word, default=0) > 1
            if fits and tuple(word) not in seen and name == in_expression(name):
                seen.add(tuple(word))
                self.pins[name], found[name] = Pin(name, range(len(word))), word
            if len(found) == _MOST_INTERNALS:
                break
        return found


def _compiled(model: Model, fed: list[int], watched: list[int]) -> Step:
    """The function's text has only names and numbers of our own, and nothing from the design."""
    scope: dict[str, Step] = {}
    exec("\n    ".join(_lines(model, fed, watched)), scope)
    return scope["step"]


def _lines(model: Model, fed: list[int], watched: list[int]) -> Iterator[str]:
    # A gate of two inverted inputs is kept inverted, as an OR, which saves two operations.
    inverted: set[int] = set()

    def is_plain(literal: int) -> bool:
        return bool(literal & 1) == (literal >> 1 in inverted)

    def value(literal: int) -> str:
        return f"n{literal >> 1}" + ("" if is_plain(literal) else "^ones")

    def listed(texts: Iterator[str]) -> str:
        return "(" + "".join(f"{text}," for text in texts) + ")"

    yield "def step(state, inputs, ones):"
    undefined = [0, *(model[literal] for literal in set(model.inputs) - set(fed))]
    yield "".join(f"n{literal >> 1}=" for literal in undefined) + "0"
    yield listed(f"n{latch >> 1}" for latch, _ in model.latches) + "=state"
    yield listed(f"n{model[literal] >> 1}" for literal in fed) + "=inputs"
    for gate, *pair in model.gates:
        a, b = sorted(pair, key=is_plain, reverse=True)
        left, right = f"n{a >> 1}", f"n{b >> 1}"
        if not is_plain(a):
            inverted.add(gate >> 1)
            yield f"n{gate >> 1}={left}|{right}"
        else:
            yield f"n{gate >> 1}={left}&{right}" + ("" if is_plain(b) else f"^{left}")
    following = listed(value(following) for _, following in model.latches)
    yield f"return {following},{listed(value(model[literal]) for literal in watched)}"
