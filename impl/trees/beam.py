"""A search for trees with few DTs among too many phrases to try them all. It is never believed.

It builds from the leaves up. A step adds one ratio of weights, and then joins any two subtrees that
stand in a ratio in use, for as long as it can. Each round keeps the forests with the fewest trees.
Weights are taken modulo a prime, where x is a root of its minimal polynomial, so that a ratio is a
table look-up and every platform finds the same tree.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from flint import fmpz, nmod_poly

from dkproof.impl.rates.capacity import capacity
from dkproof.impl.trees.constructions import Parts
from dkproof.spec.constraint import Constraint
from dkproof.spec.split_tree import Phrases

SIZES = range(13, 65)
STEPS = 400_000
"""The budget, in look-ups. Time plays no part, so a name always means the same code."""


class _Forest(NamedTuple):
    trees: dict[int, Phrases]
    """The phrases of each subtree, by its weight."""
    ratios: tuple[int, ...]
    parts: Parts


def worth_searching(d: int, size: int) -> bool:
    """With few phrases the rules give the fewest DTs, and `design` proves it each time.

    With a large d, the minimal polynomial of λ is too long to make two biases equal by chance.
    """
    return size in SIZES and d <= 3 * size


def beam_parts(constraint: Constraint, size: int, below: int) -> Parts | None:
    """A tree with fewer than `below` DTs, if the budget is enough to find one."""
    prime, x = _residue_of_x(constraint, size)
    forests = [_Forest({pow(x, r, prime): 1 << r for r in range(size)}, (), {})]
    for _ in range(below - 1):
        steps, grown = STEPS // (below - 1), {}
        for forest in _successors(forests, prime):
            if len(forest.trees) == 1:
                return forest.parts
            grown[frozenset(forest.trees.values()), frozenset(forest.ratios)] = forest
            if (steps := steps - 4 * (len(forest.trees) + 4) * len(forest.ratios)) < 0:
                break
        forests = sorted(grown.values(), key=lambda forest: len(forest.trees))
    return None


def _successors(forests: list[_Forest], prime: int) -> Iterator[_Forest]:
    for forest in forests:
        inverse = {weight: pow(weight, -1, prime) for weight in forest.trees}
        pairs = Counter(
            min(a * inverse[b] % prime, b * inverse[a] % prime)
            for a, b in combinations(forest.trees, 2)
        )
        for ratio, _ in pairs.most_common(4 * len(forest.trees)):
            for each in (ratio, pow(ratio, -1, prime)):
                yield _joined(forest, each, prime)


def _joined(forest: _Forest, ratio: int, prime: int) -> _Forest:
    trees, ratios, parts = dict(forest.trees), (ratio, *forest.ratios), dict(forest.parts)
    before = 0
    while len(trees) != before:
        before = len(trees)
        for each in ratios:
            for weight in list(trees):
                other = weight * each % prime
                if other not in trees or weight not in trees:
                    continue
                # Two subtrees of one weight would share a key, so such a join is left out.
                if (total := (weight + other) % prime) not in trees:
                    part = trees.pop(weight)
                    trees[total] = part | trees.pop(other)
                    parts[trees[total]] = part
    return _Forest(trees, ratios, parts)


def _residue_of_x(constraint: Constraint, size: int) -> tuple[int, int]:
    """The first prime below 2^61 modulo which x has a value, and the least such value."""
    # λ's coefficients from the highest power down are those of x = 1/λ from the lowest up.
    coefficients = list(capacity(constraint.d, constraint.k, digits=1).coefficients)
    return next(
        (prime, min(int(root) for root, _ in roots))
        for prime in range(2**61 - 1, 0, -2)
        if fmpz(prime).is_prime() and (roots := nmod_poly(coefficients, prime).roots())
    )
