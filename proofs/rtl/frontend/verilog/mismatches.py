"""Where a simulator runs the source otherwise than synthesis builds it, and the proof reads it."""

from collections.abc import Iterable, Iterator

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.verilog.calls import Process
from dkproof.proofs.rtl.frontend.verilog.effects import written
from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.proofs.rtl.frontend.verilog.signals import Signals


class Mismatches:
    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._suspects: list[tuple[Node, str, set[int]]] = []
        """A process, a sentence with a gap for names, and the bits that are named if they vary."""
        self._clocked: list[tuple[Node, set[int]]] = []
        self._certain: list[tuple[Node, str, set[int]]] = []
        """Likewise, but these bits are named even if they are constant."""
        self._blocking: dict[int, Node] = {}
        self._assigned: dict[Node, list[int]] = {}

    def waits_for(self, block: Node, process: Process, listed: set[int]) -> None:
        missed = process.reads - listed - _blocking(process)
        self._suspects.append(
            (block, "has a sensitivity list that lacks {}; use always @*", missed)
        )

    def waits_for_all(self, block: Node, process: Process) -> None:
        """`@*` and `assign` do not wait for what a function reads behind their backs."""
        symbols = self._signals.symbols
        missed = {bit for bit in process.reads if symbols[bit] not in process.mentioned}
        text = "does not wake for {}, which only its function or task reads; pass it in"
        self._suspects.append((block, text, missed - _blocking(process)))

    def settles(self, block: Node, process: Process) -> None:
        self._assigned[block] = process.store.assigned_bits()
        early = process.reads & _blocking(process)
        self._suspects.append((block, "reads {} before it assigns it; swap the statements", early))

    def clocked(self, block: Node, process: Process) -> None:
        self._assigned[block] = process.store.assigned_bits()
        self._clocked.append((block, process.reads))
        self._blocking.update(dict.fromkeys(_blocking(process), block))

    def overrides(self, block: Node, bits: set[int]) -> None:
        if bits:
            text = "sets {} otherwise than an earlier initial block, and may run first; join them"
            self._certain.append((block, text, bits))

    def sentences(self, netlist: Netlist) -> list[str]:
        """Only of signals that can change, and that an output depends on."""
        suspects = [*filter(lambda s: s[2], self._suspects), *self._of_clocked(netlist)]
        varying = {*netlist.flip_flops, *(b for p in netlist.inputs.values() for b in p.bits)}
        certain = [*self._certain, *self._of_assertions()]
        live = _live(netlist) if suspects or certain else set()
        found = [
            f"The process at {self._signals.parsed.place_of(node)} {text.format(names)}."
            for node, text, bits in certain
            if (names := self._names(bits & live))
        ]
        for block, text, bits in suspects:
            names = self._names(bit for bit in bits & live if varying & netlist.cone([bit]))
            if names and not live.isdisjoint(self._assigned.get(block, bits)):
                place = self._signals.parsed.place_of(block)
                found.append(f"The process at {place} {text.format(names)}.")
        return list(dict.fromkeys(found))

    def _of_assertions(self) -> Iterator[tuple[Node, str, set[int]]]:
        for assertion in self._signals.assertions:
            own = self._signals.bits
            if bits := {bit for symbol in written(assertion) for bit in own.get(symbol, ())}:
                yield assertion, "assigns {} in an assertion, which synthesis drops; use if", bits

    def _of_clocked(self, netlist: Netlist) -> Iterator[tuple[Node, str, set[int]]]:
        for block, reads in self._clocked:
            assigned = self._assigned[block]
            if self._blocking:
                cone = netlist.cone(list(reads)) & self._blocking.keys()
                if racing := {bit for bit in cone if self._blocking[bit] is not block}:
                    yield (
                        block,
                        "races with another that assigns {} with = at the same edge; use <=",
                        racing,
                    )
            sound = [netlist.flip_flops.get(bit) for bit in assigned if bit not in netlist.faults]
            loaded = [f.reset_value for f in sound if f and f.reset_value > TRUE]
            if loads := netlist.cone(loaded) & reads:
                yield (
                    block,
                    "does not follow {} while its asynchronous reset lasts; use a constant",
                    loads,
                )

    def _names(self, bits: Iterable[int]) -> str:
        names = sorted({self._signals.symbols[bit].name for bit in bits})
        return ", ".join(names[:5]) + (" and more" if names[5:] else "")


def _blocking(process: Process) -> set[int]:
    return {key for key in process.store.entries if key > 0 and key % 2 == 0}


def _live(netlist: Netlist) -> set[int]:
    """The bits that the ports depend on, in any later cycle."""
    live, stack = set[int](), [bit for port in netlist.ports.values() for bit in port.bits]
    while stack:
        if (bit := stack.pop() & ~1) not in live:
            live.add(bit)
            stack += netlist.flip_flops.get(bit) or netlist.operands(bit)
    return live
