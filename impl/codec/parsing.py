"""Bits to symbols, through a table. With the symbols' lines, this is the constrained decoder."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.impl.automata.tabulate import tabulate
from dkproof.impl.codec import kernels
from dkproof.impl.codec.alphabet import Symbols
from dkproof.impl.codec.errors import Damaged
from dkproof.impl.codec.pipeline import slices
from dkproof.impl.codec.symbol_reader import SymbolReader
from dkproof.runtime.errors import Rejected
from dkproof.spec.transducer import BitMachine, Row

_SLICE = 2**19


class _Tables(NamedTuple):
    """A row for each unit of input, and a column for each state. The last state is dead.

    Few bytes obey a constraint, so the rows in use stay in the processor's cache.
    """

    target: NDArray[np.uint16]
    counts: NDArray[np.uint8]
    found: NDArray[np.uint32]
    """The symbols that end, 16 bits each. A symbol has 8 channel bits or more, so two suffice."""

    def doubled(self) -> "_Tables":
        """The tables for two units in a row."""
        target, count, found = (table[:, self.target].swapaxes(0, 1) for table in self)
        earlier = self.counts[:, None]
        both = (target, earlier + count, self.found[:, None] | found << (16 * earlier))
        return _Tables(*(table.reshape(-1, table.shape[-1]) for table in both))  # type: ignore[arg-type]


class Parser:
    """A reader that takes a unit at each step: a byte of 8 bits, or a byte that is one bit."""

    def __init__(self, reader: SymbolReader, unit_bits: int, noun: str) -> None:
        self._machine, self._unit_bits, self._noun = tabulate(reader), unit_bits, noun
        self._leading_zeros = reader.leading_zeros
        tables = _bit_tables(self._machine)
        while len(tables.target) < 2**unit_bits:
            tables = tables.doubled()
        self._tables = [table.ravel() for table in tables]

    def parse(self, chunks: Iterable[bytes]) -> Iterator[Symbols]:
        """The symbols up to the first impossible bit, where it raises `Damaged`."""
        state = position = 0
        for chunk in chunks:
            for units in slices(np.frombuffer(chunk, np.uint8), _SLICE):
                symbols = np.empty(2 * len(units), np.uint16)
                arguments = (units, *self._tables, len(self._machine.steps), symbols, state)
                done, count, state = kernels.run(_scan, len(units), *arguments)
                yield symbols[:count]
                position += done * self._unit_bits
                if done < len(units):
                    position += self._possible_bits(state, int(units[done]))
                    raise Damaged(f"{self._noun} {position:,} cannot follow the bits before it")
        try:
            yield self._last_symbols(state)
        except Rejected:
            raise Damaged(f"it ends inside a symbol, after {position:,} {self._noun}s") from None

    def _last_symbols(self, state: int) -> Symbols:
        sent = ""
        for _ in range(self._leading_zeros):
            state, symbol = self._machine.step(state, 0)
            sent += symbol
        return np.array([ord(symbol) for symbol in sent + self._machine.finish(state)], np.uint16)

    def _possible_bits(self, state: int, unit: int) -> int:
        """How many bits of an impossible unit come before the fault."""
        place = 0
        while row := self._machine.steps[state][unit >> (self._unit_bits - 1 - place) & 1]:
            state, place = row.target, place + 1
        return place


def _bit_tables(machine: BitMachine) -> _Tables:
    dead = Row("", len(machine.steps))
    rows = [[*(pair[bit] or dead for pair in machine.steps), dead] for bit in (0, 1)]
    return _Tables(
        np.array([[row.target for row in line] for line in rows], np.uint16),
        np.array([[len(row.output) for row in line] for line in rows], np.uint8),
        np.array([[ord(row.output or "\0") for row in line] for line in rows], np.uint32),
    )


def _scan(
    units: Any, target: Any, counts: Any, found: Any, dead: int, symbols: Any, state: int
) -> tuple[int, int, int]:
    """Fill `symbols`, and stop before the dead state. Returns units read, symbols and state."""
    done = count = 0
    for unit in units:
        index = unit * (dead + 1) + state
        if target[index] == dead:
            break
        state = target[index]
        # Both places are written whatever the count, which saves two branches.
        symbols[count] = found[index] & 0xFFFF
        symbols[count + 1] = found[index] >> 16
        count += counts[index]
        done += 1
    return done, count, state
