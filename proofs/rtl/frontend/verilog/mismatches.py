"""Where a simulator runs the source otherwise than synthesis builds it, and the proof reads it."""

from collections.abc import Iterator

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.verilog.calls import Process
from dkproof.proofs.rtl.frontend.verilog.effects import named
from dkproof.proofs.rtl.frontend.verilog.gates import X
from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.proofs.rtl.frontend.verilog.signals import Signals

Finding = tuple[Node, str, set[int]]
"""A process, a sentence with a gap for names, and the bits that are named if they matter."""


class Mismatches:
    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._targets: list[Finding] = []
        self._operands: list[Finding] = []
        """These bits matter only if they vary."""
        self._clocked: dict[Node, Process] = {}
        self._assigned: dict[Node, set[int]] = {}
        self._late: set[int] = set()
        """The bits that change only after those that `=` and a plain `assign` drive."""
        self._testers: list[Node] = []
        """The member that made each of `Gates.tests`."""

    def waits_for(self, block: Node, process: Process, listed: set[int]) -> None:
        missed = process.reads - listed - _blocking(process)
        self._operands.append(
            (block, "has a sensitivity list that lacks {}; use always @*", missed)
        )

    def waits_for_all(self, block: Node, process: Process) -> None:
        """`@*` and `assign` do not wait for what a function reads behind their backs."""
        symbols = self._signals.symbols
        missed = {bit for bit in process.reads if symbols[bit] not in process.mentioned}
        text = "does not wake for {}, which only its function or task reads; pass it in"
        self._operands.append((block, text, missed - _blocking(process)))

    def starts(self, block: Node, process: Process, events: Node) -> None:
        """`always @` first runs at a change. In SystemVerilog, a declaration's value is none."""
        signals, own = self._signals, _blocking(process)
        wakers = {signals.symbols[bit] for bit in process.reads - own}
        wakers = wakers or (named(events) & signals.bits.keys()) - {*map(signals.symbols.get, own)}
        is_new = signals.parsed.file_of(block.location).suffix.lower() == ".sv"
        if all(is_new and w.kind.name == "Variable" and w.initializer is not None for w in wakers):
            text = "does not run at the start, which leaves {} at x; use always_comb or assign"
            self._targets.append((block, text, self._assigned[block]))

    def settles(self, block: Node, process: Process) -> None:
        self._runs(block, process)
        self._late.update(process.lags)
        early = process.reads & _blocking(process)
        self._operands.append((block, "reads {} before it assigns it; swap the statements", early))
        if process.sees_functions:
            stale = process.reads & process.lags.keys()
            self._operands.append((block, "does not wake for its own <= to {}; use =", stale))

    def clocked(self, block: Node, process: Process) -> None:
        self._runs(block, process)
        self._clocked[block] = process

    def _runs(self, block: Node, process: Process) -> None:
        self._assigned[block] = {*process.store.assigned_bits()}
        text = "assigns {} with a delay that outlasts a later assignment; give them one delay"
        self._targets.append((block, text, process.overtaken))
        self.delays(block, process.lags)

    def delays(self, member: Node, lags: dict[int, set[float]]) -> None:
        """A delay of one unit, or of up to 1 ns, is only there to put events in order."""
        if long := {bit: max(own) for bit, own in lags.items() if max(own) > 1}:
            base = member.parentScope.containingInstance.definition.timeScale.base
            nanoseconds = base.magnitude.value * 1000.0 ** (3 - base.unit.value)
            text = "delays {}, and the proof takes that for less than a cycle; remove the delay"
            self._targets.append((member, text, {b for b in long if long[b] * nanoseconds > 1}))
        self._late.update(lags if member.kind.name == "ContinuousAssign" else ())

    def overrides(self, block: Node, bits: set[int]) -> None:
        text = "sets {} otherwise than an earlier initial block, and may run first; join them"
        self._targets.append((block, text, bits))

    def after(self, member: Node) -> None:
        self._testers += [member] * (len(self._signals.gates.tests) - len(self._testers))

    def sentences(self, netlist: Netlist) -> list[str]:
        """Only of signals that an output depends on."""
        live, inputs = _live(netlist), {b for port in netlist.inputs.values() for b in port.bits}
        varying = inputs | netlist.flip_flops.keys()
        findings = [*self._targets]
        text = "assigns {} in an assertion, which synthesis drops; use if"
        findings += [(a, text, self._signals.written_by(a)) for a in self._signals.assertions]
        findings = [(node, text, bits & live) for node, text, bits in findings]
        findings += [
            (block, text, {bit for bit in bits & live if varying & netlist.cone([bit])})
            for block, text, bits in (*self._operands, *self._of_clocked(netlist))
            if bits and live & self._assigned.get(block, bits)
        ]
        findings += self._of_tests(netlist, live, inputs)
        found = {}
        for node, text, bits in findings:
            if names := sorted({self._signals.symbols[bit].name for bit in bits}):
                gap = ", ".join(names[:5]) + (" and more" if names[5:] else "")
                found[
                    f"The process at {self._signals.parsed.place_of(node)} {text.format(gap)}."
                ] = 0
        return list(found)

    def _of_tests(self, netlist: Netlist, live: set[int], inputs: set[int]) -> Iterator[Finding]:
        """A simulator has an x or z where a bit is undefined, and an x in a register at first."""
        tests, names = self._signals.gates.tests, self._signals.symbols.keys()
        text = "looks for x or z in {}, which silicon never has; test what causes it"
        for member, (result, bit, unknown) in zip(self._testers, tests, strict=False):
            cone = netlist.cone([bit] * (result in live), ever=True) - inputs - {0}
            unset = unknown == X and cone & netlist.flip_flops.keys() - netlist.starts.keys()
            if unset or any(not (netlist.is_driven(b) or netlist.operands(b)) for b in cone):
                yield member, text, {bit} & names or netlist.cone([bit]) & names

    def _of_clocked(self, netlist: Netlist) -> Iterator[Finding]:
        blocking = {bit: block for block, p in self._clocked.items() for bit in _blocking(p)}
        for block, process in self._clocked.items():
            cone = netlist.cone(process.reads if blocking else ()) & blocking.keys()
            text = "races with another that assigns {} with = at the same edge; use <="
            yield block, text, {bit for bit in cone if blocking[bit] is not block}
            own = {b: f for b in self._assigned[block] if (f := netlist.flip_flops.get(b))}
            loaded = [f.reset_value for bit, f in own.items() if bit not in netlist.faults]
            text = "does not follow {} while its asynchronous reset lasts; use a constant"
            yield block, text, netlist.cone(loaded) & process.reads
            text = "is clocked late, by the delay or <= of {}; copy a clock with a plain assign"
            yield block, text, netlist.cone(f.clock for f in own.values()) & self._late
            resets = [f.reset for bit, f in own.items() if len(process.lags.get(bit, ())) > 1]
            text = "may land a delayed value after {} has reset it; give each <= one delay"
            yield block, text, netlist.cone(resets) & netlist.flip_flops.keys()


