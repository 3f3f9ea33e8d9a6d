"""`runs` for one code: Z3 checks that every step keeps the invariant and the constraint.

For d and k the invariant is a range of run lengths at each state, which stays small for any k.
Other rules, and runs beside exempt symbols, go to the prover for any monitor.
"""

from bisect import bisect_left
from dataclasses import replace
from functools import cache
from math import inf

import z3

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.proofs.executor.paths import Path, failure_condition
from dkproof.proofs.machines.faults import bad_run
from dkproof.proofs.machines.moves import moves_of
from dkproof.proofs.machines.run_ranges import (
    START,
    Edges,
    Node,
    Range,
    Tightest,
    edges_of,
    open_runs,
    tightest,
)
from dkproof.proofs.machines.safety import prove_rules, search
from dkproof.proofs.tasks import Finding
from dkproof.spec.burst import Burst
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import LIMIT, Constraint
from dkproof.spec.monitor import Watch, watch
from dkproof.spec.rules import RunLengths

_NO_BOUND = -1
_ARGUMENTS = "run d k seen low high lead ones shortest longest trail next_low next_high"


def prove_runs(code: Code, constraint: Constraint | None = None) -> Finding:
    """Against the code's own constraint, or another."""
    if isinstance(code, AccumulatorCode) and constraint is None:
        # Imported here, since a table needs no numpy.
        from dkproof.proofs.machines.accumulator import prove_accumulator_runs

        return prove_accumulator_runs(code)
    constraint = constraint or code.constraint
    d, k, rules = constraint.d, constraint.k, constraint.rules_of("runs")
    try:
        edges = edges_of(tabulate(code.encoder), constraint.view)
    except TooManyStates as error:
        return bad_run(code, 2 * (k or d) + 64, rules) or Finding(Verdict.UNKNOWN, str(error))
    ranges = open_runs(edges)
    best = tightest(edges, ranges)
    if code.exempt(constraint.run_lengths):
        best, finding = _tightest_outside_marks(code, constraint, best), prove_rules(code, rules)
    elif invariant_holds(edges, ranges, {(d, k), (best.d or 0, best.k)}):
        others = [rule for rule in rules if rule != constraint.run_lengths]
        finding = prove_rules(code, others)
    else:
        unsure = "Z3 did not accept the invariant, and no input breaks a run"
        finding = bad_run(code, rules=rules) or Finding(Verdict.UNKNOWN, unsure)
    details = {"tightest": {"d": best.d, "k": "inf" if best.k is None else best.k}}
    return finding if finding.verdict is Verdict.UNKNOWN else replace(finding, details=details)


def _tightest_outside_marks(code: Code, constraint: Constraint, of_all: Tightest) -> Tightest:
    """An exempt run has a bounded length, so it cannot be what makes k infinite."""

    def holds(d: int, k: int | None) -> bool:
        rule = RunLengths(constraint.view, d, k)
        return search(moves, rule, code.exempt(rule))[0] is None

    try:
        moves = moves_of(code)
        k = of_all.k and bisect_left(range(of_all.k), True, key=lambda k: holds(0, k))
        top = LIMIT if of_all.k is None else of_all.k + 1
        d = bisect_left(range(1, top + 1), True, key=lambda d: not holds(d, None))
    except TooManyStates:
        return of_all
    return Tightest(None if d == top else d, k)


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
    # Z3 would take Ctrl-C for itself, and the run would go on.
    solver.set(ctrl_c=False)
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
