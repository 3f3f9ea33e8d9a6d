"""Proposition 2: bit flipping beats bit stuffing, for every d ≥ 1 and k ≥ d+2.

Let p be the best bias of bit stuffing, n = k−d and S(p) = 1 + p + … + p^(n−1).
- If p > 1/2, flipping is better at p, by Theorem 2.
- If p < 1/2, flipping is better at the mirror image q = 1−p, which has the same entropy.
- If p = 1/2, the two rates meet there with different slopes, so flipping is better just beside it.
"""

from typing import Any

import sympy

from dkproof.impl.rates.best_bias import peak
from dkproof.proofs.algebra.rates import cost_saved, word_length
from dkproof.proofs.algebra.steps import (
    Flaw,
    Section,
    d,
    erratum,
    identity,
    k,
    m,
    p,
    real_lemma,
    require,
)
from dkproof.proofs.algebra.symbols import formulas
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.tasks import Finding
from dkproof.spec.constraint import Constraint

section = Section("Bit flipping against bit stuffing")
_HALF = sympy.Rational(1, 2)


def _excess(j: int, p: Any, power: Any, d: Any) -> Any:
    """SS(j) spends 1 + excess/S(p) channel bits on a data bit. `power` is p^(n−1)."""
    return d + power * (1 - p if j else p)


def _costs_are_right() -> None:
    for j in (0, 1):
        cost = 1 + _excess(j, p, p ** (k - d - 1), d) / word_length()
        identity(f"the cost of SS({j})", 1 / formulas.bits_ratio(p, d, k, j), cost)


def _mirror_invariant(p: Any, a: Any, b: Any, s: Any, t: Any) -> list[Any]:
    """For a = p^(n−1), b = q^(n−1), s = S(p) and t = S(q)."""
    q = 1 - p
    return [a > 0, a < b, q * a <= p * b, s > 0, q * s < 1, t - s >= b - a]


def _mirror(path: Path) -> tuple[Any, ...]:
    p, a, b, s, t = path.reals("p a b s t")
    path.assume(p > 0, 2 * p < 1, *_mirror_invariant(p, a, b, s, t))
    return p, 1 - p, a, b, s, t


def _mirror_at_two(path: Path) -> bool:
    (p,) = path.reals("p")
    path.assume(p > 0, 2 * p < 1)
    return all(_mirror_invariant(p, p, 1 - p, 1 + p, 2 - p))


def _mirror_goes_on(path: Path) -> bool:
    p, q, a, b, s, t = _mirror(path)
    # S grows by p^n, and (1−p)·S = 1 − p^n.
    path.assume(q * s == 1 - p * a)
    return all(_mirror_invariant(p, p * a, q * b, s + p * a, t + q * b))


def _cheaper_in_the_mirror(path: Path, j: int, least_d: int) -> object:
    (p, q, a, b, s, t), (d,) = _mirror(path), path.reals("d")
    path.assume(d >= least_d)
    return _excess(j, q, b, d) * s < _excess(0, p, a, d) * t


def _mirror_argument(j: int, least_d: int) -> None:
    """For p < 1/2 and d ≥ least_d, SS(j) at 1−p has a higher rate than bit stuffing at p."""

    def cheaper(path: Path) -> object:
        return _cheaper_in_the_mirror(path, j, least_d)

    _costs_are_right()
    for step in (_mirror_at_two, _mirror_goes_on, cheaper):
        real_lemma(step)


@section.claim(
    "proposition-2",
    "Proposition 2",
    "all d ≥ 1, d+2 ≤ k < ∞",
    "sympy, z3",
    says="Bit flipping has a higher maximum rate than bit stuffing.",
)
def proposition_2() -> None:
    # The saving is a positive multiple of 2p − 1. That settles both p > 1/2 and p = 1/2.
    cost_saved(1)
    _mirror_argument(j=1, least_d=1)


@section.claim(
    "proposition-2.first-fact",
    "Section II-B",
    "all d < k < ∞",
    says="Bit flipping has the higher rate at every bias 1/2 < p < 1.",
)
def first_fact() -> None:
    cost_saved(1)


def _halving_invariant(t: Any, u: Any) -> list[Any]:
    """For t = 2^−n and u = n·2^−n. It holds with equality at n = 2."""
    return [t > 0, 4 * t <= 1, t <= u, 2 * u <= 1]


def _falling(t: Any, u: Any, d: Any) -> Any:
    return (t + d) * (1 - u - t) - u * (1 - t)


def _cost_falls_at_half(path: Path) -> bool:
    t, u, d, next_t, next_u = path.reals("t u d next_t next_u")
    path.assume(d >= 2, *_halving_invariant(t, u), 2 * next_t == t, 2 * next_u == u + t)
    return bool(_falling(t, u, d) > 0) and all(_halving_invariant(next_t, next_u))


@section.claim(
    "proposition-2.second-fact",
    "Section II-B",
    "all d ≥ 2, d+2 ≤ k < ∞",
    "sympy, z3",
    says="The best bias of bit stuffing is above 1/2.",
)
def second_fact() -> None:
    _mirror_argument(j=0, least_d=2)
    # At p = 1/2 the entropy is level and the cost still falls, so the rate still rises.
    slope = sympy.diff(1 / formulas.bits_ratio(p, d, d + m, 0), p).subs(p, _HALF)
    t = _HALF**m
    identity("the slope", slope, -_falling(t, m * t, d) / (1 - t) ** 2)
    require(all(_halving_invariant(_HALF**2, 2 * _HALF**2)), "the invariant fails at n = 2")
    real_lemma(_cost_falls_at_half)


@section.claim(
    "erratum.proposition-2.support",
    "Section II-B",
    "as printed; proposition-2 is right",
    "intervals",
    says="Proposition 2 “mainly depends” on two facts. The second is for d ≥ 2, and leaves d = 1.",
)
def printed_support() -> Finding:
    bias = peak(Constraint(1, 3), 0).bias
    witness = f"for (1,3) the best bias of bit stuffing is {bias.str(4, radius=False)}, below 1/2"
    remark = "d = 1 needs another argument. The paper cites the result, and gives no full proof."
    return erratum(Flaw.OMISSION, bias < 0.5, witness, remark)


@section.claim(
    "proposition-2.needs-d",
    "Proposition 2",
    "(0,2)",
    "intervals",
    says="The premise d ≥ 1 is needed: for (0,2), bit stuffing has the higher maximum.",
)
def needs_d() -> None:
    stuffing, flipping = (peak(Constraint(0, 2), j).rate for j in (0, 1))
    require(stuffing > flipping, f"the maxima are {stuffing} and {flipping}")
