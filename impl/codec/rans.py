"""The DT's arithmetic: range asymmetric numeral systems (rANS), with its two halves exchanged.

Drawing a biased symbol from fair bits is what an entropy decoder does, and restoring the bits is
what its encoder does. A symbol owns `width` of the SLOTS slots, from `start` on.

These functions run unchanged on Python's integers, on numba's 64-bit ones and on Z3 terms. numba
renews its cache only when a loop's own file changes, so all that the loops use must stay here.
"""

from typing import Any

SLOT_BITS = 24
SLOTS = 1 << SLOT_BITS
WORD_BITS = 32
LOW_BITS = 31
LOW = 1 << LOW_BITS
"""Between steps, LOW ≤ state < LOW · 2^WORD_BITS."""

CELL_BITS = 10
"""The guide has one entry for each cell of 2^CELL_BITS slots: the owner of its first slot."""


def locate(state: int, guide: Any, starts: Any) -> int:
    """The symbol that owns the state's slot."""
    slot = state & (SLOTS - 1)
    symbol: int = guide[slot >> CELL_BITS]
    while slot >= starts[symbol + 1]:
        symbol += 1
    return symbol


def draw(state: int, start: int, width: int, word: int) -> tuple[int, int]:
    """Take the located symbol out of the state. Returns the new state, and 1 if it took `word`."""
    state = width * (state >> SLOT_BITS) + ((state & (SLOTS - 1)) - start)
    taken = int(state < LOW)
    return (state << WORD_BITS) + word if taken else state, taken


def restore(state: int, start: int, width: int) -> tuple[int, int, int]:
    """Undo `draw`. Returns the earlier state, a word, and 1 if that word had been taken."""
    word = state & ((1 << WORD_BITS) - 1)
    taken = int(state >> (LOW_BITS + WORD_BITS - SLOT_BITS) >= width)
    state >>= WORD_BITS * taken
    return ((state // width) << SLOT_BITS) + state % width + start, word, taken


def draw_all(
    state: int, words: Any, guide: Any, starts: Any, widths: Any, symbols: Any
) -> tuple[int, int]:
    """Fill `symbols` until every word is taken. Returns the last state and the count of symbols."""
    count = position = 0
    while position < len(words):
        symbol = locate(state, guide, starts)
        state, taken = draw(state, starts[symbol], widths[symbol], words[position])
        symbols[count] = symbol
        count += 1
        position += taken
    return state, count


def restore_all(state: int, symbols: Any, starts: Any, widths: Any, words: Any) -> tuple[int, int]:
    """Fill `words`, last word first. Returns the first state and the count of words.

    It stops early if `words` is full, so give it room for one more than is due.
    """
    count, position = 0, len(symbols)
    while position > 0 and count < len(words):
        position -= 1
        symbol = symbols[position]
        # The word is written even if it was not taken, and then overwritten. That saves a branch.
        state, words[count], taken = restore(state, starts[symbol], widths[symbol])
        count += taken
    return state, count
