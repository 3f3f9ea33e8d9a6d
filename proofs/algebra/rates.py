"""The rate of symbol sliding: Theorems 2 and 3, derived from Table III."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy

from dkproof.proofs.algebra.steps import (
    Expression,
    Flaw,
    Section,
    d,
    erratum,
    exact_sum,
    i,
    identity,
    j,
    k,
    lemma,
    p,
    real_lemma,
    require,
)
from dkproof.proofs.algebra.symbols import formulas
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.tasks import Finding
from dkproof.spec.burst import Burst
from dkproof.spec.paper import tables

section = Section("Rates")
n = k - d


class Rows(NamedTuple):
    """Consecutive rows of Table III whose words have one form."""

    first: Any
    last: Any
    word: Burst


def _table_iii(n: Any, j: Any, i: Any) -> list[Rows]:
    return [
        Rows(0, j - 1, Burst(n - i - 1, 1)),
        Rows(j, j, Burst(n)),
        Rows(j + 1, n, Burst(n - i, 1)),
    ]


def _parts_make_the_table(path: Path) -> bool:
    path.runs(tables.sliding_word)
    d, k, j, i = path.integers("d k j i")
    path.assume(d >= 0, d < k, j >= 0, j <= k - d, i >= 0, i <= k - d)
    words = [rows.word for rows in _table_iii(k - d, j, i) if rows.first <= i <= rows.last]
    return words == [tables.sliding_word(d, k, j, i)]


def _mean(quantity: Callable[[Burst], Expression]) -> Expression:
    """The mean over the rows i of Table III, for data with Pr{0} = p."""
    total = 0
    for first, last, word in _table_iii(n, j, i):
        weight = sympy.sympify(quantity(word) * (1 - p) ** word.ones)
        if first == last:
            total += (weight * p**word.zeros).subs(i, first)
        else:
            total += exact_sum(weight, p**word.zeros, first, last)
    return total


def word_length() -> Expression:
    """L_in, as the proof of Theorem 3 gives it."""
    return (1 - p**n) / (1 - p)


def phrase_length(j: Expression) -> Expression:
    """L_out of SS(j), as the proof of Theorem 3 ends."""
    return (1 - p**n + (1 - p) * (p ** (n - j) - j * p**n + d)) / (1 - p)


@section.claim("table-ii", "Table II", "(1,3)", "exact", says="Table II is Table III for (1,3).")
def table_ii() -> None:
    for index, column in tables.TABLE_II.items():
        words = tuple(tables.sliding_word(1, 3, index, row)[:2] for row in range(3))
        require(words == column, f"Table III gives {words} for j = {index}")


_ALL = "all d < k < ∞, all j, 0 < p < 1"


@section.claim(
    "theorem-3.l-in",
    "Theorem 3",
    _ALL,
    "sympy, z3",
    says="L_in = (1 − p^(k−d))/(1 − p), and a word carries h(p)·L_in bits.",
)
def l_in() -> None:
    lemma(_parts_make_the_table)
    identity("the total probability", _mean(lambda word: 1), 1)
    # The entropy of a word is −log p for each of its zeros, and −log(1−p) for its one.
    identity("the zeros of a word", _mean(lambda word: word.zeros), p * word_length())
    identity("the ones of a word", _mean(lambda word: word.ones), (1 - p) * word_length())


@section.claim(
    "theorem-3.l-out",
    "Theorem 3",
    _ALL,
    "sympy, z3",
    says="L_out = L_in + p^(k−d−j) − j·p^(k−d) + d.",
)
def l_out() -> None:
    lemma(_parts_make_the_table)
    identity("L_out", _mean(lambda word: k - i + 1), phrase_length(j))
    identity("its short form", phrase_length(j), word_length() + p ** (n - j) - j * p**n + d)


@section.claim(
    "theorem-3",
    "Theorem 3",
    _ALL,
    "sympy, z3",
    says="The printed rate of SS(j) is h(p)·L_in/L_out, with both from Table III.",
)
def theorem_3() -> None:
    l_in()
    l_out()
    identity("the rate", formulas.bits_ratio(p, d, k, j), word_length() / phrase_length(j))
    identity("the rate for k = ∞", formulas.bits_ratio(p, d, None, j), 1 / (p + (1 - p) * (d + 1)))


def cost_saved(j: Expression) -> None:
    """From SS(j−1) to SS(j), the cost of a data bit falls by a positive multiple of p^j+p−1."""
    before, after = (1 / formulas.bits_ratio(p, d, k, index) for index in (j - 1, j))
    identity("the saving", before - after, p ** (n - j) * (p**j + p - 1) / word_length())


def _above_the_root(path: Path) -> object:
    """With x^j + x = 1, and p^j ordered against x^j as p is against x."""
    p, x, p_power, x_power = path.reals("p x p_power x_power")
    path.assume(x > 0, p > 0, x_power + x == 1)
    path.assume((p > x) == (p_power > x_power), (p < x) == (p_power < x_power))
    return (p_power + p > 1) == (p > x)


@section.claim(
    "theorem-2",
    "Theorem 2",
    "all d < k < ∞, 0 < j ≤ k−d, 0 < p < 1",
    "sympy, z3",
    says="SS(j) has a higher rate than SS(j−1) exactly when p > 1/λ(j−1,∞).",
)
def theorem_2() -> None:
    saved = p**n - p ** (n - j) * (1 - p)
    identity("the difference of L_out", phrase_length(j - 1) - phrase_length(j), saved)
    cost_saved(j)
    identity("H for (j−1,∞)", formulas.characteristic(p, j - 1, None), p**j + p)
    real_lemma(_above_the_root)


def _higher_maximum(path: Path) -> object:
    """At the best bias of SS(j−1), SS(j) spends fewer channel bits on the same entropy."""
    entropy, cost, saving, best, rate, maximum = path.reals("h cost saving best rate maximum")
    path.assume(entropy > 0, saving > 0, cost > saving)
    path.assume(best * cost == entropy, rate * (cost - saving) == entropy, maximum >= rate)
    return maximum > best


@section.claim(
    "theorem-2.corollary",
    "After Theorem 2",
    "all d < k < ∞, 0 < j ≤ k−d",
    "sympy, z3",
    says="If the best bias of SS(j−1) is above 1/λ(j−1,∞), SS(j) has a higher maximum.",
)
def corollary() -> None:
    theorem_2()
    real_lemma(_higher_maximum)


def _length_at_j_minus_1(path: Path) -> object:
    path.runs(tables.sliding_word, tables.phrase)
    d, k, j = path.integers("d k j")
    path.assume(d >= 0, j > 0, j <= k - d)
    word, phrase = tables.sliding_word(d, k, j, j - 1), tables.phrase(d, k - (j - 1), False)
    return word == Burst(k - d - j, 1) and phrase.zeros + phrase.ones == k - j + 2


@section.claim(
    "theorem-2.length",
    "Proof of Theorem 2",
    "all d < k < ∞, 0 < j ≤ k−d",
    "z3",
    says="Row j−1 has probability p^(k−d−j)(1−p), and its phrase has k−j+2 bits.",
)
def length() -> None:
    lemma(_length_at_j_minus_1)


@section.claim(
    "erratum.theorem-2.length",
    "Proof of Theorem 2",
    "as printed",
    "exact",
    says="The phrase in row j−1 has k−d−j+1 bits.",
)
def printed_length() -> Finding:
    d, k, j = 1, 3, 2
    phrase, printed = str(tables.phrase(d, k - (j - 1), False)), k - d - j + 1
    witness = f"for ({d},{k}) and j = {j} the phrase is {phrase}, and k−d−j+1 = {printed}"
    remark = "that is the length of the row's data word. The proof's next equation is right."
    return erratum(Flaw.MISPRINT, len(phrase) != printed, witness, remark)
