"""The words of a block code: where they begin, and which of them the code cannot send."""

from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Counts
from dkproof.captures.judges.line import Found, Judge, Stretch
from dkproof.captures.report import WordCount
from dkproof.impl.codec import kernels
from dkproof.impl.codes import Code, TableCode
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import View
from dkproof.spec.transducer import Transducer

_LONGEST_WORD = 32
_MOST_ENTRIES = 2**20
_STEP = 256
"""Words that are judged at one boundary."""
_LOST = 8
"""Bad words in a step, after which the boundary is sought again."""
_BAD = -1


def word_bits(code: Code) -> int | None:
    """The length of each codeword, if it is a block code.

    A code of one data bit a word, such as MFM, is no block code, unless its bits are levels.
    """
    if not isinstance(code, TableCode):
        return None
    transducer = code.transducer
    sent = {len(row.output) for rows in transducer.all_rows for row in rows.values()}
    taken = {len(word) for rows in transducer.rows for word in rows}
    if len(sent) > 1 or len(taken) > 1 or not 1 < min(sent) <= _LONGEST_WORD:
        return None
    return min(sent) if taken != {1} or code.constraint.view is View.LEVELS else None


def _table(transducer: Transducer) -> tuple[Counts, Counts]:
    """The codewords in order, and for each set of states where each word leads.

    Set 0 holds every state, since a capture begins anywhere. The last column is any other word.
    """
    moves: list[dict[int, set[int]]] = [{} for _ in transducer.rows]
    for state, rows in enumerate(transducer.all_rows):
        for row in rows.values():
            moves[state].setdefault(int(row.output, 2), set()).add(row.target)
    words = sorted({word for each in moves for word in each})
    sets = [frozenset(range(len(moves)))]
    number, table = {sets[0]: 0}, []
    for states in sets:
        if len(sets) * len(words) > _MOST_ENTRIES:
            raise InputError("the code has too many states to follow its words; give --no-words")
        for word in words:
            after = frozenset(target for state in states for target in moves[state].get(word, ()))
            if after and after not in number:
                number[after] = len(sets)
                sets.append(after)
            table.append(number.get(after, _BAD))
        table.append(_BAD)
    return np.array(words), np.array(table)


def _walk(columns: Counts, table: Counts, width: int, state: int, bad: Counts) -> tuple[int, int]:
    count = 0
    for index in range(len(columns)):
        state = table[state * width + columns[index]]
        if state == _BAD:
            bad[count] = index
            state, count = 0, count + 1
    return state, count


class _Try(NamedTuple):
    state: int
    words: Counts
    bad: Counts


class Words(Judge):
    """Every boundary is followed until another has fewer bad words, as idle fits several."""

    def __init__(self, code: Code, size: int, found: Found) -> None:
        self.size, self._found = size, found
        self._words, self._table = _table(code.transducer)
        self._weights = 1 << np.arange(size - 1, -1, -1)
        self.count = 0
        self.boundary: int | None = None
        """Where the first message's first whole word begins."""
        self._first_message = True
        self._reset()

    @property
    def result(self) -> WordCount:
        return WordCount(self.size, self.boundary, self.count, self.violations)

    def _reset(self) -> None:
        self._held: Bits = np.zeros(0, np.uint8)
        self._position = self._start = 0
        self._states = dict.fromkeys(range(self.size), 0)
        self._begun = self._lost = False

    def feed(self, stretch: Stretch) -> None:
        if not self._begun:
            self._begun, self._position, self._start = True, stretch.position, stretch.position
        bits, step = np.concatenate([self._held, stretch.bits]), _STEP * self.size
        while len(bits) >= 2 * step:
            self._step(bits[: step + self.size - 1])
            bits, self._position = bits[step:], self._position + step
        self._held = bits

    def end(self) -> None:
        if len(self._held) >= self.size:
            self._step(self._held)
        self._first_message = self.boundary is None
        self._reset()

    def _step(self, bits: Bits) -> None:
        # A boundary with no whole word would have no bad one.
        offsets = [offset for offset in self._states if offset + self.size <= len(bits)]
        tries = {offset: self._try(bits[offset:], self._states[offset]) for offset in offsets}
        least = min(len(each.bad) for each in tries.values())
        self._states = {at: each.state for at, each in tries.items() if len(each.bad) == least}
        offset = next(iter(self._states))
        _, words, bad = tries[offset]
        self.count, self.violations = self.count + len(words), self.violations + least
        if self._first_message and not self._lost:
            self.boundary = self._start + offset
        for index in bad.tolist() if self.wanted else ():
            position, word = self._position + offset + index * self.size, int(words[index])
            kind = "word-out-of-place" if word in self._words else "invalid-word"
            if not self._found(position, self.size, kind, f"{word:0{self.size}b}"):
                self.wanted = False
                break
        if least >= _LOST:
            self._lost = True
            self._states |= {at: 0 for at in range(self.size) if at not in self._states}

    def _try(self, bits: Bits, state: int) -> _Try:
        words = bits[: len(bits) - len(bits) % self.size].reshape(-1, self.size) @ self._weights
        columns = np.searchsorted(self._words, words)
        columns[self._words.take(columns, mode="clip") != words] = len(self._words)
        bad, width = np.empty(len(words), np.int64), len(self._words) + 1
        state, count = kernels.run(_walk, len(words) // 16, columns, self._table, width, state, bad)
        return _Try(state, words, bad[:count])
