"""A frame's grammar, as the position automaton of Glushkov, "The abstract theory of automata"."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import FIELD_NAME, Field, Free
from dkproof.spec.symbols import Item, symbol_named

MAX_FRAME_CHARACTERS, MAX_DEPTH = 4096, 32
DATA, END = "DATA", -1
_TOKEN = re.compile(rf"[01]+(?!\w)|<[^<>]+>|{FIELD_NAME}|\w+|\S")


class Part(NamedTuple):
    """Bits, a control symbol, a field or DATA. The code takes them all as it takes data."""

    text: str
    column: int
    items: tuple[Item, ...] = ()
    field: Field | None = None

    @property
    def size(self) -> int:
        """Its number of items, or 0 for DATA and padding, whose length varies."""
        if isinstance(self.field, Crc):
            return self.field.width
        return self.field.bits if isinstance(self.field, Free) else len(self.items)

    def __str__(self) -> str:
        return f"{quoted(self.text)} at column {self.column}"


@dataclass(frozen=True)
class Frame:
    """Each path from `first` along `follows` to `END` is a frame, and passes DATA once.

    >>> frame = parse_frame("<F>+ DATA (1 | 00)?", ["F"], {})
    >>> frame.first, frame.follows, frame.shortest
    ((0,), ((0, 1), (-1, 2, 3), (-1,), (-1,)), (0, 1))
    """

    text: str
    parts: tuple[Part, ...]
    """In the order written."""
    first: tuple[int, ...]
    follows: tuple[tuple[int, ...], ...]

    @cached_property
    def data(self) -> int:
        return [part.text for part in self.parts].index(DATA)

    @cached_property
    def precedes(self) -> list[list[int]]:
        """The inverse of `follows`. The last list is that of `END`."""
        earlier: list[list[int]] = [[] for _ in range(len(self.parts) + 1)]
        for at, options in enumerate(self.follows):
            for to in options:
                earlier[to].append(at)
        return earlier

    @property
    def fields(self) -> dict[str, Field]:
        return {part.text: part.field for part in self.parts if part.field}

    @property
    def has_choice(self) -> bool:
        forks = any(len(options) > 1 for options in (self.first, *self.follows))
        return forks or any(isinstance(field, Free) for field in self.fields.values())

    @cached_property
    def covered(self) -> dict[str, frozenset[int]]:
        """For each CRC, the parts that it sums: those before it that `over` names."""
        covered = {}
        for at, crc in enumerate(self.parts):
            if isinstance(crc.field, Crc):
                names = {name.upper() for name in crc.field.over}
                before = enumerate(self.parts[:at])
                covered[crc.text] = frozenset(n for n, part in before if part.text.upper() in names)
        return covered

    @cached_property
    def shortest(self) -> tuple[int, ...]:
        """The path of the fewest items. Of equal ones, it takes what is written first."""
        best: dict[int, tuple[int, tuple[int, ...]]] = {END: (0, ())}
        # Only a repeat leads backwards, and a shortest path has none.
        for at in reversed(range(len(self.parts))):
            size, path = min(best[to] for to in self.follows[at] if to in best)
            best[at] = size + self.parts[at].size, (at, *path)
        return min(best[at] for at in self.first)[1]


class _Piece(NamedTuple):
    """The parts that a piece of the text can begin and end with, and whether it can be empty."""

    first: frozenset[int] = frozenset()
    last: frozenset[int] = frozenset()
    optional: bool = True


class _Parser:
    def __init__(self, text: str, symbols: Collection[str], fields: Mapping[str, Field]) -> None:
        self._symbols, self._fields = symbols, fields
        self.tokens = [Part(token[0], token.start() + 1) for token in _TOKEN.finditer(text)][::-1]
        self.parts: list[Part] = []
        self.follows: list[set[int]] = []

    def choice(self, depth: int = 0) -> _Piece:
        since, piece = len(self.parts), self._sequence(depth)
        while bar := self._take("|"):
            first, last, optional = self._sequence(depth)
            if not first or not piece.first:
                raise _error(bar, "which needs items on both sides; write ? after an optional item")
            self._keep_out(since, bar, DATA)
            piece = _Piece(piece.first | first, piece.last | last, piece.optional or optional)
        return piece

    def _sequence(self, depth: int) -> _Piece:
        piece = _Piece()
        while self.tokens and self.tokens[-1].text not in ("|", ")"):
            first, last, optional = self._repeat(depth)
            self.join(piece.last, first)
            piece = _Piece(
                piece.first | first if piece.optional else piece.first,
                piece.last | last if optional else last,
                piece.optional and optional,
            )
        return piece

    def _repeat(self, depth: int) -> _Piece:
        since, piece = len(self.parts), self._item(depth)
        if not (sign := self._take("?", "+", "*")):
            return piece
        self._keep_out(since, sign, DATA)
        if sign.text != "?":
            once = (name for name, field in self._fields.items() if not isinstance(field, Free))
            self._keep_out(since, sign, *once)
            self.join(piece.last, piece.first)
        return piece._replace(optional=piece.optional or sign.text != "+")

    def _item(self, depth: int) -> _Piece:
        token = self.tokens.pop()
        if token.text != "(":
            self.parts.append(self._part(token))
            self.follows.append(set())
            here = frozenset([len(self.parts) - 1])
            return _Piece(here, here, False)
        if depth == MAX_DEPTH:
            raise _error(token, f"past the limit of {MAX_DEPTH} groups in each other")
        piece = self.choice(depth + 1)
        if not self._take(")") or not piece.first:
            raise _error(token, "which needs items and then a )")
        return piece

    def _part(self, token: Part) -> Part:
        text = token.text
        if not text.strip("01"):
            return token._replace(items=tuple(map(int, text)))
        if text[0] + text[-1] == "<>":
            return token._replace(items=(symbol_named(text, self._symbols, "frame"),))
        for name in (DATA, *self._fields):
            if name.upper() == text.upper():
                return token._replace(text=name, field=self._fields.get(name))
        known = [DATA, *self._fields, *(f"<{name}>" for name in self._symbols)]
        rule = "; it takes DATA, bits, <NAME> and fields, with ( | ) and one of ? + * after an item"
        raise _error(token, "which is no item" + (suggestion(text, known) or rule))

    def _take(self, *signs: str) -> Part | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1].text in signs else None

    def _keep_out(self, since: int, sign: Part, *names: str) -> None:
        for part in self.parts[since:]:
            if part.text in names:
                raise _error(sign, f"but {part.text} must come just once in a frame")

    def join(self, before: Collection[int], after: Collection[int]) -> None:
        for at in before:
            self.follows[at].update(after)


def _error(token: Part, reason: str) -> InputError:
    return InputError(f"frame has {token}, {reason}")


def parse_frame(text: str, symbols: Collection[str], fields: Mapping[str, Field]) -> Frame:
    if len(text) > MAX_FRAME_CHARACTERS:
        raise InputError(f"frame is past the limit of {MAX_FRAME_CHARACTERS:,} characters")
    parser = _Parser(text, symbols, fields)
    piece = parser.choice()
    if parser.tokens:
        raise _error(parser.tokens[-1], "with no ( before it")
    if [part.text for part in parser.parts].count(DATA) != 1:
        raise InputError('frame must have DATA once, as in frame = "00000001 DATA"')
    parser.join(piece.last, [END])
    follows = tuple(tuple(sorted(options)) for options in parser.follows)
    return Frame(" ".join(text.split()), tuple(parser.parts), tuple(sorted(piece.first)), follows)
