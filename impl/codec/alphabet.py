"""The DT's symbols: runs of whole phrases, each with its share of the slots.

The slots are divided down the code's split tree. At each node, that node's stream gives its share
to the bit 0 and the rest to the bit 1. So one step of the DT draws several biased bits at once,
each from its own stream, in the order in which the constrained encoder asks for them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.impl.codec.fixed_biases import BIAS_BITS, fixed_biases
from dkproof.impl.codec.pipeline import slices
from dkproof.impl.codec.rans import CELL_BITS, LOW, SLOTS
from dkproof.impl.codes import PaperCode
from dkproof.spec.split_tree import SplitTree

Symbols = NDArray[np.uint16]

# A symbol takes another phrase while it is short, or while it is likely and not yet long.
_SHORT, _LONG, _LIKELY = 8, 24, 2**16


class Symbol(NamedTuple):
    word: str
    """The biased bits that the constrained encoder takes."""
    line: str
    """The channel bits that it sends for them."""
    width: int


@dataclass(frozen=True, eq=False)
class Alphabet:
    """Symbols are numbered in the order of their words, and own the slots in that order."""

    code: PaperCode
    symbols: tuple[Symbol, ...]

    @cached_property
    def widths(self) -> NDArray[np.uint32]:
        return np.array([symbol.width for symbol in self.symbols], np.uint32)

    @cached_property
    def starts(self) -> NDArray[np.uint32]:
        """Each symbol's first slot, and then SLOTS."""
        return np.cumsum([0, *self.widths], dtype=np.uint32)

    @cached_property
    def guide(self) -> Symbols:
        cells = np.arange(0, SLOTS, 1 << CELL_BITS)
        return (np.searchsorted(self.starts, cells, side="right") - 1).astype(np.uint16)

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        return np.array([len(symbol.line) for symbol in self.symbols], np.int64)

    @cached_property
    def filler(self) -> int:
        """The first symbol of odd length. Fewer than eight of it end any line on a whole byte."""
        return int(np.flatnonzero(self.lengths % 2)[0])

    def channel_bits(self, symbols: Symbols) -> int:
        return sum(int(self.lengths.take(part).sum()) for part in slices(symbols, 2**16))

    @cached_property
    def steps_per_bit(self) -> int:
        """So many steps at least halve the state, whatever the data."""
        return ceil(1 / _least_bits(int(self.widths.max()))) + 1

    @cached_property
    def worst_expansion(self) -> float:
        """No data makes the DT spend more channel bits than this on each bit that it takes."""
        return max(len(symbol.line) / _least_bits(symbol.width) for symbol in self.symbols)


def _least_bits(width: int) -> float:
    """What a step takes from the state at the least, by `dt.progress`. It shapes no output."""
    return log2(SLOTS / width) - log2(1 + SLOTS / LOW)


@lru_cache(maxsize=8)
def alphabet_of(code: PaperCode) -> Alphabet:
    # Rounding favours the bit 0, which leads to a likely phrase. Otherwise a last slot could be
    # handed down to a phrase of thousands of bits, which is far less likely than any slot.
    rounding = 2**BIAS_BITS - 1 if code.splits_by_weight else 0
    return Alphabet(code, tuple(_divide_slots(code.tree, fixed_biases(code), rounding)))


def _divide_slots(tree: SplitTree, biases: Sequence[int], rounding: int) -> Iterator[Symbol]:
    """The symbols in order. A branch too unlikely to get a slot is never drawn."""
    pending = [("", Symbol("", "", SLOTS))]
    while pending:
        node, (word, line, width) = pending.pop()
        if node in tree.phrases:
            node, line = "", line + tree.phrases[node]
            if len(line) >= (_LONG if width >= _LIKELY else _SHORT):
                yield Symbol(word, line, width)
                continue
        zero = (width * biases[tree.stream_at[node]] + rounding) >> BIAS_BITS
        for bit, share in (("1", width - zero), ("0", zero)):
            if share:
                pending.append((node + bit, Symbol(word + bit, line, share)))
