"""A table of fixed rate as a graph of codewords, and the window of them that settles its data."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from dkproof.spec.transducer import Transducer

_MOST_BEFORE = 16

Pairs = set[tuple[int, int]]


class Edge(NamedTuple):
    source: int
    target: int
    data: str


class Bundle(NamedTuple):
    """Edges from each of some states to each of some others. A set has a bit for each state."""

    sources: int
    targets: int


@dataclass(frozen=True)
class SlidingBlock:
    """A codeword's data is that of any edge that fits the codewords around it."""

    data_bits: int
    channel_bits: int
    edges: Mapping[str, Sequence[Edge]]
    """By codeword."""
    finish: tuple[str, ...]
    before: int | None
    """None if no number of earlier codewords is enough, and a decoder must track the state."""

    @property
    def after(self) -> int:
        """As many codewords as finish a message, so its last data word has them too."""
        return len(self.finish[0]) // self.channel_bits

    @cached_property
    def data(self) -> dict[str, list[tuple[Bundle, str]]]:
        """For each codeword, its edges with their data."""
        found = {}
        for word, edges in self.edges.items():
            words = sorted({edge.data for edge in edges})
            found[word] = [(b, w) for w in words for b in _bundles(e for e in edges if e.data == w)]
        return found

    @cached_property
    def shapes(self) -> dict[tuple[Bundle, ...], list[str]]:
        """The codewords, by the states that their edges join."""
        found = defaultdict(list)
        for word, edges in self.edges.items():
            found[_bundles(edges)].append(word)
        return dict(found)


def _bundles(edges: Iterable[Edge]) -> tuple[Bundle, ...]:
    sources, targets = defaultdict[int, int](int), defaultdict[int, int](int)
    for edge in edges:
        sources[edge.target] |= 1 << edge.source
    for target, each in sources.items():
        targets[each] |= 1 << target
    return tuple(sorted(Bundle(*pair) for pair in targets.items()))


def sliding_block(table: Transducer) -> SlidingBlock | None:
    """None unless the rows have one size, and the finishes one length that settles the data."""
    sizes = {(len(word), len(row.output)) for rows in table.rows for word, row in rows.items()}
    if len(sizes) > 1 or len({*map(len, table.finish)}) > 1 or table.control_rows[0]:
        return None
    ((data_bits, size),) = sizes
    edges = defaultdict(list)
    for source, rows in enumerate(table.rows):
        for data, (word, target) in rows.items():
            edges[word].append(Edge(source, target, data))
    if not size or not all(_is_a_path(edges, *pair, size) for pair in enumerate(table.finish)):
        return None

    shapes = {tuple(edge[:2] for edge in each) for each in edges.values()}
    moves = {((a[0], b[0]), (a[1], b[1])) for each in shapes for a, b in product(each, each)}
    # The pairs of states from which two paths can spell the same codewords, as far as the window.
    states = range(len(table.rows))
    alike = everything = set(product(states, states))
    for _ in range(len(table.finish[0]) // size):
        alike = {earlier for earlier, later in moves if later in alike}
    rivals = {
        (a.source, b.source)
        for each in edges.values()
        for a, b in product(each, each)
        if a.data != b.data and (a.target, b.target) in alike
    }

    def led_to(pairs: Pairs) -> Pairs:
        """By one more codeword, or by the start of a message."""
        return {(0, 0)} | {later for earlier, later in moves if earlier in pairs}

    def found(before: int | None) -> SlidingBlock:
        return SlidingBlock(data_bits, size, dict(sorted(edges.items())), table.finish, before)

    pairs = everything
    for before in range(_MOST_BEFORE + 1):
        if not pairs & rivals:
            return found(before)
        pairs = led_to(pairs)
    pairs = set()
    while (more := led_to(pairs)) != pairs:
        pairs = more
    return None if pairs & rivals else found(None)


def _is_a_path(edges: Mapping[str, Iterable[Edge]], start: int, line: str, size: int) -> bool:
    states = {start}
    for first in range(0, len(line), size):
        states = {e.target for e in edges.get(line[first : first + size], ()) if e.source in states}
    return bool(states)