def changed_signals(built: Netlist, simulated: Netlist) -> list[str]:
    """Those that matter, and have other logic or another initial value in a simulator."""
    ours, theirs = _shapes(built), _shapes(simulated)
    starts = {simulated.owners.get(bit): start for bit, start in simulated.starts.items()}
    changed = [
        built.describe(bit)
        for bit in sorted(_live(built) & built.owners.keys())
        if ours[owner := built.owners[bit]] != theirs.get(owner)
        or built.starts.get(bit) not in (None, starts.get(owner))
    ]
    return list(dict.fromkeys(changed))


def _shapes(netlist: Netlist) -> dict[tuple[str, int], object]:
    """For each named bit, a hash of the gates from other named bits to it."""
    hashes: list[int] = []

    def shape(bit: int) -> int:
        return hashes[bit >> 1] ^ bit & 1

    for node, pair in enumerate(netlist.fanins):
        leaf = netlist.owners.get(2 * node, (node == 0,))
        hashes.append(hash(frozenset(map(shape, pair)) if pair else leaf))
    return {
        owner: (
            bit in netlist.faults,
            *map(shape, netlist.flip_flops.get(bit) or netlist.operands(bit)),
        )
        for bit, owner in netlist.owners.items()
    }


def _blocking(process: Process) -> set[int]:
    return {key for key in process.store.entries if key > 0 and key % 2 == 0}


def _live(netlist: Netlist) -> set[int]:
    return netlist.cone((bit for port in netlist.ports.values() for bit in port.bits), ever=True)
