"""The shape that carries every code: a finite machine from data bits to channel bits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.spec.errors import Rejected


class Row(NamedTuple):
    output: str
    target: int


@dataclass(frozen=True)
class BitMachine:
    """An encoder or decoder that takes one bit a step. State 0 is the start.

    Only a decoder has None entries: there it rejects.
    """

    steps: tuple[tuple[Row | None, Row | None], ...]
    """For each state, the rows for the bits 0 and 1."""
    endings: tuple[str | None, ...]
    """For each state, what is sent if the input ends there."""

    @property
    def start(self) -> int:
        return 0

    def step(self, state: int, bit: int) -> tuple[int, str]:
        row = self.steps[state][bit]
        if row is None:
            raise Rejected("no codeword continues this way")
        return row.target, row.output

    def finish(self, state: int) -> str:
        ending = self.endings[state]
        if ending is None:
            raise Rejected("the line ends inside a codeword")
        return ending


@dataclass(frozen=True)
class Transducer:
    """An encoder that takes one data word a step. State 0 is the start, and all are reachable.

    Each state's words are prefix-free and cover every input.
    """

    rows: tuple[Mapping[str, Row], ...]
    finish: tuple[str, ...]
    """For each state, what is sent after the last word."""
    names: tuple[str, ...]
    closes_messages: bool = True
    """False if the author gave no rule for the end of input, and so describes an endless stream."""

    def padding(self, data: str) -> str:
        """The bits that complete the last word: the shortest, and among those the smallest."""
        state, prefix = 0, ""
        for bit in data:
            prefix += bit
            if row := self.rows[state].get(prefix):
                state, prefix = row.target, ""
        return self._completions[state][prefix][len(prefix) :]

    @cached_property
    def places(self) -> tuple[tuple[int, str], ...]:
        """For each state of `by_bit`, the word state and the part of a word read so far."""
        return tuple(
            (state, prefix) for state, words in enumerate(self._completions) for prefix in words
        )

    @cached_property
    def by_bit(self) -> BitMachine:
        """The same encoder, one bit a step. A codeword is sent at its word's last bit."""
        number = {place: index for index, place in enumerate(self.places)}

        def step(state: int, word: str) -> Row:
            row = self.rows[state].get(word)
            return Row(row.output, number[row.target, ""]) if row else Row("", number[state, word])

        def ending(state: int, prefix: str) -> str:
            if not prefix:
                return self.finish[state]
            row = self.rows[state][self._completions[state][prefix]]
            return row.output + self.finish[row.target]

        return BitMachine(
            tuple(
                (step(state, read + "0"), step(state, read + "1")) for state, read in self.places
            ),
            tuple(ending(state, read) for state, read in self.places),
        )

    @cached_property
    def _completions(self) -> tuple[dict[str, str], ...]:
        """For each state, the word that each unfinished word is padded to."""
        tables = []
        for words in self.rows:
            completions = {"": ""}
            for word in sorted(words, key=lambda word: (len(word), word)):
                length = len(word) - 1
                while word[:length] not in completions:
                    completions[word[:length]] = word
                    length -= 1
            tables.append(completions)
        return tuple(tables)
