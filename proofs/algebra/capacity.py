"""Capacity: the characteristic polynomial, its root, and the equalities between constraints."""

import sympy
from flint import fmpz_mat

from dkproof.proofs.algebra.steps import (
    Section,
    d,
    erratum,
    exact_sum,
    i,
    identity,
    k,
    lemma,
    real_lemma,
    require,
    x,
)
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.tasks import Finding
from dkproof.spec.burst import Burst
from dkproof.spec.constraint import Constraint
from dkproof.spec.monitor import Watch, watch
from dkproof.spec.paper import formulas

section = Section("Capacity")


@section.claim(
    "capacity.closed-form",
    "Equation (1)",
    "all d < k < ∞",
    says="H is the sum of z^−l over l = d+1…k+1, in the closed form that we compute with.",
)
def closed_form() -> None:
    identity("H", formulas.characteristic(x, d, k), exact_sum(1, x**i, d + 1, k + 1))


def _graph_edges(path: Path) -> bool:
    """State r, the zeros since a one, goes to r+1 if r < k, and to 0 if r ≥ d."""
    d, k, r = path.integers("d k r")
    path.assume(d >= 0, d < k, r >= 0, r <= k)
    on_zero, on_one = (watch(d, k, Watch(r, True), bits) for bits in (Burst(1), Burst(0, 1)))
    return on_zero == (Watch(r + 1, True) if r < k else None) and on_one == (
        Watch(0, True) if r >= d else None
    )


def _graph_polynomial(constraint: Constraint) -> sympy.Expr:
    """det(zI − A) at z = 1/x. For k = ∞, the states from d on are one."""
    size = (constraint.k or constraint.d) + 1
    matrix = fmpz_mat(size, size)
    for run in range(size):
        for bits in (Burst(1), Burst(0, 1)):
            if state := watch(constraint.d, constraint.k, Watch(run, True), bits):
                matrix[run, min(state.run, size - 1)] += 1
    return sum(int(c) / x**power for power, c in enumerate(matrix.charpoly().coeffs()))


@section.claim(
    "capacity.graph",
    "Section II-A",
    "all d < k ≤ ∞",
    "sympy, z3",
    says="The constraint graph's characteristic polynomial is a power of z times 1 − H(z).",
)
def graph() -> None:
    lemma(_graph_edges)
    # The leading minors of zI − A obey D(r+1) = z·D(r) − [r ≥ d], with D(0) = 1. So D(d) = z^d.
    z = 1 / x

    def minor(r: sympy.Expr) -> sympy.Expr:
        return z**r * (1 - formulas.characteristic(x, d, r - 1))

    identity("the minor at d", minor(d), z**d)
    identity("the next minor", minor(k + 1), z * minor(k) - 1)
    # For k = ∞ the last state loops, which takes D(d) from the determinant once more.
    unbounded = z ** (d + 1) * (1 - formulas.characteristic(x, d, None))
    identity("the determinant for k = ∞", z * z**d - 1 - z**d, unbounded)
    for constraint in (Constraint(a, b) for a in range(4) for b in (a + 1, a + 2, a + 5, None)):
        top = constraint.k or constraint.d
        one_minus_h = 1 - sum(x**length for length in formulas.phrase_lengths(constraint))
        identity(f"{constraint}", _graph_polynomial(constraint), z ** (top + 1) * one_minus_h)


def _powers_rise(path: Path) -> object:
    """If x^l and the sum so far are smaller at x than at y, so are x^(l+1) and the next sum."""
    x, y, x_power, y_power, x_sum, y_sum = path.reals("x y x_power y_power x_sum y_sum")
    path.assume(x > 0, x < y, x_power > 0, x_power < y_power, x_sum <= y_sum)
    next_powers = (x * x_power > 0) & (x * x_power < y * y_power)
    return next_powers & (x_sum + x_power < y_sum + y_power)


@section.claim(
    "capacity.one-root",
    "Section I",
    "all d < k ≤ ∞",
    "sympy, z3",
    says="λ is the only positive root of H(z) = 1, and λ > 1.",
)
def one_root() -> None:
    # H is a sum of two or more powers of x. It is 0 at x = 0, above 1 at x = 1, and rises between.
    closed_form()
    identity("H for k = ∞", formulas.characteristic(x, d, None), x + x ** (d + 1))
    real_lemma(_powers_rise)


@section.claim("capacity.d-2d+1", "Lemma 1", "all d", says="C(d,2d+1) = C(d+1,∞).")
def ashley_siegel() -> None:
    # The second factor is positive, so both sides have the same positive root.
    unbounded = 1 - formulas.characteristic(x, d + 1, None)
    bounded = 1 - formulas.characteristic(x, d, 2 * d + 1)
    identity("1 − H", bounded, unbounded * exact_sum(1, x**i, 0, d))


@section.claim("capacity.2-4", "Section II-B", "exact", says="C(2,4) = C(1,2).")
def two_four() -> None:
    left, right = (1 - formulas.characteristic(x, *pair) for pair in ((2, 4), (1, 2)))
    identity("1 − H", left, right * (1 + x**2))


REWRITING = {("01", "01"): "0001", ("01", "001"): "00001", ("001",): "001"}
"""The paper's two rules, read from left to right. It leaves the third unsaid."""


@section.claim(
    "capacity.rewriting",
    "Proof of Theorem 1",
    "all phrase sequences",
    says="Rewriting turns maxentropic (1,2) phrases into maxentropic (2,4) phrases.",
)
def rewriting() -> None:
    source, target = (
        {"0" * zeros + "1" for zeros in range(low, high + 1)} for low, high in ((1, 2), (2, 4))
    )
    for first in source:
        for second in source:
            rules = [left for left in REWRITING if (first, second)[: len(left)] == left]
            require(len(rules) == 1, f"{len(rules)} rules apply to {first} {second}")
    require(sorted(REWRITING.values()) == sorted(target), "the results are not the (2,4) phrases")
    two_four()
    # With one λ for both, equal lengths mean equal probabilities and no loss of rate.
    for left, right in REWRITING.items():
        identity(f"Pr{{{right}}}", sympy.prod(x ** len(phrase) for phrase in left), x ** len(right))


def _phrase_set(path: Path) -> bool:
    d, k, zeros = path.integers("d k zeros")
    path.assume(d >= 0, d < k, zeros >= 0)
    legal = watch(d, k, Watch(0, True), Burst(zeros, 1)) is not None
    return legal == bool(d <= zeros <= k)


@section.claim(
    "phrase-set",
    "Section II-A",
    "all d < k < ∞",
    "z3",
    says="The legal phrases are 0^k 1, …, 0^(d+1) 1, 0^d 1.",
)
def phrase_set() -> None:
    lemma(_phrase_set)


@section.claim(
    "erratum.phrase-set", "Section II-A", "as printed", "exact", says="0^(d−1) 1 is a phrase."
)
def printed_phrase_set() -> Finding:
    line = "001" + "01"
    witness = f"for (2,4), the phrases 0^d 1 and 0^(d−1) 1 make {line}, with a run of 1"
    return erratum(not Constraint(2, 4).allows(line), witness)
