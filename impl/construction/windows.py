"""Which edges of an encoder a decoder can tell apart, if it sees only a window of codewords."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import product
from math import inf
from typing import NamedTuple

from dkproof.impl.construction.splitting import Graph

Pair = tuple[int, int]
Arrows = tuple[Pair, ...]
"""The source and the target of each edge that sends some one codeword."""


class Window(NamedTuple):
    """The codewords that a sliding-block decoder reads before the present one, and after it."""

    before: int
    after: int

    @property
    def codewords(self) -> int:
        return self.before + 1 + self.after


class Overlaps:
    """For each two states, how many codewords paths into them, or out of them, can share."""

    def __init__(self, graph: Graph) -> None:
        arrows = defaultdict(list)
        for source, edges in enumerate(graph):
            for word, target in edges:
                arrows[word].append((source, target))
        self.words: dict[Arrows, list[int]] = defaultdict(list)
        """Codewords with the same edges behave alike, so they are studied once."""
        for word, each in sorted(arrows.items()):
            self.words[tuple(each)].append(word)
        moves = {
            ((a, b), (to_a, to_b))
            for each in self.words
            for (a, to_a), (b, to_b) in product(each, each)
        }
        self._past = _longest_paths(moves)
        self._future = _longest_paths((later, earlier) for earlier, later in moves)

    @property
    def widest(self) -> Window:
        """No larger window tells more edges apart."""
        finite = ([n for n in each.values() if n < inf] for each in (self._past, self._future))
        return Window(*(int(max(lengths, default=0)) + 1 for lengths in finite))

    @property
    def anticipation(self) -> int:
        """How many more codewords it takes to know the edge, when the state is known."""
        forks = (
            self._future[to_a, to_b] + 1
            for each in self.words
            for (a, to_a), (b, to_b) in product(each, each)
            if a == b and to_a != to_b
        )
        return int(max(forks, default=0))

    def look_alikes(self, arrows: Arrows, window: Window) -> list[list[Pair]]:
        """One codeword's edges in groups. A decoder must give one data word for a whole group."""
        groups, left = [], list(arrows)
        while left:
            group = [left.pop()]
            for a, to_a in group:
                alike = {
                    (b, to_b)
                    for b, to_b in left
                    if self._past[a, b] >= window.before
                    and self._future[to_a, to_b] >= window.after
                }
                group += sorted(alike)
                left = [arrow for arrow in left if arrow not in alike]
            groups.append(group)
        return groups


def _longest_paths(moves: Iterable[tuple[Pair, Pair]]) -> dict[Pair, float]:
    """The length of the longest path into each node, which is infinite behind a cycle."""
    later, waiting = defaultdict(list), Counter[Pair]()
    for start, end in moves:
        later[start].append(end)
        waiting[end] += 1
    lengths: dict[Pair, float] = dict.fromkeys([*later, *waiting], inf)
    layer, length = [node for node in later if node not in waiting], 0
    while layer:
        lengths |= dict.fromkeys(layer, length)
        ends = [end for node in layer for end in later.get(node, ())]
        waiting.subtract(ends)
        layer, length = [end for end in set(ends) if not waiting[end]], length + 1
    return lengths
