"""Two infinite families of constraints that need fewer DTs than an addition chain has steps.

A set of leaves is written as the sum of x^length over it. Two such sums are equal for every x only
if the two sets have the same lengths, each as often.
"""

from functools import partial

from dkproof.impl.paper.chains import short_chain
from dkproof.impl.trees import constructions, exact, search
from dkproof.impl.trees.weights import rounded_biases
from dkproof.proofs.algebra.steps import (
    Expression,
    Section,
    d,
    exact_sum,
    i,
    identity,
    m,
    require,
    x,
)
from dkproof.proofs.algebra.symbols import formulas, on_symbols
from dkproof.proofs.tasks import Finding
from dkproof.proofs.trees.counts import TITLE
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint

section = Section(TITLE)

_LARGEST_D, _LARGEST_M = 8, 6


def _graft_gives(
    base: Expression, first: Expression, copies: Expression, d: Expression, k: Expression
) -> None:
    """Grafting a tree on its leaf of length `first` gives the phrases of (d,k), with the same λ."""
    roots, phrases = exact_sum(1, x ** (first * i), 0, copies - 1), formulas.characteristic(x, d, k)
    identity("the leaves", roots * (base - x**first) + x ** (first * copies), phrases)
    # `roots` is positive, so the base adds up to 1 exactly where H does.
    identity("1 − H", 1 - phrases, roots * (1 - base))


@section.claim(
    "trees.graft",
    "",
    "all d",
    says="A tree for (d,2d), with a copy of itself on its shortest phrase, has the phrases of "
    "(d+1,3d+1) as its leaves, and the two constraints have one λ.",
)
def graft() -> None:
    _graft_gives(formulas.characteristic(x, d, 2 * d), d + 1, 2, d + 1, 3 * d + 1)


@section.claim(
    "trees.sliding-graft",
    "",
    "all d, all m ≥ 2",
    says="The m lengths 1, d+2, 2d+3, … have the λ of (d, m(d+1)−1), and grafting d+1 copies of "
    "a tree over them gives its phrases.",
)
def sliding_graft() -> None:
    length = partial(on_symbols, constructions.sliding_length)
    base = exact_sum(1, x ** length(d, i), 0, m - 1)
    _graft_gives(base, length(d, 0), d + 1, d, m * (d + 1) - 1)


@section.claim(
    "trees.product-graft",
    "",
    "all d ≥ 2, all m ≥ 1",
    says="The m blocks of d lengths from d, 3d, 5d, … have the λ of (d, (2m+1)d−2), and grafting "
    "two copies of a tree over them gives its phrases.",
)
def product_graft() -> None:
    start = partial(on_symbols, constructions.block_start)
    base = exact_sum(1, x ** start(d, i), 0, m - 1) * formulas.block_weight(x, d)
    _graft_gives(base, start(d, 0), 2, d, (2 * m + 1) * d - 2)


@section.claim(
    "trees.families",
    "",
    f"d = 1…{_LARGEST_D}, m = 1…{_LARGEST_M}",
    "exact",
    says="The trees that dkproof builds reach capacity with at most ℓ(m) DTs for (d, m(d+1)−1), "
    "and ℓ(m) + ℓ(d) for (d, (2m+1)d−2), where ℓ counts the steps of a shortest addition chain.",
)
def families() -> Finding:
    for zeros in range(1, _LARGEST_D + 1):
        for size in range(1, _LARGEST_M + 1):
            if size > 1:
                _built_with(zeros, size * (zeros + 1) - 1, _steps(size))
            if zeros > 1:
                _built_with(zeros, (2 * size + 1) * zeros - 2, _steps(size) + _steps(zeros))
    return Finding(Verdict.CHECKED)


def _steps(size: int) -> int:
    return len(short_chain(size)) - 1


def _built_with(d: int, k: int, most: int) -> None:
    constraint = Constraint(d, k)
    with rounded_biases(constraint, k - d + 1) as rounded:
        tree = search.best_by_rule(d, k, rounded)
    require(exact.reaches_capacity(tree, constraint), f"the tree for {constraint} misses capacity")
    require(tree.transformers <= most, f"{constraint} takes {tree.transformers} DTs, not {most}")
