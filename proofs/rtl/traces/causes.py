"""What a fault needs in order to show, and faults of the same claim that need something else.

A search stops at one counterexample, so a wrong table would hide a fault in a gap, and either would
hide one at the end of a frame. Short random runs look for one of each kind.
"""

from enum import Enum
from itertools import cycle
from random import Random

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.counterexamples import Fault, explain
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.stimulus import offer, random_word

MOST_OTHERS = 3
_MOST_WORK = 2_000_000
"""In steps of one gate. The judge's share of a cycle counts as `_GATES_OF_THE_JUDGE`."""
_GATES_OF_THE_JUDGE = 1000
_LONGEST_TRIAL = 2000
_SPARE_CYCLES = 16


class Cause(Enum):
    DATA = ""
    END = "the end of a frame"
    POWER_UP = "a value at power-up: the same words pass if the flip-flops start otherwise"
    RESET = "a later reset, or input during one: the same run passes after a plain reset"
    TIMING = "a gap or a stall: the same words pass at full speed"
    HISTORY = (
        "an earlier frame, a gap or a stall: the same frame passes as the first, at full speed"
    )


def cause_of(fault: Fault) -> Cause:
    """Found by trying the faulty frame's words again, under easier conditions."""
    harness = fault.run.system.harness
    early = fault.run.judge.cycles[fault.event.cycle].in_reset
    if early or fault.event.bad in WAITS or fault.event.cycle > _LONGEST_TRIAL:
        return Cause.DATA
    unset = list(harness.lowering.unset.values())
    own = {literal: fault.run.inputs[0].get(literal, 0) for literal in unset}
    if harness.interface.sign_off.resets_again and _passes_after_plain_reset(fault, own):
        return Cause.RESET
    if _passes(fault, own):
        return Cause.HISTORY if fault.frame.number else Cause.TIMING
    if any(start != own and _passes(fault, start) for start in _uniform(unset)):
        return Cause.POWER_UP
    at_end = fault.run.judge.cycles[fault.event.cycle].ended
    return Cause.END if at_end and _passes(fault, own, ends=False) else Cause.DATA


def _uniform(literals: list[int]) -> list[Inputs]:
    return [dict.fromkeys(literals, value) for value in (0, 1)]


def _passes_after_plain_reset(fault: Fault, start: Inputs) -> bool:
    run, faulty = Run(fault.run.system), fault.run
    cycles = zip(faulty.inputs[: fault.event.cycle + 1], faulty.judge.cycles, strict=False)
    judged = [inputs for inputs, cycle in cycles if not cycle.in_reset]
    for inputs in [start] * run.system.harness.interface.reset_cycles + judged:
        run.step(inputs)
    return bool(judged) and fault.event.bad.goal not in run.judge.events


def _passes(fault: Fault, start: Inputs, ends: bool = True) -> bool:
    """Whether the design gets as far with that frame, with no gap or stall, and no fault."""
    system, frame, goal = fault.run.system, fault.frame, fault.event.bad.goal
    harness, run, random = system.harness, Run(system), Random(0)
    width, ends = len(harness.wires.word), ends and frame.complete
    words = [frame.shown[at : at + width] for at in range(0, len(frame.shown), width)]
    steady = {choice: 1 for choice in harness.choices if choice != harness.frames.skips.literal}
    taken = sent = 0
    for _ in range(fault.event.cycle + _SPARE_CYCLES):
        if taken < len(words):
            word = words[taken], ends and taken + 1 == len(words)
        else:
            word = random_word(system, run.judge.state, random, 0.5, ends=False)
        run.step({**start, **steady, **offer(harness.source, *word)})
        now = run.judge.cycles[-1]
        taken, sent = taken + now.port_take, sent + len(now.sent)
        if goal in run.judge.events:
            return False
        enough = fault.event.bad is BadState.WRONG_BIT and sent >= len(frame.sent)
        if enough or now.restart or (now.ended and now.over):
            return True
    return sent >= len(frame.sent)


def other_faults(fault: Fault, cause: Cause) -> list[tuple[Fault, Cause]]:
    """The shortest that was seen of each other kind. It is a sample, and may miss some."""
    system, goal, random = fault.run.system, fault.event.bad.goal, Random(0)
    work = _MOST_WORK // (len(system.model.gates) + _GATES_OF_THE_JUDGE)
    found: dict[tuple[BadState, Cause], Fault] = {}
    # The chance of no stall, and of a word that ends its frame.
    for unstalled, ends in cycle([(1, 0), (0.6, 0), (1, 0.5), (0.6, 0.3)]):
        if work <= 0:
            break
        run = _random_run(system, goal, random, unstalled, ends, work)
        work -= len(run.inputs)
        event = run.judge.events.get(goal)
        if event and event.bad not in WAITS and (other := explain(run, event)):
            work -= 2 * len(run.inputs)
            kind = event.bad, cause_of(other)
            if kind not in found or other.event.cycle < found[kind].event.cycle:
                found[kind] = other
    shown = {(fault.event.bad, cause)}
    # A fault that needs a gap shows in a later frame too.
    if cause in (Cause.TIMING, Cause.HISTORY) or (fault.event.bad, Cause.TIMING) in found:
        shown.add((fault.event.bad, Cause.HISTORY))
    if cause is Cause.HISTORY:
        shown.add((fault.event.bad, Cause.TIMING))
    return [(found[kind], kind[1]) for kind in found if kind not in shown][:MOST_OTHERS]


def _random_run(
    system: System, goal: str, random: Random, unstalled: float, ends: float, cycles: int
) -> Run:
    run, ones, words = Run(system), random.choice([0.5, 0.9, 0.1]), 0
    most = max(4, random.choice([8, 32]) // len(system.harness.wires.word))
    ends *= system.harness.interface.framed
    while words < most and len(run.inputs) < cycles and goal not in run.judge.events:
        run.simulate_randomly(random, ones, unstalled, random.random() < ends)
        # A design that has stopped must not use up the budget.
        words += run.judge.cycles[-1].port_take or len(run.inputs) % 64 == 0
    return run
