"""All that drives each bit, and what it comes to when there is more than one."""

from collections import defaultdict
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.netlist import FlipFlop, Netlist
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, X
from dkproof.proofs.rtl.frontend.verilog.signals import Signals

CONTESTED = "has more than one driver"

_PULLS = {"Tri0": FALSE, "Tri1": TRUE}
_SUPPLIES = {"Supply0": FALSE, "Supply1": TRUE}
# The value that wins on a wired net.
_WIRED = {"WAnd": FALSE, "TriAnd": FALSE, "WOr": TRUE, "TriOr": TRUE}
_PLAIN = {"Wire", "Tri", "UWire"}


class Drive(NamedTuple):
    """A continuous assignment, a gate or a combinational process."""

    when: int
    """It is z otherwise."""
    value: int
    has_strength: bool = False


class Write(NamedTuple):
    """A clocked process."""

    clock: int
    when: int
    value: int
    reset: int = FALSE
    reset_value: int = FALSE


class Drivers:
    def __init__(self, signals: Signals) -> None:
        self._signals, self._gates = signals, signals.gates
        self.drives = defaultdict[int, list[Drive]](list)
        self.writes = defaultdict[int, list[Write]](list)
        self.pulls = defaultdict[int, set[str]](set)
        self.initial: dict[int, int] = {}
        self.ports: list[tuple[int, int]] = []
        """Pairs of bits that a port connects, where they are not one net."""
        self.wires: dict[int, int] = {}
        self.flip_flops: dict[int, FlipFlop] = {}
        self._pulled: dict[int, Bits] = {}

    def join(self, inner: int, outer: int) -> None:
        """Make two bits one net, as a port between nets does, whichever way it points."""
        inner, outer = self._net(inner), self._net(outer)
        if inner != outer:
            self.wires[inner] = outer

    def _net(self, bit: int) -> int:
        while bit in self.wires:
            bit = self.wires[bit]
        return bit

    def resolve(self, external: set[int]) -> None:
        """Fill `wires` and `flip_flops`. The `external` bits may be driven from outside."""
        nets = defaultdict[int, list[int]](list)
        for bit in self._signals.symbols:
            nets[self._net(bit)].append(bit)
        ports = [(self._net(a), self._net(b)) for a, b in self.ports]
        kinds = {
            symbol: symbol.netType.netKind.name if symbol.kind.name == "Net" else "Wire"
            for symbol in self._signals.bits
        }
        clocks = {self._signals.symbols[bit]: w[0].clock for bit, w in self.writes.items()}
        for net, bits in nets.items():
            drives = [drive for bit in bits for drive in self.drives.get(bit, ()) if drive.when]
            if self._signals.symbols[net].kind.name == "Net":
                # LiteX may write one assignment several times.
                drives = list(dict.fromkeys(drives))
            if net in self.writes:
                self._resolve_writes(net, bool(drives))
                continue
            own = {kinds[self._signals.symbols[bit]] for bit in bits} - _PLAIN
            own.update(*(self.pulls.get(bit, ()) for bit in bits))
            if net in self.initial and not drives:
                self.wires[net] = self._gates.defined(self.initial[net])
            elif drives or (own and net not in external) or own & _SUPPLIES.keys():
                self._resolve_drives(net, drives, own)
            elif clock := clocks.get(self._signals.symbols[net]):
                # A part of a register that nothing writes keeps whatever it starts with.
                self.flip_flops[net] = FlipFlop(clock, net)
        self._spread_contests(ports)
        self.wires |= {result: FALSE for result, *_ in self._gates.tests}

    def _resolve_writes(self, bit: int, also_driven: bool) -> None:
        gates, writes = self._gates, self.writes[bit]
        first = writes[0]
        # The ports of a memory may be separate processes. Nothing says which of them wins.
        shared = self._signals.symbols[bit].type.isUnpackedArray and not any(
            write.reset for write in writes
        )
        if also_driven or (len(writes) > 1 and not shared):
            gates.faults[bit] = CONTESTED
            return
        value = gates.agreed((write.when, write.value) for write in writes)
        following = gates.choose(gates.some(write.when for write in writes), value, bit)
        self.flip_flops[bit] = FlipFlop(first.clock, following, first.reset, first.reset_value)

    def _resolve_drives(self, net: int, drives: list[Drive], kinds: set[str]) -> None:
        gates, kind = self._gates, min(kinds, default="Wire")
        drives += [Drive(TRUE, _SUPPLIES[kind])] if kind in _SUPPLIES else []
        if len(kinds) > 1 or kind not in ("Wire", *_PULLS, *_SUPPLIES, *_WIRED):
            gates.faults[net] = (
                f"is a net of type {' and '.join(sorted(kinds)).lower()}, which has no model here"
            )
        elif kinds and any(drive.has_strength for drive in drives):
            gates.faults[net] = "is resolved by its drivers' strengths, which have no model here"
        elif len(drives) > 1 and kind not in _WIRED and any(d.when == TRUE for d in drives):
            gates.faults[net] = CONTESTED
        else:
            if kind in _WIRED:
                wins = _WIRED[kind]
                value = (
                    gates.some(gates.both(d.when, d.value ^ wins ^ 1) for d in drives) ^ wins ^ 1
                )
            else:
                value = gates.agreed((drive.when, drive.value) for drive in drives)
            driven = gates.some(drive.when for drive in drives)
            self.wires[net] = gates.defined(gates.choose(driven, value, _PULLS.get(kind, X)))
            if kind in _PULLS:
                self._pulled[net] = [drive.value for drive in drives]

    def _spread_contests(self, ports: list[tuple[int, int]]) -> None:
        """In silicon a port is only a wire, so a short on one side of it is on the other too."""
        faults, neighbours = self._gates.faults, defaultdict[int, Bits](list)
        for a, b in ports:
            neighbours[a].append(b)
            neighbours[b].append(a)
        stack = [bit for bit in neighbours if faults.get(bit) == CONTESTED]
        while stack:
            others = [bit for bit in neighbours[stack.pop()] if bit not in faults]
            faults.update(dict.fromkeys(others, CONTESTED))
            stack += others

    def check(self, netlist: Netlist) -> None:
        """Find the faults that show only once every wire is known."""
        faults = self._gates.faults
        for net, values in self._pulled.items():
            if self._gates.floating & netlist.cone(values):
                faults[net] = "is pulled up or down, and gets its z from a variable; use assign"
        for bit, writes in self.writes.items():
            if len(writes) > 1 and len({netlist.source(write.clock) for write in writes}) > 1:
                faults[bit] = "is written on several clocks, which have no model here"
