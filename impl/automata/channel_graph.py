"""An encoder seen from the channel: every way to read a line as a sequence of codewords."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dkproof.spec.transducer import Transducer

END = 0
"""The node after a whole message. Nothing leaves it."""


class Fork(NamedTuple):
    """A move that reads no bit."""

    word: str
    """The word or `<NAME>` whose codeword ends here. Empty if the message ends or it goes on."""
    target: int


@dataclass
class ChannelGraph:
    """Each state's codewords as a trie. A node has either forks or edges, and never both."""

    edges: list[dict[str, int]] = field(default_factory=list)
    """For each node, where each channel bit leads."""
    forks: list[list[Fork]] = field(default_factory=list)

    @staticmethod
    def root(state: int) -> int:
        return state + 1

    def add_node(self) -> int:
        self.edges.append({})
        self.forks.append([])
        return len(self.edges) - 1


def channel_graph(transducer: Transducer) -> ChannelGraph:
    graph = ChannelGraph()
    for _ in range(len(transducer.rows) + 1):
        graph.add_node()
    for state, rows in enumerate(transducer.all_rows):
        paths = [(row.output, Fork(word, graph.root(row.target))) for word, row in rows.items()]
        for codeword, fork in [(transducer.finish[state], Fork("", END)), *paths]:
            node = graph.root(state)
            for bit in codeword:
                if bit not in graph.edges[node]:
                    graph.edges[node][bit] = graph.add_node()
                node = graph.edges[node][bit]
            graph.forks[node].append(fork)
    for node in range(len(graph.edges)):
        if graph.edges[node] and graph.forks[node]:
            reading = graph.add_node()
            graph.edges[reading], graph.edges[node] = graph.edges[node], {}
            graph.forks[node].append(Fork("", reading))
    return graph
