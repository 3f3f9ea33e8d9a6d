"""Invariant:  Inv(start),  Inv(s) ∧ step(s, i, s') → Inv(s') ∧ ¬bad(s, i)  ⊢  Safe(C, bad).

Here Inv is a union of regions, each given by clauses. Z3 is asked for a step that breaks the
rule, and must find that there is none. Source: Floyd, "Assigning meanings to programs".
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Literal, NamedTuple

import z3

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.data import Data
from dkproof.runtime.processes import SecondsLeft

_REGIONS_A_QUERY = 100
_CONFLICTS_A_GUESS = 20_000

Cube = tuple[int, ...]
"""The states in which all these literals of a model's latches are true."""
Equality = tuple[int, int]
"""Two literals that are equal: a latch, and a constant or another latch."""


class ClausalInvariant(NamedTuple):
    """The states in which all these equalities hold, and that lie in none of these cubes."""

    equalities: Sequence[Equality]
    blocked_cubes: Sequence[Cube]
    successors: Sequence[int]
    """The regions that a step from here is said to lead to. This only keeps the queries small."""

    def holds_start(self) -> bool:
        # Every latch starts at 0, so a literal is true at the start if it is odd.
        equal = all(a % 2 == b % 2 for a, b in self.equalities)
        return equal and not any(
            all(literal % 2 for literal in cube) for cube in self.blocked_cubes
        )


class Clauses(Data, frozen=True, tag="clauses", tag_field="kind"):
    engine: Literal["abc pdr", "state search"]
    regions: Sequence[ClausalInvariant]


def check_clauses(
    model: Model, bad: int, regions: Sequence[ClausalInvariant], seconds_left: SecondsLeft
) -> Iterator[bool]:
    """The invariant is: in one of these regions. It is certified if every answer is true."""
    latches = {0, *dict(model.latches)}
    yield all(
        x & ~1 in latches
        for r in regions
        for part in (*r.equalities, *r.blocked_cubes)
        for x in part
    )
    yield any(region.holds_start() for region in regions)
    gates = gate_clauses(model)

    def holds_from(first: int, context: z3.Context | None = None) -> bool:
        batch, query = regions[first : first + _REGIONS_A_QUERY], Query(model, gates)
        query.start_in(batch)
        for number in {number for region in batch for number in region.successors}:
            query.require(model[bad], *query.ways_to_miss(regions[number]))
        return query.impossible(seconds_left, context)

    # Two queries at a time. Z3 works outside Python's lock, and each thread needs its own context.
    firsts = range(0, len(regions), _REGIONS_A_QUERY)
    beside = z3.Context() if len(firsts) > 1 else None
    for index in range(0, len(firsts), 2):
        ours, *theirs = firsts[index : index + 2]
        with ThreadPoolExecutor(1) as thread:
            others = [thread.submit(holds_from, first, beside) for first in theirs]
            answers = [holds_from(ours), *(other.result() for other in others)]
        yield all(answers)


@cache
def _text(literal: int) -> str:
    """As DIMACS writes it."""
    return f"{'-' * (literal & 1)}{literal // 2 + 1}"


def _term(literal: int) -> z3.BoolRef:
    """Z3 names a variable of DIMACS by its number."""
    variable = z3.Bool(literal // 2 + 1)
    return z3.Not(variable) if literal & 1 else variable


def gate_clauses(model: Model) -> list[str]:
    clauses = [[1]]
    for gate, a, b in model.gates:
        clauses += [gate ^ 1, a], [gate ^ 1, b], [gate, a ^ 1, b ^ 1]
    return [" ".join(map(_text, clause)) for clause in clauses]


class Query:
    """Clauses about one step of a model."""

    def __init__(self, model: Model, gates: list[str]) -> None:
        self._nodes, self._clauses = model.size, list(gates)
        self._following = {0: 0, **dict(model.latches)}
        self._broken, self._entered = cache(self._breaks), cache(self._enters)

    def _fresh(self) -> int:
        self._nodes += 1
        return 2 * self._nodes - 2

    def _after(self, literal: int) -> int:
        return self._following[literal & ~1] ^ (literal & 1)

    def require(self, *some: int) -> None:
        self._clauses.append(" ".join(map(_text, some)))

    def start_in(self, regions: Sequence[ClausalInvariant]) -> None:
        shared = set(regions[0].equalities).intersection(*(region.equalities for region in regions))
        choices = [self._fresh() for _ in regions]
        self.require(*choices)
        for pair in shared:
            self._equate(0, *pair)
        for chosen, region in zip(choices, regions, strict=True):
            for pair in region.equalities:
                if pair not in shared:
                    self._equate(chosen ^ 1, *pair)
            for cube in region.blocked_cubes:
                self.require(chosen ^ 1, *(literal ^ 1 for literal in cube))

    def _equate(self, unless: int, a: int, b: int) -> None:
        if b < 2:
            self.require(unless, a ^ b ^ 1)
        else:
            self.require(unless, a, b ^ 1)
            self.require(unless, a ^ 1, b)

    def ways_to_miss(self, region: ClausalInvariant) -> list[int]:
        """Literals, each of which implies that the step ends outside the region."""
        return [*map(self._broken, region.equalities), *map(self._entered, region.blocked_cubes)]

    def _breaks(self, pair: Equality) -> int:
        a, b = map(self._after, pair)
        if b < 2:
            return a ^ b
        self._equate((broken := self._fresh()) ^ 1, a, b ^ 1)
        return broken

    def _enters(self, cube: Cube) -> int:
        entered = self._fresh()
        for literal in cube:
            self.require(entered ^ 1, self._after(literal))
        return entered

    def confirmed(
        self, guesses: Sequence[Equality], seconds_left: SecondsLeft
    ) -> Iterator[Equality]:
        """Those that follow from the clauses. Each helps with the ones after it."""
        solver = self._solver(seconds_left, None)
        solver.set(max_conflicts=_CONFLICTS_A_GUESS)
        term = cache(_term)
        for a, b in guesses:
            seconds_left()
            ways = [[term(a), term(b ^ 1)], [term(a ^ 1), term(b)]]
            if all(solver.check(*way) == z3.unsat for way in ways):
                solver.add(z3.Or(ways[0]), z3.Or(ways[1]))
                yield a, b

    def _solver(self, seconds_left: SecondsLeft, context: z3.Context | None) -> z3.Solver:
        solver = z3.SolverFor("QF_FD", context)
        # Only the main thread, which has the default context, may handle signals.
        solver.set(ctrl_c=context is None)
        solver.set(timeout=min(int(seconds_left() * 1000) + 10, 2**31 - 1))
        # These queries are easy, and simplifying them first costs more than it saves.
        solver.set(elim_vars=False, probing=False, subsumption=False, scc=False)
        header = f"p cnf {self._nodes} {len(self._clauses)}\n"
        solver.from_string(header + " 0\n".join([*self._clauses, ""]))
        return solver

    def impossible(self, seconds_left: SecondsLeft, context: z3.Context | None) -> bool:
        solver = self._solver(seconds_left, context)
        answer = solver.check()
        # Z3 catches Ctrl-C itself.
        if answer == z3.unknown and "interrupt" in solver.reason_unknown():
            raise KeyboardInterrupt
        seconds_left()
        return bool(answer == z3.unsat)
