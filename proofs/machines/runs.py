"""`runs` for one code: Z3 checks that every step keeps the invariant and the constraint."""

from functools import cache
from math import inf

import z3

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.proofs.executor.paths import Path, failure_condition
from dkproof.proofs.machines.faults import bad_run
from dkproof.proofs.machines.run_ranges import (
    START,
    Edges,
    Node,
    Range,
    edges_of,
    open_runs,
    tightest,
)
from dkproof.proofs.tasks import Finding
from dkproof.spec.burst import Burst
from dkproof.spec.claims import Verdict
from dkproof.spec.monitor import Watch, watch

_NO_BOUND = -1
_ARGUMENTS = "run d k seen low high lead ones shortest longest trail next_low next_high"


def prove_runs(code: Code) -> Finding:
    d, k = code.constraint.d, code.constraint.k
    try:
        edges = edges_of(tabulate(code.encoder), code.constraint.view)
    except TooManyStates as error:
        return bad_run(code, bound=2 * (k or d) + 64) or Finding(Verdict.UNKNOWN, str(error))
    ranges = open_runs(edges)
    best = tightest(edges, ranges)
    details = {"tightest": {"d": best.d, "k": "inf" if best.k is None else best.k}}
    if invariant_holds(edges, ranges, {(d, k), (best.d or 0, best.k)}):
        return Finding(Verdict.PROVED, details=details)
    if fault := bad_run(code):
        return Finding(fault.verdict, fault.note, fault.counterexample, details=details)
    return Finding(Verdict.UNKNOWN, "Z3 did not accept the invariant, and no input breaks a run")


def invariant_holds(
    edges: Edges, ranges: dict[Node, Range], constraints: set[tuple[int, int | None]]
) -> bool:
    """Whether the ranges hold at the start, are kept by every step, and imply each constraint."""
    steps = {
        (int(node.seen_one), *_ends(ranges[node]), *shape, *_ends(ranges[target]))
        for node, moves in edges.items()
        for shape, target in moves
    }
    calls = (
        f"(fails run {' '.join(map(_numeral, (d, _NO_BOUND if k is None else k, *step)))})"
        for d, k in constraints
        for step in steps
    )
    # As text, because building thousands of terms through Python takes far longer than solving.
    solver = z3.SimpleSolver()
    solver.from_string(f"{_definition()} (declare-const run Int) (assert (or {' '.join(calls)}))")
    return ranges[START].low == 0 <= ranges[START].high and solver.check() == z3.unsat


def _step_keeps_invariant(path: Path) -> object:
    run, d, k, seen, low, high, lead, ones, shortest, longest, trail, next_low, next_high = (
        path.integers(_ARGUMENTS)
    )
    path.assume(low <= run, (high == _NO_BOUND) | (run <= high))
    sent = [Burst(lead)] if ones == 0 else [Burst(lead, 1)]
    if ones == 2:
        sent += [Burst(shortest, 1), Burst(longest, 1)]
    state, limit = Watch(run, seen == 1), None if k == _NO_BOUND else k
    for burst in [*sent, Burst(trail)]:
        if (following := watch(d, limit, state, burst)) is None:
            return False
        state = following
    return (next_low <= state.run) & ((next_high == _NO_BOUND) | (state.run <= next_high))


@cache
def _definition() -> str:
    arguments = " ".join(f"({name} Int)" for name in _ARGUMENTS.split())
    body = z3.simplify(failure_condition(_step_keeps_invariant)).sexpr()
    return f"(define-fun fails ({arguments}) Bool {body})"


def _ends(span: Range) -> tuple[int, int]:
    return span.low, _NO_BOUND if span.high == inf else int(span.high)


def _numeral(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"
