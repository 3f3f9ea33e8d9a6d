"""Section IV and the appendix: the factors of H, and the optimality of codes with several DTs."""

from functools import partial

import sympy

from dkproof.impl.codes import PaperCode
from dkproof.proofs.algebra.codec_biases import require_right_biases
from dkproof.proofs.algebra.steps import (
    Expression,
    Flaw,
    Section,
    StepFailed,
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
    t,
    x,
)
from dkproof.proofs.algebra.symbols import biases, formulas
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.symbolic.any_chain import splits_in_two
from dkproof.proofs.tasks import Finding, Task
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint

section = Section("Factors and optimality with several DTs")
eta, prime, cut, rest = sympy.symbols("eta P cut rest", integer=True, positive=True)
first = sympy.Symbol("first", integer=True, nonnegative=True)


def _h(d: Expression, k: Expression | None) -> Expression:
    return formulas.characteristic(x, d, k)


@section.claim("factors.1-4", "Section IV-A", "exact", says="H(1,4) = H(1,∞)·H(2,∞).")
def one_four() -> None:
    identity("H", _h(1, 4), _h(1, None) * _h(2, None))


@section.claim(
    "factors.0-11",
    "Section IV-B",
    "exact",
    says="H(0,11) = z^−1 (1 + z^−1)(1 + z^−2)(1 + z^−4 + z^−8).",
)
def zero_eleven() -> None:
    identity("H", _h(0, 11), x * (1 + x) * (1 + x**2) * (1 + x**4 + x**8))


@section.claim(
    "factors.power-of-two",
    "Section IV-A",
    "all d, all m ≥ 1",
    says="H(d,d+2^m−1) = z^−(d−m+1) times the product of H(2^(i−1),∞) over i = 1…m.",
)
def power_of_two() -> None:
    # Induction on m, with η for 2^m. Each step brings one factor, and one z in front.
    identity("the base", _h(d, d), x ** (d + 1))
    identity("the step", _h(d, d + 2 * eta - 1), _h(d, d + eta - 1) * _h(eta, None) / x)
    identity("one factor", _h(eta, None) / x, 1 + x**eta)


@section.claim(
    "erratum.factors.index",
    "Section IV-A",
    "as printed",
    says="The m DTs belong to the factors H(2^(i−1),∞) for i = 0…m.",
)
def printed_index() -> Finding:
    d, m = 1, 2
    factors = [_h(sympy.Rational(2**i, 2), None) for i in range(m + 1)]
    printed = x ** (d - m + 1) * sympy.prod(factors)
    values = [side.subs(x, sympy.Rational(1, 4)) for side in (printed, _h(d, d + 2**m - 1))]
    witness = f"for (1,4) these are 3 factors, and at z = 4 they give {values[0]}, not {values[1]}"
    remark = "the equation that the sentence refers to has i = 1…m."
    return erratum(Flaw.MISPRINT, values[0] != values[1], witness, remark)


def _factor(terms: Expression) -> Expression:
    """F = 1 + x^η + … with this many terms."""
    return exact_sum(1, x ** (eta * i), 0, terms - 1)


@section.claim(
    "factors.general",
    "Section IV-B",
    "all d, any factors of k−d+1",
    says="H(d,k) = z^−(d+1) times one F for each prime of k−d+1.",
)
def general() -> None:
    identity("the base", _h(d, d), x ** (d + 1))
    identity("the step", _h(d, d + prime * eta - 1), _h(d, d + eta - 1) * _factor(prime))


def _one_more_prime(path: Path) -> object:
    count, eta, prime = path.reals("count eta prime")
    path.assume(eta >= 2, prime >= 2, count <= eta - 1)
    return count + prime - 1 < eta * prime - 1


@section.claim(
    "transformers.count",
    "Section IV-B",
    "all k−d+1 that are not prime",
    "z3",
    says="Σ(P−1) over the primes of k−d+1 is less than k−d.",
)
def count() -> None:
    # One prime gives equality, and each further prime makes the inequality strict.
    real_lemma(_one_more_prime)


def _weight(first: Expression, size: Expression) -> Expression:
    """The total maxentropic probability of a block's phrases."""
    return exact_sum(1, x ** (d + 1 + i), first, first + size - 1)


@section.claim(
    "chain.optimal",
    "",
    "all d < k < ∞, any addition chain",
    "sympy, z3",
    says="If `cut_bias` gives each block's bias, each phrase has its maxentropic probability.",
)
def any_chain() -> None:
    """Induction down the tree: the encoder reaches each block with the weight of its phrases."""
    identity("the root", _weight(0, k - d + 1), _h(d, k))
    block, bias = _weight(first, cut + rest), biases.cut_bias(x, cut, cut + rest)
    identity("part 0", block * bias, _weight(first, cut))
    identity("part 1", block * (1 - bias), _weight(first + cut, rest))
    identity("a leaf", _weight(first, 1), x ** (d + 1 + first))
    try:
        lemma(splits_in_two)
    except StepFailed:
        # A failed lemma refutes nothing, but a real code may.
        require_right_biases(PaperCode("chain", Constraint(1, 7)))
        raise


