"""The tree of the code `tree:D,K`: the one with the fewest DTs that is found.

Text files of channel bits do not store their tree. So a change to what is chosen here, or in the
files that this one calls, needs a new name for the code.
"""

from functools import lru_cache

from dkproof.impl.trees.beam import beam_parts, worth_searching
from dkproof.impl.trees.constructions import Parts, by_rule
from dkproof.impl.trees.weights import Rounded, rounded_biases
from dkproof.spec.constraint import Constraint
from dkproof.spec.split_tree import PhraseTree, Split, shape


@lru_cache(maxsize=256)
def best_tree(d: int, k: int) -> PhraseTree:
    """On a tie the earlier tree stays, and the addition chain's is the first.

    >>> best_tree(1, 7).transformers
    2
    """
    constraint, size = Constraint(d, k), k - d + 1
    with rounded_biases(constraint, size) as rounded:
        best = best_by_rule(d, k, rounded)
        if worth_searching(d, size) and (parts := beam_parts(constraint, size, best.transformers)):
            return with_streams(parts, rounded)
    return best


def best_by_rule(d: int, k: int, rounded: Rounded) -> PhraseTree:
    trees = (with_streams(parts, rounded) for parts in by_rule(d, k))
    return min(trees, key=lambda tree: tree.transformers)


def with_streams(parts: Parts, rounded: Rounded) -> PhraseTree:
    """Give nodes of equal bias one stream, and the bit 0 to the likelier side of each.

    Of two equally likely sides, the one with the shortest phrase gets the bit 0.
    """
    streams: dict[int, int] = {}
    splits, pending = [], [max(parts)]
    while pending:
        whole = pending.pop()
        scale = whole // shape(whole)
        zero = parts[whole] if parts[whole] & scale else whole - parts[whole]
        excess = rounded(zero // scale, whole // scale)
        zero = zero if excess >= 0 else whole - zero
        splits.append(Split(streams.setdefault(abs(excess), len(streams)), zero, whole - zero))
        pending += [side for side in (whole - zero, zero) if side in parts]
    return PhraseTree(tuple(splits))
