"""The lines that a manifest allows, as a graph: each path spells a line and its input.

The graph is the code's encoder, with the frame's parts and the fill laid around its data.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from dkproof.impl.automata.tabulate import tabulate
from dkproof.impl.codes import Code
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES, Machine, State
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.runtime.errors import InputError
from dkproof.spec.automaton import transitions
from dkproof.spec.constraint import Constraint
from dkproof.spec.link.fields import Free
from dkproof.spec.link.frame import END
from dkproof.spec.symbols import Item, spelt
from dkproof.spec.transducer import BitMachine, Row

_LONGEST_SILENCE = 4096
_NO_WORD_YET = -1


# The places of a line that are no part of a frame.
_BEFORE, _AFTER, _HUNTING, _CUT = -2, -3, -4, -5


class Node(NamedTuple):
    part: int
    """The next part of the frame, or `END`, or one of the places above."""
    state: int
    phase: int = _NO_WORD_YET
    """In DATA, how many bits of the port's word are coded. In a free field, how many of that."""
    marked: bool = False
    """The frame's end has been marked in the data."""

    @property
    def is_hunting(self) -> bool:
        return self.part in (_HUNTING, _CUT)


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
    """A frame's padding and CRC count as its data, and so does a header that the CRC is over."""

    def __init__(
        self, code: Code, framing: Framing, words: Words, framed: bool, pads: bool, marker: str = ""
    ) -> None:
        """Without `pads`, a frame cannot end inside one of the code's data words.

        With a `marker`, frames follow each other, and that letter stands in the data for each end.
        """
        self._code, self._encoder, self._words = code, code.transducer.by_bit, words
        self._framing, self._frame = framing, framing.link.frame
        self._framed, self._pads, self._marker = framed, pads, marker
        self._between_words = [n for n, (_, read) in enumerate(code.transducer.places) if not read]
        any_state = framing.any_start or framing.stateless or framing.align
        first = _CUT if framing.align else _BEFORE
        self.starts = [Node(first, n) for n in (self._between_words if any_state else [0])]
        self.recoveries = [Node(_HUNTING, n) for n in self._between_words if framing.recover]
        self.paths = cache(self._paths)

    def is_past_data(self, node: Node) -> bool:
        return node.part in (END, _AFTER) or node.part > self._frame.data

    def after_end(self, ends: Iterable[Node]) -> list[Node]:
        """Where the next frame begins."""
        return (
            [Node(_BEFORE, end.state) for end in ends] if self._framing.continuous else self.starts
        )

    def _paths(self, start: Node) -> list[Edge]:
        """Every way to go on until a bit is sent, or the frame ends."""
        found, pending = [], [("", start)]
        seen = set(pending)
        for data, node in pending:
            if len(data) > _LONGEST_SILENCE:
                raise InputError("the code can take data for ever and send nothing")
            for more, line, target in self._edges(node):
                if line or target.part == END:
                    found.append(Edge(data + more, line, target))
                elif (data + more, target) not in seen:
                    seen.add((data + more, target))
                    pending.append((data + more, target))
        return found

    def _edges(self, node: Node) -> Iterator[Edge]:
        index, state, frame = node.part, node.state, self._frame
        if node.is_hunting:
            yield from self._hunting_edges(node)
            return
        # An item that is written first, with *, comes in front of the frame, where fill may be.
        leads = index == 0 and len(frame.first) > 1 and 0 in frame.follows[0]
        if index in (_BEFORE, _AFTER) or ((index == frame.data or leads) and node.phase <= 0):
            yield from self._fill_edges(node)
        if index == _BEFORE:
            yield from (Edge("", "", Node(to, state)) for to in frame.first)
        elif index == _AFTER:
            if self._marker:
                yield Edge("", "", Node(_BEFORE, state))
            elif self._pads or state in self._between_words:
                ending = "" if self._framing.continuous else self._encoder.finish(state)
                yield Edge("", ending, Node(END, state))
        elif index == frame.data:
            yield from self._data_edges(node)
        elif index != END:
            yield from self._part_edges(node)

    def _fill_edges(self, node: Node) -> Iterator[Edge]:
        transducer = self._code.transducer
        for items, name in self._framing.link.fill:
            if name in (None, transducer.names[transducer.places[node.state][0]]):
                line, after = coded(self._encoder, node.state, items)
                yield Edge("", line, node._replace(state=after))

    def _part_edges(self, node: Node) -> Iterator[Edge]:
        part, done = self._frame.parts[node.part], max(node.phase, 0) + 1
        is_free, is_summed = isinstance(part.field, Free), node.part in self._framing.summed_header
        for items in [(0,), (1,)] if is_free else [part.items]:
            line, after = coded(self._encoder, node.state, items)
            data = spelt(items) if is_summed else ""
            if is_free and done < part.size:
                yield Edge(data, line, node._replace(state=after, phase=done))
            else:
                yield from self._onwards(node, data, line, after)

    def _onwards(self, node: Node, data: str, line: str, state: int) -> Iterator[Edge]:
        """The end is marked as soon as the frame has all that it must have."""
        follows = self._frame.follows[node.part]
        marks = bool(self._marker) and END in follows and not node.marked
        for to in follows:
            target = (
                Node(_AFTER, state) if to == END else Node(to, state, marked=node.marked or marks)
            )
            yield Edge(data + self._marker * marks, line, target)

    def _data_edges(self, node: Node) -> Iterator[Edge]:
        index, state, phase = node.part, node.state, max(node.phase, 0)
        for item, letter in _letters(self._words.spellings):
            if phase % len(letter) == 0:
                line, after = coded(self._encoder, state, [item])
                yield Edge(
                    letter, line, Node(index, after, (phase + len(letter)) % self._words.width)
                )
        if node.phase == 0 and self._framed:
            yield from self._onwards(node, "", "", state)

    def _hunting_edges(self, node: Node) -> Iterator[Edge]:
        """Any word may pass unread. A symbol that is sought is read as the start of a line."""
        sought = [*self._framing.align, *self._framing.recover] if node.part == _HUNTING else []
        others = [name for name in self._encoder.control_rows[node.state] if name not in sought]
        for item in list[Item]([0, 1, *others]):
            line, after = coded(self._encoder, node.state, [item])
            yield Edge("", line, Node(_HUNTING if line else node.part, after))
        for name in sought if node.state in self._between_words else ():
            word = coded(self._encoder, node.state, [name])[0]
            edges = self.paths(Node(_BEFORE, node.state))
            yield from (edge for edge in edges if edge.line.startswith(word))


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
    header, trailer = framing.header, framing.trailer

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
