"""How long two readings of one line can stay alive side by side.

Two readings part at a fork, and from there on they stand for different data, because data words
are prefix-free. A code can be decoded with bounded look-ahead exactly when no two can go on for
ever: that is, when the graph of their pairs has no cycle.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from dkproof.impl.automata.channel_graph import END, ChannelGraph, Fork
from dkproof.impl.automata.tabulate import TooManyStates

MAX_PAIRS = 1_000_000

Pair = tuple[int, int]


@dataclass(frozen=True)
class PairGraph:
    graph: ChannelGraph

    def partings(self) -> Iterator[tuple[int, Fork, Fork]]:
        """The node and the two forks of each way to part. Nodes that repeat one are left out."""
        seen = set()
        for node, forks in enumerate(self.graph.forks):
            shape = tuple(sorted((fork.target, bool(fork.word)) for fork in forks))
            if len(forks) > 1 and shape not in seen:
                seen.add(shape)
                for first, second in combinations(_two_per_target(forks), 2):
                    yield node, first, second

    def moves(self, pair: Pair) -> list[tuple[Pair, str, str]]:
        """The pairs that can follow, with the data that each reading gains on the way."""
        first, second = pair
        forks, edges = self.graph.forks, self.graph.edges
        if forks[first]:
            return [((target, second), word, "") for word, target in forks[first]]
        if forks[second]:
            return [((first, target), "", word) for word, target in forks[second]]
        ours, theirs = edges[first], edges[second]
        return [((ours[bit], theirs[bit]), "", "") for bit in "01" if bit in ours and bit in theirs]

    def reads(self, pair: Pair) -> bool:
        """Whether this pair's moves read a channel bit."""
        return not (self.graph.forks[pair[0]] or self.graph.forks[pair[1]])

    @cached_property
    def lifetimes(self) -> dict[Pair, int] | None:
        """For each pair that has parted, how many more bits both can read. None if endless.

        A pair is listed after every pair that can follow it.
        """
        lifetimes: dict[Pair, int] = {}
        open_pairs: dict[Pair, list[Pair]] = {}
        for _, first, second in self.partings():
            stack = [(first.target, second.target)]
            while stack:
                pair = stack[-1]
                if pair in lifetimes:
                    stack.pop()
                elif pair in open_pairs:
                    later = [lifetimes[following] for following in open_pairs.pop(pair)]
                    lifetimes[stack.pop()] = max(later) + self.reads(pair) if later else 0
                else:
                    open_pairs[pair] = followers = [move[0] for move in self.moves(pair)]
                    if not open_pairs.keys().isdisjoint(followers):
                        return None
                    if len(lifetimes) + len(open_pairs) > MAX_PAIRS:
                        raise TooManyStates(
                            f"more than {MAX_PAIRS:,} pairs of readings share a line"
                        )
                    stack += followers
        return lifetimes

    @cached_property
    def look_ahead(self) -> int | None:
        """The most channel bits past a codeword that it can take to settle its data word."""
        if (lifetimes := self.lifetimes) is None:
            return None
        needs = (
            lifetimes[first.target, second.target] + 1
            for _, first, second in self.partings()
            if first.word or second.word
        )
        return max(needs, default=0)

    @property
    def ends_collide(self) -> bool:
        """Whether two whole messages can give one line, in a code with bounded look-ahead."""
        return (END, END) in (self.lifetimes or {})


def _two_per_target(forks: list[Fork]) -> list[Fork]:
    """A third fork to the same node makes no new pair."""
    by_target: dict[int, list[Fork]] = {}
    for fork in forks:
        by_target.setdefault(fork.target, []).append(fork)
    return [fork for target in sorted(by_target) for fork in by_target[target][:2]]
