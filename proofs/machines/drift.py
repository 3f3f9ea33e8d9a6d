"""How far an encoder's running sum can move, or a loop of words on which it drifts for ever.

These are longest paths, by Bellman and Ford's method. They explain a verdict, and decide none.
"""

from functools import cache
from itertools import accumulate
from typing import NamedTuple

from dkproof.proofs.machines.moves import Moves
from dkproof.spec.rules import Swing

_Node = tuple[int, int]
"""The encoder's state, and the level of the waveform."""


class Drift(NamedTuple):
    lead_in: str
    loop: str
    """Input that brings the encoder and the level back to where they were."""
    gain: int
    """What each round adds to the running sum."""


class _Edge(NamedTuple):
    source: _Node
    target: _Node
    data: str
    sums: tuple[int, ...]
    """The running sum before each bit and after the last, from 0."""


def widest_swing(moves: Moves, rule: Swing) -> int | Drift:
    """The tightest swing that holds, or a drift. One without control symbols is preferred."""
    data_only = {
        state: {move: data for move, data in own.items() if not move.symbol}
        for state, own in moves.items()
    }
    widest = 0
    for chosen in [data_only] * (data_only != moves) + [moves]:
        edges, lead_ins = _waveforms(chosen, rule)
        for sign in (1, -1):
            if not isinstance(found := _longest_climb(edges, sign), int):
                loop = "".join(edge.data for edge in found)
                return Drift(lead_ins[found[0].source], loop, sum(edge.sums[-1] for edge in found))
            widest = max(widest, found)
    return widest


def _waveforms(moves: Moves, rule: Swing) -> tuple[list[_Edge], dict[_Node, str]]:
    @cache
    def send(level: int, bits: str) -> tuple[int, tuple[int, ...]]:
        levels = list(accumulate(map(int, bits), rule.level, initial=level))
        sums = tuple(accumulate((2 * high - 1 for high in levels[1:]), initial=0))
        # Where the next cell does not depend on the level, it need not come round with a loop.
        return levels[-1] if rule.level(0, 0) != rule.level(1, 0) else 0, sums

    edges, lead_ins, pending = [], {(0, 0): ""}, [(0, 0)]
    for node in pending:
        for move, data in moves[node[0]].items():
            level, sums = send(node[1], move.bits)
            edges.append(_Edge(node, target := (move.target, level), data, sums))
            if target not in lead_ins:
                lead_ins[target] = lead_ins[node] + data
                pending.append(target)
    return edges, lead_ins


def _longest_climb(edges: list[_Edge], sign: int) -> int | list[_Edge]:
    """The most that the sum can rise, or for -1 fall, over any stretch; or a loop that does."""
    # A loop of one word is the easiest to read.
    for edge in edges:
        if edge.source == edge.target and edge.sums[-1]:
            return [edge]
    climb = dict.fromkeys((node for edge in edges for node in edge[:2]), 0)
    for edge in edges:
        own = max(sign * (edge.sums[-1] - earlier) for earlier in edge.sums)
        climb[edge.target] = max(climb[edge.target], own)
    came_by: dict[_Node, _Edge] = {}
    changed = True
    while changed:
        changed = False
        for edge in edges:
            if (further := climb[edge.source] + sign * edge.sums[-1]) > climb[edge.target]:
                climb[edge.target], came_by[edge.target], changed = further, edge, True
        if loop := _loop_in(came_by):
            return loop
    return max(_peak(*shape, sign) for shape in {(climb[e.source], e.sums) for e in edges})


def _peak(climbed: int, sums: tuple[int, ...], sign: int) -> int:
    signed = [sign * total for total in sums]
    lowest = accumulate(signed, min, initial=-climbed)
    return max(total - low for total, low in zip(signed, lowest, strict=False))


def _loop_in(came_by: dict[_Node, _Edge]) -> list[_Edge]:
    walk_of: dict[_Node, _Node] = {}
    for origin in came_by:
        node = origin
        while node in came_by and node not in walk_of:
            walk_of[node], node = origin, came_by[node].source
        if walk_of.get(node) == origin:
            loop = [came_by[node]]
            while loop[-1].source != node:
                loop.append(came_by[loop[-1].source])
            return loop[::-1]
    return []
