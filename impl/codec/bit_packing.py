"""Symbols to bits, through a table. With the symbols' lines, this is the constrained encoder."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from dkproof.impl.codec import kernels
from dkproof.impl.codec.alphabet import Symbols
from dkproof.impl.codec.pipeline import slices

_PIECE_BITS = 31
"""With up to 31 bits waiting, a piece still fits in a signed 64-bit integer."""

_SLICE_BITS = 2**23


def pack_bits(codewords: Sequence[str], chunks: Iterable[Symbols]) -> Iterator[tuple[bytes, int]]:
    """The symbols' bits, packed, and how many each chunk holds. Only the last can be partial."""
    tables = _pieces(codewords)
    longest = max(map(len, codewords))
    waiting = held = 0
    for chunk in chunks:
        for symbols in slices(chunk, _SLICE_BITS // longest):
            words = np.empty(len(symbols) * longest // 32 + 2, np.uint32)
            arguments = (symbols, *tables, words, waiting, held)
            count, waiting, held = kernels.run(_pack, len(words), *arguments)
            yield words[:count].astype(">u4").tobytes(), 32 * count
    yield (waiting << (-held % 8)).to_bytes((held + 7) // 8), held


def _pieces(codewords: Sequence[str]) -> list[Any]:
    """Where each symbol's pieces begin, and the value and length of each piece."""
    firsts, pieces = [0], []
    for bits in codewords:
        pieces += [bits[start : start + _PIECE_BITS] for start in range(0, len(bits), _PIECE_BITS)]
        firsts.append(len(pieces))
    columns = (firsts, [int(piece, 2) for piece in pieces], [len(piece) for piece in pieces])
    return [np.array(column, np.int64) for column in columns]


def _pack(
    symbols: Any, firsts: Any, values: Any, lengths: Any, words: Any, waiting: int, held: int
) -> tuple[int, int, int]:
    """Fill 32-bit words. Returns their count, and the `held` bits that are still `waiting`."""
    count = 0
    for symbol in symbols:
        piece, stop = firsts[symbol], firsts[symbol + 1]
        while piece < stop:
            waiting = (waiting << lengths[piece]) | values[piece]
            full, held = (held + lengths[piece]) >> 5, (held + lengths[piece]) & 31
            # An unfinished word is written too, and then overwritten. That saves a branch.
            words[count] = waiting >> held
            waiting &= (1 << held) - 1
            count += full
            piece += 1
    return count, waiting, held
