"""A netlist as a circuit with one step for each clock edge. What has no such model is refused."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.kernel.reading.netlist import Bit, Driver, Netlist
from dkproof.spec.errors import InputError

# For each kind of flip-flop, the pins that act without a clock edge.
_FLIP_FLOPS = {"$dff": (), "$aldff": ("ALOAD", "AD")}
_GATES = {"$buf": "A", "$_NOT_": "A", "$_AND_": "AB", "$pmux": "ABS", "$anyseq": ""}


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
        self._literals: dict[Bit, int] = {"0": FALSE, "1": TRUE}
        self._feeds: dict[Bit, tuple[Feed, int]] = {}
        self._open_latches: list[tuple[int, Bit]] = []
        self.latches: list[int] = []
        self.edges: dict[int, Bit] = {}
        """A flip-flop for each edge of the clock that is used: 1 is rising and 0 is falling."""
        self.unset: dict[Bit, int] = {}
        """For each flip-flop with no initial value, the literal that gives it one in cycle 0."""
        self.initialised: dict[int, str] = {}
        """The name of each of `latches` whose start is declared, or comes from `zero_init`."""

    def connect(self, feeds: Mapping[str, Feed]) -> None:
        for name, port in self._netlist.inputs.items():
            for position, bit in enumerate(port.bits):
                if bit in self._netlist.drivers:
                    raise InputError(f"the design drives its input {self._netlist.describe(bit)}")
                if name in feeds:
                    self._feeds[bit] = feeds[name], position

    def fix(self, bits: Iterable[Bit], literals: Word) -> None:
        self._literals.update(zip(bits, literals, strict=True))

    def word(self, bits: Iterable[Bit]) -> Word:
        return [self._circuit.free() if bit in ("x", "z") else self._lower(bit) for bit in bits]

    def known(self, bit: Bit) -> int | None:
        """The literal of a bit that is already part of the circuit."""
        return self._literals.get(bit)

    def close(self) -> None:
        """Give each flip-flop that has been read its next value."""
        while self._open_latches:
            latch, bit = self._open_latches.pop()
            cell = self._netlist.drivers[bit]
            self._check_clock(bit, cell)
            self._circuit.drive(latch, self._overridden(cell, self._pin(cell, "D")))

    def _lower(self, root: Bit) -> int:
        # An explicit stack, since a chain of gates can be longer than Python's.
        stack, path = [root], dict[Bit, None]()
        while root not in self._literals:
            bit = stack[-1]
            if bit in self._literals:
                stack.pop()
            elif bit in path:
                self._literals[bit] = self._build(bit)
                del path[bit]
            else:
                path[bit] = None
                for need in self._needs(bit):
                    if need in path:
                        raise self._loop(list(path)[list(path).index(need) :])
                    if need not in ("x", "z"):
                        stack.append(need)
        return self._literals[root]

    def _loop(self, bits: list[Bit]) -> InputError:
        named = [self._netlist.describe(bit) for bit in bits if bit in self._netlist.owners]
        cause = "the design and [drive] form" if self._feeds.keys() & bits else "the design has"
        through = ", ".join(list(dict.fromkeys(named))[:4])
        return InputError(f"{cause} a combinational loop, through {through}")

    def _needs(self, bit: Bit) -> list[Bit]:
        describe = self._netlist.describe
        if bit in self._feeds:
            return self._feeds[bit][0].needs
        if self._clock and bit in self._netlist.ports[self._clock].bits:
            raise InputError(f"the clock {describe(bit)} is used as data, which has no model here")
        if bit in self._netlist.contested:
            raise InputError(f"{describe(bit)} has more than one driver")
        if (cell := self._netlist.drivers.get(bit)) is None:
            return []
        pins = _GATES.get(cell.kind, _FLIP_FLOPS.get(cell.kind))
        if pins is None and "latch" in cell.kind.lower():
            raise InputError(f"{describe(bit)} is a latch; only flip-flops can hold state here")
        if pins is None:
            raise InputError(f"{describe(bit)} comes from a {cell.kind}, which has no model here")
        return [need for pin in pins for need in _bits_on(cell, pin)]

    def _build(self, bit: Bit) -> int:
        circuit = self._circuit
        if bit in self._feeds:
            feed, position = self._feeds[bit]
            return feed.value()[position]
        cell = self._netlist.drivers.get(bit)
        if cell is None or cell.kind == "$anyseq":
            return circuit.free()
        if cell.kind in _FLIP_FLOPS:
            return self._overridden(cell, self._stored(bit))
        if cell.kind == "$pmux":
            return self._one_of(cell)
        if cell.kind == "$_AND_":
            return circuit.both(self._pin(cell, "A"), self._pin(cell, "B"))
        return self._pin(cell, "A") ^ (cell.kind == "$_NOT_")

    def _pin(self, cell: Driver, pin: str) -> int:
        return self.word(_bits_on(cell, pin))[0]

    def _one_of(self, cell: Driver) -> int:
        """Where cases that were declared parallel overlap and disagree, the result is undefined."""
        circuit = self._circuit
        cases = list(zip(*(self.word(_bits_on(cell, pin)) for pin in "SB"), strict=True))
        one = circuit.some(circuit.both(chosen, value) for chosen, value in cases)
        zero = circuit.some(circuit.both(chosen, value ^ 1) for chosen, value in cases)
        unless_one = circuit.both(zero ^ 1, self._pin(cell, "A"))
        return circuit.choose(one, circuit.either(zero ^ 1, circuit.free()), unless_one)

    def _stored(self, bit: Bit) -> int:
        circuit, start = self._circuit, self._starts.get(bit)
        latch = circuit.latch(TRUE if start == "1" else FALSE)
        self._open_latches.append((latch, bit))
        self.latches.append(latch)
        if start in ("0", "1") or self._zero_init:
            self.initialised[latch] = self._netlist.name_of(bit)
        if start in ("0", "1"):
            return latch
        self.unset[bit] = FALSE if self._zero_init else circuit.free()
        return circuit.either(latch, circuit.both(circuit.first_cycle, self.unset[bit]))

    def _overridden(self, cell: Driver, value: int) -> int:
        """An asynchronous reset acts on the output in its own cycle, and on the next state."""
        if cell.kind == "$dff":
            return value
        active = self._pin(cell, "ALOAD") ^ cell.polarity("ALOAD") ^ 1
        return self._circuit.choose(active, self._pin(cell, "AD"), value)

    def _check_clock(self, bit: Bit, cell: Driver) -> None:
        netlist = self._netlist
        source, edge = netlist.clock_of(cell)
        if self._clock is None:
            raise InputError(f"the key clock is missing: {netlist.describe(bit)} is a flip-flop")
        if [source] != netlist.ports[self._clock].bits:
            raise InputError(
                f"{netlist.describe(bit)} is clocked by {netlist.describe(source)}, not by "
                f"{self._clock}; a design with several clocks, or a gated one, has no model here"
            )
        self.edges[edge] = bit
        if len(self.edges) > 1:
            both = " and ".join(map(netlist.describe, self.edges.values()))
            raise InputError(f"{both} use opposite edges of {self._clock}, which is two clocks")


def _bits_on(cell: Driver, pin: str) -> list[Bit]:
    """The bits of a pin that bear on this bit of the output."""
    bits = cell.pins[pin]
    if pin in ("ALOAD", "S"):
        return bits
    return bits[cell.position :: len(cell.pins.get("Y") or cell.pins["Q"])]
