"""A netlist as a circuit with one step for each clock edge. What has no such model is refused."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.frontend.netlist import Bit, Netlist
from dkproof.proofs.rtl.frontend.pulses import Pulses
from dkproof.runtime.errors import InputError

_LATCH = "is a latch that holds on some input; only flip-flops can hold state here"
_PULSE = "has an asynchronous reset that can pulse within a cycle, which has no model here"


class Feed(NamedTuple):
    """What drives an input port."""

    needs: list[Bit]
    """The design's bits that it reads in the same cycle."""
    value: Callable[[], Word]


class Lowering:
    def __init__(
        self,
        netlist: Netlist,
        circuit: Circuit,
        clock: str | None,
        zero_init: bool,
        keep_initial: bool = True,
    ) -> None:
        """Without `keep_initial`, flip-flops lose their declared initial values. A ROM has none."""
        self._netlist, self._circuit = netlist, circuit
        self._clock, self._zero_init = clock, zero_init
        self._starts = netlist.starts if keep_initial else {}
        self._literals: dict[Bit, int] = {0: FALSE, 1: TRUE}
        self._feeds: dict[Bit, tuple[Feed, int]] = {}
        self._faults: dict[int, str] = {}
        """The free literals of bits that have no model. A constant beside one may yet remove it."""
        self._used: set[int] = set()
        self._open_latches: list[int] = []
        self._pulses = Pulses(netlist, circuit, self._literal)
        self.doubts: dict[int, str] = {}
        """Free literals for what depends on timing, with the refusal if a fault rests on one."""
        self.latches: list[int] = []
        self.bit_of: dict[int, Bit] = {}
        """The flip-flop behind each of those, by its uninverted literal."""
        self.edges: dict[int, Bit] = {}
        """A flip-flop for each edge of the clock that is used: 1 is rising and 0 is falling."""
        self.unset: dict[Bit, int] = {}
        """For each flip-flop with no initial value, the literal that gives it one in cycle 0."""
        self.initialised: dict[int, str] = {}
        """The name of each of `latches` whose start is declared, or comes from `zero_init`."""

    def connect(self, feeds: Mapping[str, Feed]) -> None:
        for name, port in self._netlist.inputs.items():
            for position, bit in enumerate(port.bits):
                if self._netlist.is_driven(bit):
                    raise InputError(f"the design drives its input {self._netlist.describe(bit)}")
                if name in feeds:
                    self._feeds[bit] = feeds[name], position

    def fix(self, bits: Iterable[Bit], literals: Word) -> None:
        self._literals.update(zip(bits, literals, strict=True))

    def word(self, bits: Iterable[Bit]) -> Word:
        return [self._literals[bit] if bit < 0 else self._use(self._literal(bit)) for bit in bits]

    def known(self, bit: Bit) -> int | None:
        """The literal of a bit that is already part of the circuit."""
        literal = self._literals.get(bit, -1)
        return literal if literal & ~1 in self._used else None

    def close(self) -> None:
        """Give each flip-flop that has been read its next value."""
        while self._open_latches:
            bit = self.bit_of[latch := self._open_latches.pop()]
            self._check_clock(bit)
            (following,) = self.word([self._netlist.flip_flops[bit].following])
            self._circuit.drive(latch ^ (self._starts.get(bit) == "1"), following)

    def _use(self, literal: int) -> int:
        """Refuse it if it follows a fault."""
        stack = [literal]
        while stack:
            if (node := stack.pop() & ~1) in self._faults:
                raise InputError(self._faults[node])
            if node not in self._used:
                self._used.add(node)
                self._open_latches += [node] * (node in self.bit_of)
                stack += self._circuit.fanins[node >> 1] or ()
        return literal

    def _literal(self, bit: Bit) -> int:
        """The literal of a bit that may be inverted."""
        if (plain := bit & ~1) not in self._literals:
            self._lower(plain)
        return self._literals[plain] ^ (bit & 1)

    def _lower(self, root: Bit) -> None:
        # An explicit stack, since a chain of gates can be longer than Python's.
        stack, path = [root], dict[Bit, None]()
        literals, fanins = self._literals, self._netlist.fanins
        while root not in literals:
            bit = stack[-1]
            if bit in literals:
                stack.pop()
                continue
            gate = fanins[bit >> 1]
            if gate and (a := gate[0] & ~1) in literals and (b := gate[1] & ~1) in literals:
                literals[bit] = self._circuit.both(
                    literals[a] ^ gate[0] & 1, literals[b] ^ gate[1] & 1
                )
                path.pop(bit, None)
            elif bit in path:
                literals[bit] = self._build(bit)
                del path[bit]
            else:
                path[bit] = None
                needs = (gate[0] & ~1, gate[1] & ~1) if gate else self._needs(bit)
                stack += needs
                if again := path.keys() & needs:
                    self._cut(list(path)[list(path).index(again.pop()) :])
                    stack, path = [root], {}

    def _cut(self, loop: list[Bit]) -> None:
        """A signal that only passes itself on is a latch. A glitch may load it with anything."""
        netlist = self._netlist
        wire, *others = (bit for bit in loop if not netlist.fanins[bit >> 1])
        if others or wire not in netlist.wires or netlist.inverts_itself(wire):
            raise self._loop(loop)
        self._pulses.opaque.add(wire)
        self._literals[wire] = self._doubt(wire, _LATCH)
        self._literals[wire] = self._literal(netlist.wires[wire])

    def _doubt(self, bit: Bit, why: str) -> int:
        self.doubts[literal := self._circuit.free()] = f"{self._netlist.describe(bit)} {why}"
        return literal

    def _loop(self, bits: list[Bit]) -> InputError:
        netlist = self._netlist
        named = [bit for bit in bits if bit in netlist.owners] or self._fed_by(set(bits))
        cause = "the design and [drive] form" if self._feeds.keys() & bits else "the design has"
        through = ", ".join(list(dict.fromkeys(map(netlist.describe, named)))[:4])
        return InputError(f"{cause} a combinational loop, through {through}")

    def _fed_by(self, bits: set[Bit]) -> list[Bit]:
        """The named bits that only pass one of these on."""
        return [bit for bit in self._netlist.owners if self._netlist.source(bit) & ~1 in bits]

    def _needs(self, bit: Bit) -> list[Bit]:
        if bit in self._feeds:
            return self._feeds[bit][0].needs
        operands = () if bit in self._netlist.faults else self._netlist.operands(bit)
        return [operand & ~1 for operand in operands]

    def _build(self, bit: Bit) -> int:
        netlist, circuit = self._netlist, self._circuit
        if bit in self._feeds:
            feed, position = self._feeds[bit]
            return feed.value()[position]
        if bit in netlist.faults:
            subject = f"{netlist.describe(bit)} " if bit in netlist.owners else ""
            self._faults[literal := circuit.free()] = subject + netlist.faults[bit]
            return literal
        if bit in netlist.wires:
            return self._literal(netlist.wires[bit])
        if flip_flop := netlist.flip_flops.get(bit):
            stored = self._pulses.unreset[bit] = self._stored(bit)
            if flip_flop.reset and (pulse := self._pulses.of(flip_flop.reset)):
                stored = circuit.choose(pulse, self._doubt(bit, _PULSE), stored)
            # An asynchronous reset acts on the output in its own cycle.
            reset, value = map(self._literal, flip_flop[2:])
            return circuit.choose(reset, value, stored)
        literal = circuit.free()
        if self._clock and bit in netlist.ports[self._clock].bits:
            clock = netlist.describe(bit)
            self._faults[literal] = f"the clock {clock} is used as data, which has no model here"
        return literal

    def _stored(self, bit: Bit) -> int:
        circuit, start = self._circuit, self._starts.get(bit)
        latch = circuit.latch(TRUE if start == "1" else FALSE)
        self.latches.append(latch)
        self.bit_of[latch & ~1] = bit
        if start or self._zero_init:
            self.initialised[latch] = self._netlist.name_of(bit)
        if start:
            return latch
        self.unset[bit] = FALSE if self._zero_init else circuit.free()
        return circuit.either(latch, circuit.both(circuit.first_cycle, self.unset[bit]))

    def _check_clock(self, bit: Bit) -> None:
        netlist = self._netlist
        if self._clock is None:
            raise InputError(f"the key clock is missing: {netlist.describe(bit)} is a flip-flop")
        own, clock = netlist.flip_flops[bit].clock, netlist.ports[self._clock].bits[0]
        if (inverted := self._literal(own) ^ self._literal(clock)) > TRUE:
            source = netlist.source(own)
            named = [] if source & ~1 in netlist.owners else self._fed_by({source & ~1})
            other = netlist.describe(named[0] if named else source & ~1)
            raise InputError(
                f"{netlist.describe(bit)} is clocked by {other}, not by "
                f"{self._clock}; a design with several clocks, or a gated one, has no model here"
            )
        self.edges[inverted ^ 1] = bit
        if len(self.edges) > 1:
            both = " and ".join(map(netlist.describe, self.edges.values()))
            raise InputError(f"{both} use opposite edges of {self._clock}, which is two clocks")
