"""State splitting and merging, until every state has one edge for each data word.

A state of weight x has edges to states whose weights add up to at least n·x, for n data words.
Splitting divides its edges and its weight between two states, and doubles each edge into it.
Merging lets two states share one part, made of edges that both have. Both moves keep the lines
legal, and keep the futures of two edges with one codeword apart, so the result can be decoded.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate, count, islice
from random import Random

import numpy as np

from dkproof.impl.construction.constraint_graph import Integers
from dkproof.impl.construction.weights import Weights

Edge = tuple[int, int]
"""A codeword as a number, and the state that it leads to."""
Graph = list[list[Edge]]

_SPARE_EDGES = 4
"""Edges to spare give a choice, but at a low rate there are far too many to list."""


def encoder_graph(space: Weights, weights: Integers, random: Random) -> Graph:
    """A graph in which every state has at least one edge for each data word."""
    graph = _WeightedGraph(space, weights, random)
    fresh = list(graph.edges)
    while True:
        while fresh:
            fresh += graph.merge(fresh.pop(random.randrange(len(fresh))))
        graph.keep_a_closed_part()
        if max(graph.weight.values()) > 1:
            fresh = graph.split()
        elif not (fresh := [new for state in list(graph.edges) for new in graph.merge(state)]):
            number = {state: index for index, state in enumerate(graph.edges)}
            return [sorted((w, number[to]) for w, to in edges) for edges in graph.edges.values()]


class _WeightedGraph:
    def __init__(self, space: Weights, weights: Integers, random: Random) -> None:
        self._n, self._random, self._names = space.data_words, random, count(len(weights))
        self.weight = {int(state): int(weights[state]) for state in np.flatnonzero(weights)}
        stand_in: dict[int, int] = {}
        for state in sorted(self.weight, key=lambda state: (self.weight[state], random.random())):
            stand_in |= dict.fromkeys(np.flatnonzero(space.graph.stricter[state]).tolist(), state)
        self.edges: dict[int, set[Edge]] = {}
        for state, weight in self.weight.items():
            words = space.graph.words(state, space.channel_bits, set(stand_in))
            listed = islice(words, _SPARE_EDGES * self._n * weight)
            self.edges[state] = {(word, stand_in[end]) for word, end in listed}

    def _total(self, edges: Iterable[Edge]) -> int:
        return sum(self.weight[target] for _, target in edges)

    def _add(self, edges: Iterable[Edge], weight: int) -> int:
        state = next(self._names)
        self.edges[state], self.weight[state] = set(edges), weight
        return state

    def _divide(self, states: list[int], part: list[Edge], weight: int) -> list[int]:
        """Make one state of these edges, and one of what is left of each of `states`."""
        shared = self._add(part, weight)
        heirs = {state: [shared] for state in states}
        for state in states:
            edges, left = self.edges.pop(state), self.weight.pop(state) - weight
            if left:
                heirs[state].append(self._add(edges.difference(part), left))
        for edges in self.edges.values():
            for word, target in [edge for edge in edges if edge[1] in heirs]:
                edges.remove((word, target))
                edges.update((word, heir) for heir in heirs[target])
        return sorted({heir for each in heirs.values() for heir in each})

    def _orders(self, edges: Iterable[Edge]) -> Iterator[list[Edge]]:
        """Cutting a list that is sorted by codeword keeps the decoder's look-ahead short."""
        listed = sorted(edges, reverse=self._random.random() < 0.5)
        yield listed
        yield listed[::-1]
        yield self._random.sample(listed, len(listed))

    def _cuts(self, states: list[int], edges: list[Edge]) -> Iterator[tuple[int, bool, int]]:
        """The weight that the first so many edges can take from each of these states."""
        most = min(self.weight[state] for state in states) - (len(states) == 1)
        spare = [(self.weight[s], self._total(self.edges[s])) for s in states]
        for length, total in enumerate(accumulate(self.weight[to] for _, to in edges), 1):
            weight = min(total // self._n, most)
            if weight and all(whole - total >= self._n * (x - weight) for x, whole in spare):
                between_words = length == len(edges) or edges[length][0] != edges[length - 1][0]
                yield weight, between_words, length

    def merge(self, state: int) -> list[int]:
        """Share a part with another state, if one allows it. Returns the new states."""
        if state not in self.edges:
            return []
        for other in self._random.sample(list(self.edges), len(self.edges)):
            common = self.edges[state] & self.edges[other]
            if other == state or self._total(common) < self._n:
                continue
            for edges in self._orders(common):
                if cut := max(self._cuts([state, other], edges), default=None):
                    return self._divide([state, other], edges[: cut[2]], cut[0])
        return []

    def split(self) -> list[int]:
        """Split one state. Returns the new states."""
        heavy = [state for state, weight in self.weight.items() if weight > 1]
        self._random.shuffle(heavy)
        for between_words in (True, False):
            for state in heavy:
                for edges in self._orders(self.edges[state]):
                    cuts = [cut for cut in self._cuts([state], edges) if cut[1] >= between_words]
                    if cuts:
                        weight, _, length = self._random.choice(cuts)
                        return self._divide([state], edges[:length], weight)
        return self._split_a_heaviest()

    def _split_a_heaviest(self) -> list[int]:
        """The split that always exists: of any n edges, some in a row weigh a multiple of n."""
        top = max(self.weight.values())
        for state in [state for state, weight in self.weight.items() if weight == top]:
            edges = sorted(self.edges[state], key=lambda edge: (self.weight[edge[1]], edge))
            if self.weight[edges[0][1]] == top:
                continue
            # The lightest is first, so the first n edges weigh less than n·top.
            first_with = {0: 0}
            for end, total in enumerate(accumulate(self.weight[to] for _, to in edges), 1):
                if (start := first_with.setdefault(total % self._n, end)) != end:
                    part = edges[start:end]
                    return self._divide([state], part, self._total(part) // self._n)
        # The heaviest states lead only to each other, so each has n edges already.
        self.weight = {state: 1 for state, weight in self.weight.items() if weight == top}
        self.edges = {state: self.edges[state] for state in self.weight}
        return list(self.edges)

    def keep_a_closed_part(self) -> None:
        """Drop the states that the encoder would leave for good."""
        targets = {state: {to for _, to in edges} for state, edges in self.edges.items()}
        kept = closed_part(targets)
        self.edges = {state: edges for state, edges in self.edges.items() if state in kept}
        self.weight = {state: self.weight[state] for state in self.edges}


def closed_part(targets: dict[int, set[int]]) -> set[int]:
    """Some states that all reach each other, and reach no others."""

    def reached(start: int, neighbours: dict[int, set[int]]) -> set[int]:
        found, layer = {start}, {start}
        while layer := set().union(*map(neighbours.__getitem__, layer)) - found:
            found |= layer
        return found

    sources = {state: set[int]() for state in targets}
    for state, ends in targets.items():
        for end in ends:
            sources[end].add(state)
    start = min(targets)
    while no_way_back := (part := reached(start, targets)) - reached(start, sources):
        start = min(no_way_back)
    return part
