"""Capacity: the characteristic polynomial, its root, and the equalities between constraints."""

import sympy
from flint import fmpz_mat

from dkproof.proofs.algebra.steps import (
    Flaw,
    Section,
    d,
    erratum,
    exact_sum,
    i,
    identity,
    k,
    lemma,
    m,
    real_lemma,
    require,
    x,
)
from dkproof.proofs.algebra.symbols import formulas
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.tasks import Finding
from dkproof.spec.burst import Burst
from dkproof.spec.constraint import Constraint
from dkproof.spec.monitor import Watch, watch
from dkproof.spec.paper import formulas as plain_formulas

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
    path.runs(watch, Burst)
    d, r = path.integers("d r")
    k = path.integer("k") if path.flag("finite") else None
    path.assume(d >= 0, r >= 0, k is None or (d < k) & (r <= k))
    on_zero, on_one = (watch(d, k, Watch(r, True), bits) for bits in (Burst(1), Burst(0, 1)))
    return on_zero == (Watch(r + 1, True) if k is None or r < k else None) and on_one == (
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
    says="The constraint graph has a positive eigenvector with the eigenvalue λ.",
)
def graph() -> None:
    """By Perron and Frobenius, λ is then its largest eigenvalue."""
    lemma(_graph_edges)
    h, unbounded_h = (formulas.characteristic(x, d, top) for top in (k, None))

    # Entry r is the weight of the ways to end a phrase from state r: a sum of powers of x.
    def entry(r: sympy.Expr, shortest: sympy.Expr) -> sympy.Expr:
        return exact_sum(1, x ** (i - r + 1), shortest, k)

    # Each row says that λ times an entry is the sum of its successors'. Entry 0 is H, which is 1.
    identity("entry 0", entry(0, d), h)
    identity("a row below d", entry(m, d) / x, entry(m + 1, d))
    identity("a row from d on", entry(m, m) / x, entry(m + 1, m + 1) + 1)
    identity("row k", entry(k, k) / x, 1)
    # For k = ∞ the entries are x^(d−r) up to r = d, and 1 from there on.
    identity("a row below d, for k = ∞", x ** (d - m) / x, x ** (d - m - 1))
    identity("a row from d on, for k = ∞", unbounded_h / x, 1 + x**d)
    # A second route, for some constraints: det(zI − A) is a power of z times 1 − H.
    for constraint in (Constraint(a, b) for a in range(4) for b in (a + 1, a + 2, a + 5, None)):
        top = constraint.k or constraint.d
        one_minus_h = 1 - sum(x**length for length in plain_formulas.phrase_lengths(constraint))
        identity(f"{constraint}", _graph_polynomial(constraint), one_minus_h / x ** (top + 1))


def _powers_rise(path: Path) -> object:
    """If x^l and the sum so far are smaller at x than at y, so are x^(l+1) and the next sum.

    The induction starts from l = 1, and from the empty sum.
    """
    x, y, x_power, y_power, x_sum, y_sum = path.reals("x y x_power y_power x_sum y_sum")
    path.assume(x > 0, x < y, x_power > 0, x_power < y_power, x_sum <= y_sum)
    next_powers = (x * x_power > 0) & (x * x_power < y * y_power)
    return next_powers & (x_sum + x_power < y_sum + y_power)


def _below_one_at_a_third(path: Path) -> object:
    """At x = 1/3 every power x^l with l ≥ 1 is in (0, 1/3], so both forms of H are below 1."""
    x, power, h = path.reals("x power h")
    # For finite k, `power` is x^(d+1), and the closed form is at most power / (1 − x).
    path.assume(3 * x == 1, power > 0, power <= x, h * (1 - x) <= power)
    return (x * power > 0) & (x * power <= x) & (h < 1) & (x + power < 1)


def _two_terms_or_more(path: Path) -> object:
    """At x = 1 each term is 1, and the sum has one for each length from d+1 to k+1."""
    d, k = path.integers("d k")
    path.assume(d >= 0, d < k)
    return (k + 1) - (d + 1) + 1 > 1


@section.claim(
    "capacity.one-root",
    "Section I",
    "all d < k ≤ ∞",
    "sympy, z3",
    says="H(z) falls strictly for z > 0, is above 1 at z = 1, and is below 1 at z = 3.",
)
def one_root() -> None:
    """H is continuous, so H(z) = 1 has one positive root λ, and 1 < λ < 3."""
    closed_form()
    h, unbounded_h = (formulas.characteristic(x, d, top) for top in (k, None))
    identity("H for k = ∞", unbounded_h, x + x ** (d + 1))
    real_lemma(_powers_rise)
    lemma(_two_terms_or_more)
    require(unbounded_h.subs(x, 1) == 2, "H for k = ∞ is not 2 at z = 1")
    identity("the bound on H", x ** (d + 1) - h * (1 - x), x ** (k + 2))
    real_lemma(_below_one_at_a_third)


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
    path.runs(watch, Burst)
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
    remark = "Table I and Section IV-A have 0^(d+1) 1 in its place."
    return erratum(Flaw.MISPRINT, not Constraint(2, 4).allows(line), witness, remark)
