"""`always` and `initial`: from what a process assigns to the logic that synthesis builds."""

from itertools import combinations

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.calls import Process
from dkproof.proofs.rtl.frontend.verilog.drivers import Drive, Drivers, Write
from dkproof.proofs.rtl.frontend.verilog.expressions import DELAY
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, X
from dkproof.proofs.rtl.frontend.verilog.mismatches import Mismatches
from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.proofs.rtl.frontend.verilog.statements import DROPPED
from dkproof.proofs.rtl.frontend.verilog.store import Store
from dkproof.proofs.rtl.frontend.verilog.variables import REFERENCES

_SET_AND_RESET = "has both an asynchronous set and an asynchronous reset, which has no model here"
_ODD_RESET = (
    "is assigned at the edge of an asynchronous reset, but not reset; that has no model here"
)


class Processes:
    def __init__(self, signals: Signals, drivers: Drivers, mismatches: Mismatches) -> None:
        self._signals, self._drivers, self._mismatches = signals, drivers, mismatches
        self._gates, self._refusal = signals.gates, signals.parsed.refusal

    def start(self, declarations: list[tuple[Node, Node]], blocks: list[Node]) -> None:
        """Find the initial values: first those of (variable, expression), then those of blocks."""
        process = Process(self._signals, is_initial=True)
        # An assignment or a port may or may not have acted yet, but a tied net is always tied.
        for bit, (first, *others) in self._drivers.drives.items():
            is_tied = first in (Drive(TRUE, FALSE), Drive(TRUE, TRUE)) and not others
            is_net = self._signals.symbols[bit].kind.name == "Net"
            process.blanks[bit] = first.value if is_tied and is_net else X
        for symbol, expr in declarations:
            process.save(self._signals.bits[symbol], process.value(expr))
        store, setters, clashes = process.store, dict[int, Node](), set[int]()
        for block in blocks:
            changes = {}
            with self._signals.excused(block):
                changes = store.attempt(process.run, block.body)[1]
            again = [k for k, new in changes.items() if k in setters and store.entries[k] != new]
            self._mismatches.overrides(block, {key & ~1 for key in again})
            clashes.update(key & ~1 for key in again if not _is_built_after(block, setters[key]))
            setters.update(dict.fromkeys(changes, block))
            store.fork(TRUE, changes, {})
        for bit in store.assigned_bits():
            assigned, value = store.final(bit)
            known = assigned == TRUE and value <= TRUE and bit not in clashes
            self._drivers.initial[bit] = value if known else X
            if value in self._gates.faults:
                self._drivers.initial[bit] = value

    def add(self, block: Node) -> None:
        """Any kind of `always`."""
        body = _only_statement(block.body)
        if block.procedureKind.name in ("AlwaysComb", "AlwaysLatch"):
            self._mismatches.waits_for_all(block, self._combinational(block, block.body, True))
        elif body.kind.name == "Timed":
            self._timed(block, body.timing, body.stmt)
        elif body.kind.name in DROPPED:
            self._signals.assertions[body] = None
        else:
            raise self._refusal(block, "an always that does not begin with @")

    def _timed(self, block: Node, timing: Node, body: Node) -> None:
        if timing.kind.name == "ImplicitEvent":
            self._mismatches.waits_for_all(block, process := self._combinational(block, body))
            self._mismatches.starts(block, process, body)
            return
        events = list(timing.events) if timing.kind.name == "EventList" else [timing]
        if any(event.kind.name != "SignalEvent" for event in events):
            raise self._refusal(timing, *DELAY)
        edges = {event.edge.name for event in events}
        if edges <= {"PosEdge", "NegEdge"}:
            self._clocked(block, events, body)
        elif edges & {"PosEdge", "NegEdge", "BothEdges"} or any(e.iffCondition for e in events):
            raise self._refusal(timing, "a list of events that has both edges and levels")
        else:
            listed = Process(self._signals)
            for event in events:
                if event.expr.kind.name in (*REFERENCES, "Concatenation"):
                    listed.value(event.expr)
            process = self._combinational(block, body)
            self._mismatches.waits_for(block, process, listed.reads)
            self._mismatches.starts(block, process, timing)

    def _combinational(self, block: Node, body: Node, is_comb: bool = False) -> Process:
        process = Process(self._signals)
        process.sees_functions = is_comb
        process.run(body)
        for bit in process.store.assigned_bits():
            assigned, value = process.store.final(bit)
            if assigned != FALSE:
                # Where it is not assigned, it is a latch.
                self._drivers.drives[bit].append(
                    Drive(TRUE, self._gates.choose(assigned, value, bit))
                )
        self._mismatches.settles(block, process)
        return process

    def _clocked(self, block: Node, events: list[Node], body: Node) -> None:
        gates, outside = self._gates, Process(self._signals)
        edges = [
            outside.without_effects(event.expr, outside.defined)[0] ^ (event.edge.name == "NegEdge")
            for event in events
        ]
        process = Process(self._signals, clock=edges[0] if len(edges) == 1 else FALSE)
        changes = process.store.attempt(process.run, body)[1]
        # The clock is the one edge that the body does not test.
        clocks = {edge for edge in edges if len(edges) == 1 or edge & ~1 not in process.reads}
        if len(clocks) != 1:
            what = "a process whose edges are not one clock and the resets that it tests"
            raise self._refusal(block, what)
        (clock,) = clocks
        resets = [edge for edge in edges if edge != clock]
        wakes = gates.some(resets)
        for event, edge in zip(events, edges, strict=True):
            if edge == clock:
                guard = event.iffCondition
                wakes = gates.either(wakes, process.truth(guard) if guard else TRUE)
            elif event.iffCondition is not None:
                raise self._refusal(event, "iff on a reset")
        process.store.fork(wakes, changes, {})
        outcomes = [self._under_reset(body, active, resets) for active in resets]
        for bit in process.store.assigned_bits():
            write = Write(clock, *process.store.final(bit))
            if values := [self._reset_value(bit, *outcome) for outcome in outcomes]:
                write = self._with_resets(bit, write, list(zip(resets, values, strict=True)))
            if write.when != FALSE:
                self._drivers.writes[bit].append(write)
        self._drivers.flip_flops.update(process.delays)
        process.reads -= {edge & ~1 for edge in resets}
        self._mismatches.clocked(block, process)

    def _with_resets(self, bit: int, write: Write, loads: list[tuple[int, int]]) -> Write:
        """Of two resets that load different values, one must be tied off."""
        gates, symbol = self._gates, self._signals.symbols[bit]
        pairs = combinations(loads, 2)
        if clash := gates.some(gates.both(a, b) for (a, x), (b, y) in pairs if x != y):
            name = f"{symbol.name} ({self._signals.parsed.place_of(symbol)})"
            fault = gates.fault(f"{name} {_SET_AND_RESET}")
            write = write._replace(value=gates.choose(clash, fault, write.value))
        for reset, value in loads:
            if value != bit:
                value = gates.choose(reset, value, write.reset_value) if write.reset else value
                reset = gates.either(reset, write.reset)
                write = write._replace(reset=reset, reset_value=gates.defined(value))
        return write

    def _under_reset(self, body: Node, active: int, resets: Bits) -> tuple[Store, set[int]]:
        """What the body does under this reset alone, and the bits that `if (reset)` has last."""
        process, usual = Process(self._signals), set[int]()
        for edge in resets:
            process.save([edge & ~1], [int(edge == active) ^ edge & 1])
        for statement in _statements(body):
            is_reset = self._is_reset(process, statement, active)
            changes = process.store.attempt(process.run, statement)[1]
            process.store.fork(TRUE, changes, {})
            bits = {key & ~1 for key in changes}
            usual = usual | bits if is_reset else usual - bits
        return process.store, usual

    def _is_reset(self, process: Process, statement: Node, active: int) -> bool:
        """Whether it is an `if`, and takes a branch that tests the reset."""
        branch, taken, tested = _only_statement(statement), FALSE, False
        while taken == FALSE and branch is not None and branch.kind.name == "Conditional":
            taken = process.without_effects(branch, process.condition)
            probe = Process(self._signals)
            probe.condition(branch)
            tested = active & ~1 in probe.reads
            branch = branch.ifFalse and _only_statement(branch.ifFalse)
        return taken == TRUE and tested

    def _reset_value(self, bit: int, outcome: Store, usual: set[int]) -> int:
        """The bit itself, if the reset leaves it alone. Only the usual form may load a signal."""
        assigned, value = outcome.final(bit)
        if assigned == FALSE:
            return bit
        if assigned != TRUE or not (bit in usual or value <= TRUE or value == bit):
            self._gates.faults[bit] = _ODD_RESET
        return value


def _is_built_after(block: Node, earlier: Node) -> bool:
    """Synthesis takes a module's initial blocks in turn, but may put off a generate block's."""
    in_one_module = block.parentScope.containingInstance is earlier.parentScope.containingInstance
    inside = f"{block.hierarchicalPath}.".startswith(f"{earlier.hierarchicalPath}.")
    return in_one_module and inside


def _statements(body: Node) -> list[Node]:
    """Those at the top of a process, if each can be run by itself, and otherwise the whole."""
    inner = body.body if body.kind.name == "Block" and body.blockSymbol is None else body
    return list(inner.list) if inner.kind.name == "List" else [body]


def _only_statement(statement: Node) -> Node:
    """Behind any `begin` and `end`, and leaving declarations aside."""
    kind = statement.kind.name
    if kind == "Block" and statement.blockKind.name == "Sequential":
        return _only_statement(statement.body)
    if kind == "List":
        inner = [s for s in statement.list if s.kind.name not in (*DROPPED, "VariableDeclaration")]
        return _only_statement(inner[0]) if len(inner) == 1 else statement
    return statement
