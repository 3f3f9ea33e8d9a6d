"""`latency`, `gapless` and assertions again, on the plain bits of one run."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.replay.run import Run


class Breach(NamedTuple):
    cycle: int
    sentence: str


def first_breach(goal: str, run: Run) -> Breach | None:
    cycles = [cycle for cycle in run.judge.cycles if cycle.assumed]
    if goal == "latency":
        return _late(run.system, cycles)
    return _gap(run.system, cycles) if goal == "gapless" else _false(goal, run, cycles)


def _false(goal: str, run: Run, cycles: Sequence[Cycle]) -> Breach | None:
    harness = run.system.harness
    holds, high = harness.conditions[goal].literal, harness.resets.high.literal
    values = Simulator(Model(harness.circuit, [holds, high]))
    for now, cycle in enumerate(cycles):
        values.step(run.inputs[now])
        if not values[holds] and (values[high] or not cycle.in_reset):
            when = ", while the reset is high" * values[high]
            return Breach(now, f"the assertion {goal.removeprefix('assert.')} is false{when}")
    return None


def _gap(system: System, cycles: Sequence[Cycle]) -> Breach | None:
    overlapping, state = system.harness.interface.overlapping, 0
    steady, begun, gap = True, False, None
    for now, cycle in enumerate(cycles):
        if system.acceptor and cycle.port_offered:
            if (rows := system.acceptor.read(state, cycle.word, bool(cycle.port_last))) is None:
                return None
            state = rows[-1].target if cycle.port_take else state
        on_offer = cycle.port_offered if overlapping else cycle.supplied
        steady &= bool(cycle.in_reset or (on_offer and cycle.out_ready and cycle.enabled))
        word = cycle.shown if overlapping else cycle.sent
        if begun and not word and gap is None:
            gap = now
        at_its_end = cycle.ended or cycle.last or cycle.over or cycle.closing
        if steady and gap is not None and (word or overlapping or not at_its_end):
            return Breach(gap, "the output has a gap, though input has always been on offer")
        begun |= bool(word)
        if cycle.restart and not overlapping:
            steady, begun, gap = True, False, None
    return None


def _late(system: System, cycles: Sequence[Cycle]) -> Breach | None:
    reference, interface = system.reference, system.harness.interface
    assert reference and interface.sign_off.latency
    least = 1 if interface.output.count else len(system.harness.wires.sent)
    clock, fresh, fed = 0, True, False
    for now, cycle in enumerate(cycles):
        if fresh:
            state, made, sent, judged = 0, len(reference.opening), 0, True
            # Up to which bit the frame was owed, when, and if it was owed to its very end.
            debts = deque[tuple[int, int, bool]]()
        closed = bool(cycle.ended or (fed and cycle.last))
        debts.append((made - (0 if closed else reference.states[state].early), clock, closed))
        if cycle.offered and not fed and judged:
            rows = reference.read(state, cycle.word, bool(cycle.last))
            judged = rows is not None
            if rows and (cycle.take or len(cycle.sent) > made - sent):
                made, state, fed = made + sum(len(r.output) for r in rows), rows[-1].target, True
        sent, fed = min(made, sent + len(cycle.sent)), fed and not cycle.take
        clock += cycle.enabled and cycle.out_ready
        debts = deque(debt for debt in debts if debt[0] - sent >= (1 if debt[2] else least))
        fresh, judged = bool(cycle.restart), judged and not cycle.over
        if judged and not fresh and debts and clock - debts[0][1] >= interface.sign_off.latency:
            bit = f"{'data' if system.requirements.decoding else 'channel'} bit {sent}"
            return Breach(now, f"{bit} is owed, and has not gone out within the latency")
    return None
