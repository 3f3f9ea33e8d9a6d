"""The codes that a table defines."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from dkproof.impl.automata.derived_decoder import DerivedDecoder
from dkproof.impl.automata.stream import Stepper
from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes.code import Code
from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError
from dkproof.spec.code_file import CodeFile
from dkproof.spec.symbols import symbol_named
from dkproof.spec.transducer import Transducer


class Variant(NamedTuple):
    """The tail of a code's name that picks another start, or only some of the control symbols.

    >>> Variant.split("8b10b:start=plus:symbols=K28.1,K28.5")
    ('8b10b', Variant(start='plus', symbols=('K28.1', 'K28.5')))
    """

    start: str | None = None
    symbols: tuple[str, ...] | None = None

    @staticmethod
    def split(name: str) -> "tuple[str, Variant]":
        given: dict[str, str] = {}
        while tail := re.fullmatch(r"(?is)(.+):\s*(start|symbols)\s*=(.*)(?<!\.toml)", name):
            if tail[2].lower() in given:
                raise InputError(f"the code's name gives {tail[2]} twice")
            name, given[tail[2].lower()] = tail[1], tail[3]
        symbols = tuple(given["symbols"].replace(",", " ").split()) if "symbols" in given else None
        return name, Variant(given.get("start"), symbols)

    def of(self, code: Code) -> Code:
        code = code if self.start is None else code.starting_at(self.start)
        return code if self.symbols is None else code.with_symbols(self.symbols)

    def __str__(self) -> str:
        start = "" if self.start is None else f":start={self.start}"
        return start + ("" if self.symbols is None else f":symbols={','.join(self.symbols)}")


_WHOLE = Variant()


class TableCode(Code):
    """A classic code or a user's code file. Its table defines it, and its decoder is derived."""

    def __init__(self, name: str, definition: CodeFile, variant: Variant = _WHOLE) -> None:
        self._base_name, self._definition, self._variant = name, definition, variant
        self.constraint, self.description = definition.constraint, definition.description
        self.streams = definition.streams

    @property
    def name(self) -> str:
        return f"{self._base_name}{self._variant}"

    @cached_property
    def transducer(self) -> Transducer:
        whole = self._definition.transducer
        if self._variant == _WHOLE:
            return whole
        start = 0 if self._variant.start is None else whole.names.index(self._variant.start)
        return whole.reached_from(start, self.control)

    @cached_property
    def control(self) -> Mapping[str, int]:
        values, kept = self._definition.control, self._variant.symbols
        return values if kept is None else {name: values[name] for name in kept}

    @cached_property
    def marks(self) -> Mapping[str, tuple[str, ...]]:
        return {
            pattern: tuple(name for name in holders if name in self.control)
            for pattern, holders in self._definition.marks.items()
        }

    @checked
    def with_symbols(self, names: Iterable[str]) -> Code:
        names = [names] if isinstance(names, str) else names
        chosen = {symbol_named(name, self.control, "symbols") for name in names}
        if len(chosen) == len(self.control):
            return self
        kept = tuple(name for name in self.control if name in chosen)
        return TableCode(self._base_name, self._definition, self._variant._replace(symbols=kept))

    @checked
    def starting_at(self, state: str) -> Code:
        whole = TableCode(self._base_name, self._definition)
        number = whole.state_number(state)
        variant = self._variant._replace(start=whole.transducer.names[number] if number else None)
        return TableCode(self._base_name, self._definition, variant)

    @property
    def encoder(self) -> Stepper:
        return self.transducer.by_bit

    @cached_property
    def decoder(self) -> Stepper:
        try:
            endless = self.pair_graph.look_ahead is None
        except TooManyStates as error:
            raise InputError(f"{self.name} is too large to derive a decoder: {error}") from None
        if endless or (self.pair_graph.ends_collide and self.transducer.closes_messages):
            raise InputError(f"{self.name} has no decoder; `dkproof prove` shows why")
        return DerivedDecoder(self.pair_graph.graph)
