"""Whether no tree has fewer DTs than one that is known to reach capacity."""

from dataclasses import dataclass

from dkproof.impl.paper.families import require_runs_only
from dkproof.impl.trees.exhaustive import MOST_PHRASES, may_suffice
from dkproof.impl.trees.one_dt import one_suffices
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint

_REACH = {3: 16, 4: 14}
"""A lower count leaves fewer trees to rule out, so more phrases fit into a few seconds."""


@dataclass(frozen=True)
class Fewest:
    transformers: int
    verdict: Verdict
    """`proved` if no tree does with fewer, and `checked` if the search found none."""


def fewest(constraint: Constraint, transformers: int) -> Fewest:
    """Judge a count that some code at capacity has."""
    require_runs_only(constraint, "the count of DTs")
    proved = _no_fewer(constraint, transformers)
    return Fewest(transformers, Verdict.PROVED if proved else Verdict.CHECKED)


def _no_fewer(constraint: Constraint, transformers: int) -> bool:
    if transformers == 1 or constraint.k is None:
        return transformers == 1
    size = constraint.k - constraint.d + 1
    if size <= _REACH.get(transformers, MOST_PHRASES):
        return not may_suffice(constraint, size, transformers - 1)
    return transformers == 2 and not one_suffices(constraint)
