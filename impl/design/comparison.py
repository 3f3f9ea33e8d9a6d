"""The sliding indices of a constraint side by side, and all its constructions side by side."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.performance import Performance, performance
from dkproof.impl.paper.chains import SEARCH_LIMIT
from dkproof.impl.paper.families import CHAINS, TREE
from dkproof.impl.rates.best_bias import best_index
from dkproof.impl.trees.fewest import Fewest, fewest
from dkproof.spec.constraint import Constraint

DEEPEST_TREE = 500
"""Readers of JSON, Python's among them, give up on a document that nests much deeper."""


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
    fewest: Fewest | None = None
    """The DTs of the recommended code, and whether it is proved that no tree has fewer."""
    trees: tuple[dict[str, Any] | None, ...] = field(default=(), compare=False, repr=False)
    """For each of `codes`, what `nested_tree` gives."""


def design(d: int | str, k: int | float | str | None) -> Design:
    """Compare all constructions for a constraint.

    >>> answer = design(1, 7)
    >>> answer.recommended, answer.best_one_dt
    ('tree:1,7', 'sliding:1,7,1')
    >>> answer.fewest.transformers, answer.fewest.verdict.value
    (2, 'proved')
    """
    constraint = Constraint.parse(d, k)
    sliding = PaperCode("sliding", constraint, best_index(constraint))
    codes = [PaperCode("stuffing", constraint), PaperCode("flipping", constraint, 1), sliding]
    if constraint.k is not None:
        codes += [PaperCode(family, constraint) for family in (*CHAINS, TREE)]
    figures = tuple(replace(performance(code), tree=nested_tree(code)) for code in codes)
    # On a tie the earlier, simpler construction wins.
    best = min((code for code in figures if code.optimal), key=lambda code: code.transformers)
    searched = constraint.k is None or constraint.k - constraint.d < SEARCH_LIMIT
    least, trees = fewest(constraint, best.transformers), tuple(code.tree for code in figures)
    return Design(best.code, sliding.name, figures, searched, least, trees)


def nested_tree(code: PaperCode) -> dict[str, Any] | None:
    """A leaf is a run length. None for k = ∞, where no leaf is one, and past DEEPEST_TREE.

    >>> nested_tree(PaperCode("stuffing", Constraint(1, 3)))
    {'stream': 0, 'zero': {'stream': 0, 'zero': 3, 'one': 2}, 'one': 1}
    """
    if code.constraint.k is None or max(map(len, code.tree.phrases)) > DEEPEST_TREE:
        return None
    nodes: dict[str, Any] = {word: len(phrase) - 1 for word, phrase in code.tree.phrases.items()}
    for word in sorted(code.tree.stream_at, key=len, reverse=True):
        stream = code.tree.stream_at[word]
        nodes[word] = {"stream": stream, "zero": nodes[word + "0"], "one": nodes[word + "1"]}
    return dict(nodes[""])
