"""Behind a refuted `balance`, a loop of words on which the design's running sum drifts for ever."""

from collections.abc import Sequence
from itertools import product

from dkproof.proofs.machines.drift import Drift
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.spec.rules import Swing

_MOST_CYCLES = 300
_LONGEST_PERIOD = 16
_MOST_SPARE = 3
_ROUNDS = 8


def drift_after(system: System, trace: Sequence[Inputs]) -> Drift | None:
    """None unless repeating the trace's last cycles shows one. A frame would end the sum."""
    rules = [rule for rule in system.requirements.rules if isinstance(rule, Swing)]
    if not rules or system.harness.interface.framed or len(trace) > _MOST_CYCLES:
        return None
    # The last words of the trace may never have reached the line.
    for period, spare in product(range(1, _LONGEST_PERIOD), range(_MOST_SPARE)):
        head = trace[: len(trace) - spare]
        if period + spare < len(trace) and (
            drift := _first_drift(system, rules[0], [*head, *[*head[-period:]] * _ROUNDS])
        ):
            return drift
    return None


def _first_drift(system: System, rule: Swing, trace: Sequence[Inputs]) -> Drift | None:
    run, data, total, level = Run(system), "", 0, 0
    visits: dict[tuple[Sequence[int], int], tuple[int, int]] = {}
    for inputs in trace:
        run.step(inputs)
        now = run.judge.cycles[-1]
        data += now.word * now.take
        for bit in now.sent:
            level = rule.level(level, int(bit))
            total += 1 if level else -1
        taken, before = visits.get((run.state, level), (0, total))
        if total != before and taken < len(data):
            return Drift(data[:taken], data[taken:], total - before)
        visits[run.state, level] = len(data), total
    return None
