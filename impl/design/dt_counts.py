"""The DTs that reach capacity: in the paper, with an addition chain, and with a tree."""

from typing import NamedTuple

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.biases import is_optimal
from dkproof.impl.paper.families import TREE
from dkproof.spec.constraint import Constraint


class Counts(NamedTuple):
    paper: int
    """One where symbol sliding is optimal, and else those of the interleaved code."""
    chain: int
    tree: int


def dt_counts(constraint: Constraint) -> Counts:
    """For a finite k.

    >>> dt_counts(Constraint(1, 7))
    Counts(paper=6, chain=4, tree=2)
    """
    interleaved, chain, tree = (
        PaperCode(family, constraint).tree.transformers for family in ("interleaved", "chain", TREE)
    )
    assert constraint.k is not None
    # Theorem 1: no other index can be optimal.
    indices = (0, 1, constraint.k - constraint.d)
    slides = any(is_optimal(PaperCode("sliding", constraint, j)) for j in indices)
    return Counts(1 if slides else interleaved, chain, tree)
