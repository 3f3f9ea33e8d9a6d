"""The lines that a manifest allows, as a graph: each path spells a line and its input.

The graph is the code's encoder, with the frame's parts and the fill laid around its data.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from dkproof.impl.automata.tabulate import tabulate
from dkproof.impl.codes import Code
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES, Machine, State
from dkproof.proofs.rtl.model.manifest.framing import Framing, Part
from dkproof.runtime.errors import InputError
from dkproof.spec.automaton import transitions
from dkproof.spec.constraint import Constraint
from dkproof.spec.symbols import Item
from dkproof.spec.transducer import BitMachine, Row

_LONGEST_SILENCE = 4096
_NO_WORD_YET = -1


class Node(NamedTuple):
    part: int
    """The next part of the frame, with DATA and the end counted as parts."""
    state: int
    phase: int = _NO_WORD_YET
    """In DATA, how many bits of the port's word are coded."""


END = Node(-1, 0)


class Edge(NamedTuple):
    data: str
    line: str
    target: Node


class Words(NamedTuple):
    """The shape of the port that carries the data."""

    width: int
    spellings: Mapping[str, str]
    """The control symbols that it carries, as letters."""


class Grammar:
    def __init__(
        self, code: Code, framing: Framing, words: Words, framed: bool, pads: bool
    ) -> None:
        """Without `pads`, a frame cannot end inside one of the code's data words."""
        self._encoder, self._words = code.transducer.by_bit, words
        self._parts: list[Part | None] = [*framing.header, None, *framing.trailer]
        self._fill, self._framed, self._pads = framing.fill, framed, pads
        self._between_words = [n for n, (_, read) in enumerate(code.transducer.places) if not read]
        self.starts = [Node(0, n) for n in (self._between_words if framing.any_start else [0])]
        self.paths = cache(self._paths)

    def is_past_data(self, node: Node) -> bool:
        return node == END or None in self._parts[: node.part]

    def _paths(self, start: Node) -> list[Edge]:
        """Every way to go on until a bit is sent, or the frame ends."""
        found, pending = [], [("", start)]
        seen = set(pending)
        for data, node in pending:
            if len(data) > _LONGEST_SILENCE:
                raise InputError("the code can take data for ever and send nothing")
            for more, line, target in self._edges(node):
                if line or target == END:
                    found.append(Edge(data + more, line, target))
                elif (data + more, target) not in seen:
                    seen.add((data + more, target))
                    pending.append((data + more, target))
        return found

    def _edges(self, node: Node) -> Iterator[Edge]:
        if node == END:
            return
        index, state, phase = node
        at_end = index == len(self._parts)
        part = None if at_end else self._parts[index]
        if phase <= 0 and (part is None or index == 0):
            for name in self._fill:
                line, after = coded(self._encoder, state, [name])
                yield Edge("", line, node._replace(state=after))
        if at_end:
            if self._pads or state in self._between_words:
                yield Edge("", self._encoder.finish(state), END)
        elif part is None:
            yield from self._data_edges(node)
        else:
            line, after = coded(self._encoder, state, part.items)
            yield Edge("", line, Node(index + (not part.any_number), after))
            if part.any_number:
                yield Edge("", "", Node(index + 1, state))

    def _data_edges(self, node: Node) -> Iterator[Edge]:
        index, state, phase = node.part, node.state, max(node.phase, 0)
        for item, letter in _letters(self._words.spellings):
            if phase % len(letter) == 0:
                line, after = coded(self._encoder, state, [item])
                yield Edge(
                    letter, line, Node(index, after, (phase + len(letter)) % self._words.width)
                )
        if node.phase == 0 and self._framed:
            yield Edge("", "", Node(index + 1, state))


def _letters(spellings: Mapping[str, str]) -> list[tuple[Item, str]]:
    return [(0, "0"), (1, "1"), *spellings.items()]


def coded(encoder: BitMachine, state: int, items: Iterable[Item]) -> tuple[str, int]:
    line = ""
    for item in items:
        state, bits = encoder.step(state, item)
        line += bits
    return line, state


def encoder_machine(code: Code, framing: Framing, words: Words, framed: bool) -> Machine:
    """The code's own encoder inside a frame that leaves it no choice."""
    encoder = tabulate(code.encoder, MAX_STATES)
    header, trailer = (
        [item for part in parts for item in part.items]
        for parts in (framing.header, framing.trailer)
    )

    def state(number: int, opening: str = "") -> State:
        steps, finals = {}, {}
        for item, letter in _letters(words.spellings):
            if item in encoder.inputs(number):
                line, after = coded(encoder, number, [item])
                steps[letter] = Row(opening + line, after + 1)
                if framed and _takes(encoder, after, trailer):
                    rest, end = coded(encoder, after, trailer)
                    finals[letter] = Row(opening + line + rest + encoder.finish(end), 0)
        return State(steps, finals)

    opening, first = coded(encoder, 0, header)
    _check_word_ends(encoder, first, words, trailer if framed else [])
    return {0: state(first, opening)} | {n + 1: state(n) for n in range(len(encoder.steps))}


def _takes(encoder: BitMachine, state: int, items: list[Item]) -> bool:
    try:
        coded(encoder, state, items)
    except InputError:
        return False
    return True


def _check_word_ends(encoder: BitMachine, first: int, words: Words, trailer: list[Item]) -> None:
    """Wherever a word of the port ends, a control symbol and the trailer must be able to follow."""
    if not words.spellings and all(isinstance(item, int) for item in trailer):
        return
    width = len(next(iter(words.spellings.values()), "")) or words.width
    ends, fresh = set[int](), {first}
    while fresh:
        ends |= fresh
        marked = {coded(encoder, n, [name])[1] for n in fresh for name in words.spellings}
        for _ in range(width):
            fresh = {coded(encoder, n, [bit])[1] for n in fresh for bit in (0, 1)}
        for state in fresh:
            coded(encoder, state, trailer)
        fresh = (fresh | marked) - ends


def decoder_machine(decoder: BitMachine, framed: bool) -> Machine:
    def state(rows: Iterable[Row | None]) -> State:
        steps = {bit: row for bit, row in zip("01", rows, strict=True) if row}
        endings = ((bit, row, decoder.endings[row.target]) for bit, row in steps.items() if framed)
        return State(steps, {a: Row(r.output + end, 0) for a, r, end in endings if end is not None})

    return dict(enumerate(map(state, decoder.steps)))


def constraint_machine(constraint: Constraint, framed: bool) -> Machine:
    """It accepts the constraint's lines, and sends nothing."""
    table = transitions(constraint.automaton, MAX_STATES)
    number = {state: index for index, state in enumerate(table)}
    rows = [[None if to is None else Row("", number[to]) for to in pair] for pair in table.values()]
    return decoder_machine(BitMachine(tuple((a, b) for a, b in rows), ("",) * len(rows)), framed)
