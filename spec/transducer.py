"""The shape that carries every code: a finite machine from data bits to channel bits."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.runtime.errors import InputError, Rejected
from dkproof.spec.symbols import Item, items_of, symbol_named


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
    control_rows: tuple[Mapping[str, Row], ...] = ()
    """For each state, the row of each control symbol. Inside a data word there are none."""

    def __post_init__(self) -> None:
        if not self.control_rows:
            object.__setattr__(self, "control_rows", ({},) * len(self.steps))

    @property
    def start(self) -> int:
        return 0

    @property
    def takes_symbols(self) -> bool:
        return bool(self.control_rows[0])

    def inputs(self, state: int) -> tuple[Item, ...]:
        return (0, 1, *self.control_rows[state])

    def step(self, state: int, item: Item) -> tuple[int, str]:
        row = self._control_row(state, item) if isinstance(item, str) else self.steps[state][item]
        if row is None:
            raise Rejected("no codeword continues this way")
        return row.target, row.output

    def finish(self, state: int) -> str:
        ending = self.endings[state]
        if ending is None:
            raise Rejected("the line ends inside a codeword")
        return ending

    def _control_row(self, state: int, name: str) -> Row:
        name = symbol_named(name, self.control_rows[0])
        if name not in self.control_rows[state]:
            raise _inside_a_word(name)
        return self.control_rows[state][name]


def _inside_a_word(name: str) -> InputError:
    return InputError(f"the symbol <{name}> stands inside a data word")


@dataclass(frozen=True)
class Transducer:
    """An encoder that takes one data word a step. State 0 is the start, and all are reachable.

    Each state's words are prefix-free and cover every input, and each has every control symbol.
    """

    rows: tuple[Mapping[str, Row], ...]
    finish: tuple[str, ...]
    """For each state, what is sent after the last word."""
    names: tuple[str, ...]
    closes_messages: bool = True
    """False if the author gave no rule for the end of input, and so describes an endless stream."""
    control_rows: tuple[Mapping[str, Row], ...] = ()
    """For each state, the row of each control symbol, by its name. `rows` has only data."""

    def __post_init__(self) -> None:
        if not self.control_rows:
            object.__setattr__(self, "control_rows", ({},) * len(self.rows))

    @cached_property
    def all_rows(self) -> tuple[Mapping[str, Row], ...]:
        """For each state, the rows of its data words and then of its symbols, as `<NAME>`."""
        return tuple(
            {**words, **{f"<{name}>": row for name, row in symbols.items()}}
            for words, symbols in zip(self.rows, self.control_rows, strict=True)
        )

    def walk(self, data: str) -> Iterator[tuple[str, Row]]:
        """The key in `all_rows` and the row of each word and symbol. The last word is padded."""
        state, prefix, tables = 0, "", self.all_rows
        for key in self._keys(data) if data.strip("01") else data:
            if prefix and len(key) > 1:
                raise _inside_a_word(key[1:-1])
            prefix += key
            if row := tables[state].get(prefix):
                yield prefix, row
                state, prefix = row.target, ""
        if prefix:
            word = self._completions[state][prefix]
            yield word, self.rows[state][word]

    def _keys(self, data: str) -> Iterator[str]:
        for item in items_of(data):
            is_bit = isinstance(item, int)
            yield str(item) if is_bit else f"<{symbol_named(item, self.control_rows[0])}>"

    def reached_from(self, start: int, symbols: Collection[str]) -> "Transducer":
        """The same tables with another start, and only these symbols. The rest is dropped."""
        control = [{name: rows[name] for name in symbols} for rows in self.control_rows]
        order, number = [start], {start: 0}
        for state in order:
            for row in (*self.rows[state].values(), *control[state].values()):
                if row.target not in number:
                    number[row.target] = len(order)
                    order.append(row.target)

        def renumbered(rows: Mapping[str, Row]) -> dict[str, Row]:
            return {key: Row(row.output, number[row.target]) for key, row in rows.items()}

        return Transducer(
            tuple(renumbered(self.rows[state]) for state in order),
            tuple(self.finish[state] for state in order),
            tuple(self.names[state] for state in order),
            self.closes_messages,
            tuple(renumbered(control[state]) for state in order),
        )

    def padding(self, data: str) -> str:
        """The bits that complete the last word: the shortest, and among those the smallest."""
        words = [word for word, _ in self.walk(data)]
        missing = sum(map(len, words)) - len(data)
        return words[-1][-missing:] if missing else ""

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
            row = self.all_rows[state].get(word)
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
            tuple(
                {} if read else {name: step(state, f"<{name}>") for name in self.control_rows[0]}
                for state, read in self.places
            ),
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
