"""When one DT reaches capacity: Lemma 1, Theorem 1, and Propositions 1 and 3.

A code reaches capacity exactly when each phrase has the probability x^length. Write p = x^a and
1−p = x^b. Then a·zeros + b·ones must be the phrase's length in every row of Table III.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from dkproof.impl.rates.best_bias import optimal_costs
from dkproof.proofs.algebra.steps import (
    Section,
    StepFailed,
    d,
    exact_sum,
    i,
    identity,
    lemma,
    require,
    x,
)
from dkproof.proofs.algebra.symbols import formulas
from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper import tables

section = Section("Optimality with one DT")


class Case(NamedTuple):
    """One line of Theorem 1, with the a and b of its bias."""

    applies: Callable[[Any, Any, Any], Any]
    costs: Callable[[Any], tuple[Any, Any]]


CASES = {
    1: Case(lambda d, k, j: j == 0 and k == d + 1, lambda d: (d + 2, d + 1)),
    2: Case(lambda d, k, j: j == 1 and k == d + 1, lambda d: (d + 1, d + 2)),
    3: Case(lambda d, k, j: j == 1 and d == 2 and k == 4, lambda d: (2, 3)),
    4: Case(lambda d, k, j: j == k - d and k == 2 * d + 1, lambda d: (1, d + 2)),
}


def _any_parameters(path: Path) -> tuple[Any, Any, Any]:
    path.runs(tables.sliding_word)
    d, k, j = path.integers("d k j")
    path.assume(d >= 0, d < k, j >= 0, j <= k - d)
    return d, k, j


def _row_fits(d: Any, k: Any, j: Any, i: Any, a: Any, b: Any) -> Any:
    word = tables.sliding_word(d, k, j, i)
    return a * word.zeros + b * word.ones == k - i + 1


def _decide(statement: Callable[[Path], object], claims_optimal: bool) -> None:
    """A counter-model counts only if the exact test on the whole table bears it out."""
    if (gap := find_gap(statement)) is None:
        return
    if gap.values:
        constraint, j = Constraint(gap.values["d"], gap.values["k"]), gap.values["j"]
        optimal = optimal_costs(constraint, j) is not None
        verb = "reaches" if optimal else "misses"
        require(optimal == claims_optimal, f"SS({j}) {verb} capacity for {constraint}")
    raise StepFailed(Verdict.UNKNOWN, f"the lemma {gap.reason}")


def _reaches_capacity(number: int) -> None:
    case = CASES[number]

    def every_row_fits(path: Path) -> object:
        (d, k, j), i = _any_parameters(path), path.integer("i")
        path.assume(bool(case.applies(d, k, j)), i >= 0, i <= k - d)
        return _row_fits(d, k, j, i, *case.costs(d))

    _decide(every_row_fits, claims_optimal=True)
    # x^a and x^b are a bias and its complement: 1 − H is their shortfall times something positive.
    constraint, factor = {
        3: ((2, 4), 1 + x**2),
        4: ((d, 2 * d + 1), exact_sum(1, x**i, 0, d)),
    }.get(number, ((d, d + 1), 1))
    a, b = case.costs(d)
    identity("1 − H", 1 - formulas.characteristic(x, *constraint), (1 - x**a - x**b) * factor)


def _misses_capacity(within: Callable[[Any, Any, Any], Any]) -> None:
    def some_row_fails(path: Path) -> bool:
        (d, k, j), (a, b) = _any_parameters(path), path.reals("a b")
        path.assume(bool(within(d, k, j)))
        # The three shortest phrases, the longest, and row j are enough.
        rows = [row for row in (k - d, k - d - 1, k - d - 2, 0, j) if row >= 0]
        return not all(_row_fits(d, k, j, row, a, b) for row in rows)

    _decide(some_row_fails, claims_optimal=False)


@section.claim(
    "proposition-1",
    "Proposition 1",
    "all d, d+2 ≤ k < ∞",
    "z3",
    says="Bit stuffing never gives the maxentropic phrase probabilities.",
)
def proposition_1() -> None:
    _misses_capacity(lambda d, k, j: j == 0 and k >= d + 2)


@section.claim(
    "proposition-3",
    "Proposition 3",
    "all d, d+2 ≤ k < ∞",
    "sympy, z3",
    says="Bit flipping is optimal exactly for (2,4).",
)
def proposition_3() -> None:
    _reaches_capacity(3)
    _misses_capacity(lambda d, k, j: j == 1 and k >= d + 2 and not CASES[3].applies(d, k, j))


@section.claim(
    "lemma-1",
    "Lemma 1",
    "all d",
    "sympy, z3",
    says="SS(d+1) reaches the capacity of (d,2d+1), at p = 1/λ.",
)
def lemma_1() -> None:
    _reaches_capacity(4)


def _unbounded_lengths(path: Path) -> bool:
    path.runs(tables.unbounded_phrase)
    d, after = path.integer("d"), path.flag("after")
    path.assume(d >= 0)
    return [sum(tables.unbounded_phrase(d, bit, after)) for bit in (0, 1)] == [1, d + 1]


@section.claim(
    "theorem-1.if",
    "Theorem 1",
    "all d < k ≤ ∞, all j",
    "sympy, z3",
    says="SS(j) reaches capacity in each of the five listed cases.",
)
def theorem_1_if() -> None:
    for number in CASES:
        _reaches_capacity(number)
    # Case 5: the words 0 and 1 have the probabilities x and 1 − x, which is x^(d+1) where H = 1.
    lemma(_unbounded_lengths)
    identity("H for k = ∞", formulas.characteristic(x, d, None), x + x ** (d + 1))


@section.claim(
    "theorem-1.only-if",
    "Theorem 1",
    "all d < k < ∞, all j",
    "z3",
    says="In every other case, SS(j) stays below capacity at every bias.",
)
def theorem_1_only_if() -> None:
    _misses_capacity(lambda d, k, j: not any(case.applies(d, k, j) for case in CASES.values()))
