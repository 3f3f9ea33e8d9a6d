"""A decoder for any transducer: follow every reading, and send the data that all agree on."""

from collections.abc import Iterable
from functools import lru_cache

from dkproof.impl.automata.channel_graph import END, ChannelGraph
from dkproof.impl.automata.subsets import subset_of
from dkproof.runtime.errors import Rejected
from dkproof.spec.bits import common_prefix

Readings = frozenset[tuple[int, str]]
"""For each reading that is still alive, its node and its data that is not yet sent."""


class DerivedDecoder:
    """The code must have bounded look-ahead, which keeps the set of states finite."""

    def __init__(self, graph: ChannelGraph) -> None:
        self._graph = graph
        self.start = self._take_forks([(graph.root(0), "")])
        self.step = lru_cache(maxsize=2**16)(self._step)

    def _step(self, readings: Readings, bit: int) -> tuple[Readings, str]:
        edges, label = self._graph.edges, str(bit)
        alive = self._take_forks(
            (edges[node][label], data) for node, data in readings if label in edges[node]
        )
        if not alive:
            raise Rejected("no codeword continues this way")
        return subset_of(alive)

    def finish(self, readings: Readings) -> str:
        messages = [data for node, data in readings if node == END]
        if not messages:
            raise Rejected("the line ends inside a codeword")
        # A machine with no [finish] can leave its last words open. They are left out, not guessed.
        return common_prefix(messages)

    def _take_forks(self, readings: Iterable[tuple[int, str]]) -> Readings:
        pending, settled = list(readings), set()
        while pending:
            node, data = pending.pop()
            if forks := self._graph.forks[node]:
                pending.extend((target, data + word) for word, target in forks)
            else:
                settled.add((node, data))
        return frozenset(settled)
