"""`runs` and `decodable` for an accumulator code, from three lemmas on its own step functions.

The step    From every state with x up to a bound for its phase and run, each data bit gives such
            a state again, keeps the constraint, and loses no bit of x. Every state is tried.
The drain   From every such state, data of zeros brings x to 0. Every state is tried.
The carry   The decoder's sum, plus x, is the data. Z3 proves this in `carry.py`.

Data waits in the decoder only while some x > 0 would carry into it. The data that leaves this x
ends in as many zeros as there are bits waiting. So the drain bounds the decoder's delay.
"""

from math import ceil

import numpy as np

from dkproof.impl.accumulator.drain import States
from dkproof.impl.accumulator.reach import Place
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.proofs.machines.carry import carry_gap
from dkproof.proofs.machines.faults import ReplayFailed, broken_rule, refuted
from dkproof.proofs.tasks import Finding
from dkproof.spec.bits import common_prefix
from dkproof.spec.claims import Verdict

_REJECTED = -1


def prove_accumulator_runs(code: AccumulatorCode) -> Finding:
    if line := code.reach.too_long:
        return broken_rule(code, code.rules, line.data)
    if not _step_holds(code):
        return Finding(Verdict.UNKNOWN, "the bounds on x are not kept by the step")
    details = {}
    if code.constraint.k is not None:
        details["tightest"] = {"d": code.constraint.d, "k": max(p.run for p in code.reach.lines)}
    return Finding(Verdict.PROVED, details=details, method="every state")


def prove_accumulator_decodable(code: AccumulatorCode, data_bits: int = 1) -> Finding:
    """For a decoder that settles up to so many data bits at once."""
    if code.drain is None or not _step_holds(code):
        return Finding(Verdict.UNKNOWN, "it rests on the bounds on x, which come with runs")
    if code.delay is None:
        return _never_settled(code)
    if gap := carry_gap(code.steps, data_bits):
        return Finding(Verdict.UNKNOWN, gap)
    p, q = code.definition.p, code.definition.q
    details = {"delay": code.delay, "look_ahead": ceil(code.delay * q / p)}
    return Finding(Verdict.PROVED, details=details, method="z3, every state")


def _step_holds(code: AccumulatorCode) -> bool:
    most = {place: line.most for place, line in code.reach.lines.items()}
    exact, wider = (States(code.definition, code.steps.x_bits + more, most) for more in (0, 1))
    rule, d = code.constraint.run_lengths, code.constraint.d
    # The monitor's state after a one. A line's first bit is a one, which it accepts at the start.
    _, *seen_one = rule.step(rule.start, 1) or ()
    moves = [
        [rule.step((run, *seen_one), bit) for bit in (0, 1)] for run in range(rule.tops[0] + 1)
    ]
    next_run = np.array([[to[0] if to else _REJECTED for to in pair] for pair in moves], np.int32)
    for data in 0, 1:
        after, one = exact.send(data)
        run = next_run[exact.run, one.astype(np.int8)]
        if not (
            (run != _REJECTED)
            & (after.forced == exact.forced(run))
            & (after.x >= 0)
            & (after.x <= exact.most[exact.next_phase, run])
            & (after.x == wider.send(data)[0].x)
        ).all():
            return False
    return Place(0, d) in most and code.encoder.start == (0, (0, 0)) and code.encode("")[0] == "1"


def _never_settled(code: AccumulatorCode) -> Finding:
    """While x is not 0, data that is less by one gives the same line."""
    data = code.slowest_message()
    other = f"{int(data, 2) - 1:0{len(data)}b}"
    line, other_line = (code.encoding().feed(bits) for bits in (data, other))
    if line != other_line:
        raise ReplayFailed(f"{code.name} tells {data} from {other}")
    note = (
        f"these two differ at data bit {len(common_prefix([data, other]))}, and give one line for "
        "as long as the first goes on with zeros and the second with ones"
    )
    details, shared = {"other_output": code.encode(other)}, (0, len(line))
    return refuted(
        code, note, data, code.encode(data), other_input=other, mark=shared, details=details
    )
