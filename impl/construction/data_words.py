"""Giving data words to the edges, so that a short window of codewords settles each one.

Edges that look alike through the window must carry one data word. So each data word takes whole
groups of such edges, enough of them to have an edge in every state.
"""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from dkproof.impl.construction.splitting import Edge, Graph, closed_part
from dkproof.impl.construction.windows import Overlaps, Window

Table = list[list[Edge]]
"""For each state, the edge of each data word."""

_Group = dict[int, Edge]
"""One edge for each of some states."""

_TRIES = 3
_STEPS_PER_STATE = 8


def assign_data_words(graph: Graph, data_words: int, random: Random) -> Table:
    """The table with the shortest window that was found, or any table if there is none."""
    overlaps = Overlaps(graph)
    best = [edges[:data_words] for edges in graph]
    # A wider window never hurts, so it is enough to walk along the edge of those that work.
    widest = overlaps.widest
    window, shortest = Window(0, widest.after), widest.codewords + 1
    while window.before <= widest.before and window.after >= 0:
        if window.codewords >= shortest:
            window = window._replace(after=window.after - 1)
        elif table := _table_for(overlaps, window, len(graph), data_words, random):
            best, shortest = table, window.codewords
        else:
            window = window._replace(before=window.before + 1)
    # With fewer edges, some states may be left for good.
    kept = sorted(closed_part({s: {to for _, to in edges} for s, edges in enumerate(best)}))
    number = {state: index for index, state in enumerate(kept)}
    return [[(word, number[to]) for word, to in best[state]] for state in kept]


def _table_for(
    overlaps: Overlaps, window: Window, states: int, data_words: int, random: Random
) -> Table | None:
    groups: dict[frozenset[int], list[_Group]] = defaultdict(list)
    for arrows, words in overlaps.words.items():
        for alike in map(dict, overlaps.look_alikes(arrows, window)):
            groups[frozenset(alike)] += [{s: (w, to) for s, to in alike.items()} for w in words]
    supply = [sum(len(groups[kind]) for kind in groups if state in kind) for state in range(states)]
    if min(supply) < data_words:
        return None
    for _ in range(_TRIES):
        pool = _Pool(groups, [each - data_words for each in supply], random)
        columns = [column for _, column in zip(range(data_words), pool, strict=False)]
        if len(columns) == data_words:
            return [[column[state] for column in columns] for state in range(states)]
    return None


class _Pool:
    """The groups that are left, by the states that they serve."""

    def __init__(
        self, groups: dict[frozenset[int], list[_Group]], spare: list[int], random: Random
    ) -> None:
        self._groups = {kind: each[::-1] for kind, each in groups.items()}
        self._spare = spare
        """For each state, how many of its edges may still go unused."""
        kinds = sorted(random.sample(list(groups), len(groups)), key=len, reverse=True)
        self._serving = [[kind for kind in kinds if state in kind] for state in range(len(spare))]
        self._steps = 0

    def __iter__(self) -> Iterator[_Group]:
        """The edges of one data word after another, until none can be served in every state."""
        while True:
            self._steps = _STEPS_PER_STATE * len(self._spare)
            if (kinds := self._cover(frozenset(range(len(self._spare))))) is None:
                return
            yield {s: edge for kind in kinds for s, edge in self._groups[kind].pop().items()}

    def _cover(self, unserved: frozenset[int]) -> list[frozenset[int]] | None:
        if not unserved:
            return []
        if (steps := self._steps) == 0:
            return None
        self._steps = steps - 1
        neediest = min(unserved, key=lambda state: (self._spare[state], state))
        kinds = [kind for kind in self._serving[neediest] if self._groups[kind]]
        for kind in sorted(kinds, key=lambda kind: len(kind - unserved)):
            if all(self._spare[state] for state in kind - unserved):
                self._waste(kind - unserved, 1)
                if (rest := self._cover(unserved - kind)) is not None:
                    return [*rest, kind]
                self._waste(kind - unserved, -1)
        return None

    def _waste(self, states: frozenset[int], edges: int) -> None:
        for state in states:
            self._spare[state] -= edges


def decoder_window(table: Table) -> Window | None:
    """The shortest window that settles every data word of a table. None if no window does."""
    overlaps = Overlaps(table)
    data = {(s, *edge): word for s, edges in enumerate(table) for word, edge in enumerate(edges)}

    def settles(window: Window) -> bool:
        return all(
            len({data[state, codeword, target] for state, target in alike}) == 1
            for arrows, codewords in overlaps.words.items()
            for alike in overlaps.look_alikes(arrows, window)
            for codeword in codewords
        )

    widest, found = overlaps.widest, []
    before, after = 0, widest.after
    while before <= widest.before and after >= 0:
        if settles(Window(before, after)):
            found.append(Window(before, after))
            after -= 1
        else:
            before += 1
    return min(found, key=lambda window: (window.codewords, window.after), default=None)
