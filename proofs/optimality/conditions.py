"""The equations that hold just when some biases take a code of words to capacity.

Let x = 1/λ, give a word with a phrase of ℓ bits the weight x^ℓ, and a node the weight of the words
below it. If the code keeps its constraint and can be decoded, the weights add up to at most 1, as
Kraft and McMillan showed. By Gibbs's inequality the rate is then log₂ λ only if the chance of each
word is its weight. So:

1. The weights add up to 1.
2. All the nodes of one stream split their weight in one ratio, which is that stream's bias.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpz_poly

from dkproof.spec.split_tree import SplitTree

X = fmpz_poly([0, 1])


class Condition(NamedTuple):
    zero: fmpz_poly
    """A polynomial in x that must vanish."""
    nodes: tuple[str, ...] = ()
    """The two nodes that must split alike. None for the sum of the weights."""


def node_weights(tree: SplitTree, leaves: Mapping[str, fmpz_poly]) -> dict[str, fmpz_poly]:
    weights = dict(leaves)
    for node in sorted(tree.stream_at, key=len, reverse=True):
        weights[node] = weights[node + "0"] + weights[node + "1"]
    return weights


def odds(weights: Mapping[str, fmpz_poly], node: str) -> tuple[fmpz_poly, fmpz_poly]:
    """The weights of a 0 and a 1, in lowest terms. Weights are positive, so no zero is lost."""
    zero, one = weights[node + "0"], weights[node + "1"]
    common = zero.gcd(one)
    return zero // common, one // common


def conditions(
    tree: SplitTree, weights: Mapping[str, fmpz_poly], whole: fmpz_poly | int = 1
) -> Iterator[Condition]:
    """The weights may be scaled, so that `whole` stands for 1. What holds for any x is left out."""
    yield Condition(weights[""] - whole)
    seen: dict[int, list[tuple[str, tuple[fmpz_poly, fmpz_poly]]]] = {}
    for node in sorted(tree.stream_at, key=lambda node: (len(node), node)):
        earlier, (zero, one) = seen.setdefault(tree.stream_at[node], []), odds(weights, node)
        if earlier and all((zero, one) != ratio for _, ratio in earlier):
            first, (first_zero, first_one) = earlier[0]
            yield Condition(first_zero * one - first_one * zero, (first, node))
        earlier.append((node, (zero, one)))


def in_lambda(polynomial: fmpz_poly) -> fmpz_poly:
    """With the reciprocals of its roots, less any root 0, and a positive leading term."""
    coefficients = polynomial.coeffs()
    while coefficients and coefficients[0] == 0:
        coefficients.pop(0)
    reverse = fmpz_poly(coefficients[::-1])
    return -reverse if coefficients and coefficients[0] < 0 else reverse
