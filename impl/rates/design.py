"""The sliding indices of a constraint side by side, and all its constructions side by side."""

from collections.abc import Callable
from dataclasses import dataclass

from dkproof.impl.codes import PaperCode
from dkproof.impl.paper.chains import SEARCH_LIMIT
from dkproof.impl.paper.families import CHAINS
from dkproof.impl.rates.best_bias import best_index
from dkproof.impl.rates.performance import Performance, performance
from dkproof.spec.constraint import Constraint


@dataclass(frozen=True)
class Rates:
    best: int
    indices: tuple[Performance, ...]
    """SS(j) at its best bias, for j = 0…k−d. For k = ∞ every index is the same code as j = 0."""


def rates(
    d: int | str,
    k: int | float | str | None,
    *,
    on_progress: Callable[[int, int], None] | None = None,
) -> Rates:
    """The best bias and rate of each sliding index.

    >>> answer = rates(2, 5)
    >>> answer.best, [index.optimal for index in answer.indices]
    (3, [False, False, False, True])
    """
    constraint = Constraint.parse(d, k)
    total = 1 if constraint.k is None else constraint.k - constraint.d + 1
    indices = []
    for j in range(total):
        indices.append(performance(PaperCode("sliding", constraint, j)))
        if on_progress:
            on_progress(j + 1, total)
    return Rates(best_index(constraint), tuple(indices))


@dataclass(frozen=True)
class Design:
    recommended: str
    """The code that reaches capacity with the fewest DTs."""
    best_one_dt: str
    codes: tuple[Performance, ...]
    shortest_chain: bool
    """False if there are too many phrases to search, so that `chain` is only a good one."""


def design(d: int | str, k: int | float | str | None) -> Design:
    """Compare all constructions for a constraint.

    >>> answer = design(1, 7)
    >>> answer.recommended, answer.best_one_dt
    ('chain:1,7', 'sliding:1,7,1')
    """
    constraint = Constraint.parse(d, k)
    sliding = PaperCode("sliding", constraint, best_index(constraint))
    codes = [PaperCode("stuffing", constraint), PaperCode("flipping", constraint, 1), sliding]
    if constraint.k is not None:
        codes += [PaperCode(family, constraint) for family in CHAINS]
    figures = tuple(map(performance, codes))
    # On a tie the earlier, simpler construction wins.
    fewest = min((code for code in figures if code.optimal), key=lambda code: code.transformers)
    searched = constraint.k is None or constraint.k - constraint.d < SEARCH_LIMIT
    return Design(fewest.code, sliding.name, figures, searched)
