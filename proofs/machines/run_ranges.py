"""The invariant for `runs`: at each state, the range of the run of zeros that is still open."""

from collections import deque
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import NamedTuple

from dkproof.spec.constraint import View
from dkproof.spec.transducer import BitMachine


class Node(NamedTuple):
    state: int | None
    """None once the input has ended."""
    level: str
    seen_one: bool


class Shape(NamedTuple):
    """All that the constraint needs to know of some bits."""

    lead: int
    """The zeros before the first one, or all of them if there is none."""
    ones: int
    """0, 1, or 2 for any more."""
    shortest: int = 0
    longest: int = 0
    """Of the runs between two of the ones."""
    trail: int = 0


class Range(NamedTuple):
    low: int
    high: float
    """A whole number, or infinity."""


START = Node(0, "", False)

Edges = dict[Node, list[tuple[Shape, Node]]]


def shape_of(bits: str) -> Shape:
    lead, *rest = map(len, bits.split("1"))
    if not rest:
        return Shape(lead, 0)
    inner = rest[:-1]
    return Shape(lead, min(len(rest), 2), min(inner, default=0), max(inner, default=0), rest[-1])


def edges_of(encoder: BitMachine, view: View) -> Edges:
    """Every step and every ending that some input reaches."""

    @cache
    def send(level: str, bits: str) -> tuple[Shape, str]:
        line = level + bits
        return shape_of(view.of(line)), line[-1:] if view is View.LEVELS else ""

    edges: Edges = {START: []}
    pending = [START]
    for node in pending:
        if node.state is None:
            continue
        moves = [encoder.step(node.state, item) for item in encoder.inputs(node.state)]
        for state, bits in [*moves, (None, encoder.finish(node.state))]:
            shape, level = send(node.level, bits)
            target = Node(state, level, node.seen_one or shape.ones > 0)
            edges[node].append((shape, target))
            if target not in edges:
                edges[target] = []
                pending.append(target)
    return edges


def open_runs(edges: Edges) -> dict[Node, Range]:
    """The least ranges that the steps keep. Both ends of each are reached by some input."""
    # A run that has grown more often than this has gone round a loop, and can grow for ever.
    most = len(
        {to for moves in edges.values() for shape, to in moves if shape.lead and not shape.ones}
    )
    ranges, growths = {START: Range(0, 0)}, {START: 0}
    pending = deque([START])
    while pending:
        node = pending.popleft()
        for shape, target in edges[node]:
            if shape.ones:
                new, grown = Range(shape.trail, shape.trail), 0
            else:
                low, high = ranges[node]
                grown = growths[node] + (shape.lead > 0)
                new = Range(low + shape.lead, inf if grown > most else high + shape.lead)
            old = ranges.get(target, Range(new.low, -1))
            if new.high > old.high:
                growths[target] = grown
            if new.low < old.low or new.high > old.high:
                ranges[target] = Range(min(new.low, old.low), max(new.high, old.high))
                pending.append(target)
    return ranges


@dataclass(frozen=True)
class Tightest:
    d: int | None
    """None if no line has two ones."""
    k: int | None
    """None for ∞."""


def tightest(edges: Edges, ranges: dict[Node, Range]) -> Tightest:
    closed, longest = [], [span.high for span in ranges.values()]
    for node, moves in edges.items():
        for shape, _ in moves:
            longest += [ranges[node].high + shape.lead, shape.longest]
            if shape.ones and node.seen_one:
                closed.append(ranges[node].low + shape.lead)
            if shape.ones > 1:
                closed.append(shape.shortest)
    return Tightest(min(closed, default=None), None if max(longest) == inf else int(max(longest)))
