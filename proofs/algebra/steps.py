"""The steps that a mathematical argument is made of. Each raises `StepFailed` unless it holds."""

from collections.abc import Callable
from enum import StrEnum
from functools import cache, partial
from itertools import product
from typing import Any

import sympy
import z3

from dkproof.proofs.algebra.rational_functions import is_zero
from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.proofs.tasks import PROVED, Finding, Task
from dkproof.spec.claims import Verdict

Expression = Any

x, p = sympy.symbols("x p", positive=True)
"""x = 1/λ and the bias p. Both lie strictly between 0 and 1."""
d, j, k, m, i, t = sympy.symbols("d j k m i t", integer=True, nonnegative=True)

# These keep 0 < j < k−d and t < 2, so that a witness lies within every statement's range.
_SAMPLES = {d: (1, 2), j: (1, 2), k: (5, 7), t: (0, 1)}
_FRACTIONS = (sympy.Rational(2, 3), sympy.Rational(3, 7))


class StepFailed(Exception):
    def __init__(self, verdict: Verdict, note: str) -> None:
        super().__init__(note)
        self.finding = Finding(verdict, note)


def require(holds: object, failure: str) -> None:
    """An exact fact about given numbers. `failure` is its witness if it is false."""
    if not holds:
        raise StepFailed(Verdict.REFUTED, failure)


def identity(name: str, left: Expression, right: Expression) -> None:
    difference = sympy.sympify(left - right)
    symbols = sorted(difference.free_symbols, key=str)
    choices = [_SAMPLES.get(s, (2, 3) if s.is_integer else _FRACTIONS) for s in symbols]
    points = [dict(zip(symbols, map(sympy.S, values), strict=True)) for values in product(*choices)]
    # One exact value shows that the identity is about something, and guards the rewriting.
    if is_zero(difference):
        if difference.xreplace(points[0]).equals(0):
            return
        raise StepFailed(Verdict.UNKNOWN, f"{name} has no value at {points[0]}")
    for point in points:
        if (value := difference.subs(point)).is_finite and value.is_zero is False:
            where = ", ".join(f"{symbol} = {number}" for symbol, number in point.items())
            raise StepFailed(Verdict.REFUTED, f"{name} is off by {value} at {where}")
    raise StepFailed(Verdict.UNKNOWN, f"{name} was not shown")


@cache
def exact_sum(weight: Expression, power: Expression, first: Expression, last: Expression) -> Any:
    """Σ weight·power over i = first…last, by induction. It is empty if last = first − 1.

    The weight is linear in i, and the power is geometric in i.
    """
    ratio = sympy.powsimp(power.subs(i, i + 1) / power)
    before = power * (weight / (ratio - 1) - sympy.diff(weight, i) * ratio / (ratio - 1) ** 2)
    identity("the step of a sum", before.subs(i, i + 1) - before, weight * power)
    return before.subs(i, last + 1) - before.subs(i, first)


def lemma(statement: Callable[[Path], object], solver: z3.Solver | None = None) -> None:
    """A lemma for Z3. Its variables may stand for powers, so a failure is no counterexample."""
    if gap := find_gap(statement, solver=solver):
        raise StepFailed(Verdict.UNKNOWN, f"the lemma {statement.__name__} {gap.reason}")


def real_lemma(statement: Callable[[Path], object]) -> None:
    """A lemma of polynomial inequalities, for which Z3 has a complete procedure."""
    lemma(statement, z3.Tactic("qfnra-nlsat").solver())


class Flaw(StrEnum):
    """What kind of erratum a claim is."""

    MISPRINT = "misprint"
    """False as printed, where the paper elsewhere has it right."""
    AMBIGUITY = "ambiguity"
    """It has two readings, and only one of them works."""
    OMISSION = "omission"
    """Nothing is false, but a case is left out."""
    ROUNDING = "rounding"
    """A figure is cut off, where others in its table are rounded."""
    FIGURE = "figure"
    """A computed figure is off in its last digit."""


def erratum(kind: Flaw, witness_holds: object, witness: str, remark: str = "") -> Finding:
    """An erratum is a claim too. If its witness does not hold, it is refuted."""
    require(witness_holds, f"the witness fails: {witness}")
    note = f"Witness: {witness}." + (f" {kind.capitalize()}: {remark}" if remark else "")
    return Finding(Verdict.ERRATUM, note, details={"kind": kind.value})


Argument = Callable[[], Finding | None]


def _conclude(argument: Argument) -> Finding:
    try:
        return argument() or PROVED
    except StepFailed as failure:
        return failure.finding


class Section:
    """The claims under one heading, in the order of their definition."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.tasks: list[Task] = []

    def add(
        self, name: str, place: str, statement: str, scope: str, method: str, argument: Argument
    ) -> None:
        attempt = partial(_conclude, argument)
        self.tasks.append(Task(name, statement, scope, method, attempt, place, self.title))

    def claim(
        self, name: str, place: str, scope: str, method: str = "sympy", *, says: str
    ) -> Callable[[Argument], Argument]:
        def register(argument: Argument) -> Argument:
            self.add(name, place, says, scope, method, argument)
            return argument

        return register