def _one_more_digit(radix: Expression, place: Expression) -> None:
    """The step of an induction on the digits of r, where 0^(d+r) 1 is the phrase.

    If the lower digits give each r < `place` the chance x^r / S(place), then with one more digit
    each r < radix·place has the chance x^r / S(radix·place). The digit is sent as that many ones
    and a zero, and the bit after t ones has the bias 1/F(radix − t). The top value needs no zero.
    """

    def factor(terms: Expression) -> Expression:
        return _factor(terms).subs(eta, place)

    def at_least(t: Expression) -> Expression:
        return x ** (t * place) * factor(radix - t) / factor(radix)

    def weight(size: Expression) -> Expression:
        return formulas.block_weight(x, size)

    bias = 1 / factor(radix - t)
    identity("the bias in use", biases.cut_bias(x, place, (radix - t) * place), bias)
    identity("the digit is at least 0", at_least(0), 1)
    identity("the digit is above t", at_least(t) * (1 - bias), at_least(t + 1))
    identity("the top value", bias.subs(t, radix - 1), 1)
    chance = at_least(t) * bias * x**m / weight(place)
    identity("the chance of t·place + m", chance, x ** (t * place + m) / weight(radix * place))
    # No digits give r = 0 the chance 1. After the last, H = 1 turns x^r / S into x^(d+1+r).
    identity("the base", weight(1), 1)
    identity("the end", x**m / weight(k - d + 1) * _h(d, k), x ** (d + 1 + m))


@section.claim(
    "theorem-4",
    "Theorem 4",
    "all d, all m ≥ 1",
    says="If bit l of r has the bias 1/(1 + λ^−2^l), 0^(d+r) 1 has its maxentropic probability.",
)
def theorem_4() -> None:
    _one_more_digit(radix=2, place=eta)
    identity("the printed bias", 1 / _factor(2), 1 / (1 + x**eta))


def _entropy(bias: Expression) -> Expression:
    terms = (chance * sympy.log(sympy.factor(chance)) for chance in (bias, 1 - bias))
    return -sympy.expand_log(sum(terms))


@section.claim(
    "theorem-4.entropy",
    "Appendix",
    "all d, all m ≥ 1",
    says="The entropies of the m DTs add up to the entropy of a maxentropic phrase.",
)
def entropy_identity() -> None:
    def of_phrases(size: Expression, log_weight: Expression) -> Expression:
        """The entropy of the probabilities x^i / S(size). H = 1 makes them x^(d+1+i)."""
        weight = formulas.block_weight(x, size)
        return exact_sum((log_weight - i * sympy.log(x)) / weight, x**i, 0, size - 1)

    # Induction on m, with η for 2^m. Doubling multiplies S by 1 + x^η.
    log_weight = sympy.Symbol("log_weight", positive=True)
    identity("H", _h(d, d + eta - 1), x ** (d + 1) * formulas.block_weight(x, eta))
    identity("the base", of_phrases(1, 0), 0)
    identity("S", formulas.block_weight(x, 2 * eta), formulas.block_weight(x, eta) * (1 + x**eta))
    doubled = of_phrases(2 * eta, log_weight + sympy.log(1 + x**eta))
    identity("the step", doubled, of_phrases(eta, log_weight) + _entropy(1 / (1 + x**eta)))


@section.claim(
    "interleaved.optimal",
    "Section IV-B",
    "all d < k < ∞",
    says="If the digits of r have the biases 1/(1 + λ^−η + … + λ^−tη), 0^(d+r) 1 has its "
    "maxentropic probability.",
)
def interleaved() -> None:
    _one_more_digit(radix=prime, place=eta)
    printed = [1 + x**4 + x**8, 1 + x**4, 1 + x**2, 1 + x]
    cuts = PaperCode("interleaved", Constraint(0, 11)).cuts
    require(len(cuts) == len(printed), f"the (0,11) code has {len(cuts)} DTs")
    for (size, part), factor in zip(cuts.items(), printed, strict=True):
        identity(f"the (0,11) bias at size {size}", biases.cut_bias(x, part, size), 1 / factor)


@section.claim(
    "multi-dt.optimal",
    "Section IV",
    "all d < k < ∞",
    says="If the bit after d+t zeros has the bias 1/(1 + λ^−1 + … + λ^−(k−d−t)), each phrase has "
    "its maxentropic probability.",
)
def multiple_dt() -> None:
    _one_more_digit(radix=k - d + 1, place=1)


def _transformers_in_use(largest: int) -> Finding:
    for size in range(2, largest + 1):
        constraint = Constraint(0, size - 1)
        used = [
            PaperCode(family, constraint).tree.transformers
            for family in ("chain", "interleaved", "multi-dt")
        ]
        stated = [sum((p - 1) * times for p, times in sympy.factorint(size).items()), size - 1]
        require(used[1:] == stated and used[0] <= used[1], f"for {constraint} they use {used} DTs")
    return Finding(Verdict.CHECKED)


def _chains_are_shortest(largest: int) -> Finding:
    """List every rising chain, a step at a time and with no pruning, until each size has one."""
    chains: list[tuple[int, ...]] = [(1,)]
    sizes = set(range(2, largest + 1))
    while sizes:
        chains = [
            (*chain, size)
            for chain in chains
            for size in {a + b for a in chain for b in chain if chain[-1] < a + b <= largest}
        ]
        for size in sorted(sizes & {chain[-1] for chain in chains}):
            sizes.remove(size)
            used, fewest = PaperCode("chain", Constraint(0, size - 1)).cuts, len(chains[0]) - 1
            require(len(used) == fewest, f"{size} phrases take {len(used)} DTs, not {fewest}")
    return Finding(Verdict.CHECKED)


def ranged_tasks(wide: bool) -> list[Task]:
    largest, ranged = 512 if wide else 64, Section(section.title)
    statement = "Interleaving uses Σ(P−1) DTs, the multiple-DT code k−d, and a chain no more."
    check = partial(_transformers_in_use, largest)
    ranged.add(
        "transformers.in-use", "Section IV", statement, f"k−d+1 = 2…{largest}", "exact", check
    )
    largest = 126 if wide else 64
    statement = "No addition chain needs fewer DTs than the one that `chain` uses."
    shortest = partial(_chains_are_shortest, largest)
    ranged.add("chain.shortest", "", statement, f"k−d+1 = 2…{largest}", "search", shortest)
    return ranged.tasks
