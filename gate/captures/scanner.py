"""The runs of a stream of bits, counted a block at a time."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.gate.captures.notations import Bits
from dkproof.spec.constraint import Constraint, View


class Violation(NamedTuple):
    """A run that breaks the constraint."""

    position: int
    """The index of its first bit, from 0. A run of no zeros is at the second of its two ones."""
    length: int
    line: int | None = None
    """Where each line is a message, the line that `position` counts from."""


class Scanner:
    """Reports each bad run to `found`, until that returns False. It counts them all."""

    def __init__(self, constraint: Constraint, found: Callable[[Violation], bool]) -> None:
        self.bits = self.violations = 0
        self.histogram: Counter[int] = Counter()
        self._d, self._view = constraint.d, constraint.view
        self._k = np.iinfo(np.int64).max - 2 if constraint.k is None else constraint.k
        self._found, self._wanted = found, True
        self._gaps = np.empty(0, np.intp)
        self.begin(0, None)

    def begin(self, position: int, line: int | None) -> None:
        self._position, self._line = position, line
        self._zeros, self._seen_one = 0, False
        self._last_level: Bits = np.zeros(0, np.uint8)

    def feed(self, block: Bits) -> None:
        if not len(block):
            return
        self.bits += len(block)
        seen = self._viewed(block)
        ones = np.flatnonzero(seen.view(np.bool_))
        if len(ones):
            self._zeros += int(ones[0])
            self._close(self._position + int(ones[0]), between_ones=self._seen_one)
            self._inner_runs(ones)
            self._zeros, self._seen_one = len(seen) - 1 - int(ones[-1]), True
        else:
            self._zeros += len(seen)
        self._position += len(seen)

    def end(self) -> None:
        self._close(self._position, between_ones=False)

    def _viewed(self, block: Bits) -> Bits:
        if self._view is View.ONES:
            return block ^ np.uint8(1)
        if self._view is View.LEVELS:
            levels, self._last_level = np.concatenate([self._last_level, block]), block[-1:]
            return levels[1:] ^ levels[:-1]
        return block

    def _close(self, stop: int, between_ones: bool) -> None:
        length = self._zeros
        if between_ones:
            self.histogram[length] += 1
        if length > self._k or (between_ones and length < self._d):
            self.violations += 1
            self._report(stop - length, length)

    def _inner_runs(self, ones: NDArray[np.intp]) -> None:
        # A gap between two positions is one more than the run of zeros that it spans.
        gaps = np.subtract(ones[1:], ones[:-1], out=self._scratch(len(ones) - 1))
        counts = np.bincount(gaps)[1:]
        lengths = np.flatnonzero(counts)
        self.histogram.update(dict(zip(lengths.tolist(), counts[lengths].tolist(), strict=True)))
        bad = int(counts[: self._d].sum() + counts[self._k + 1 :].sum())
        self.violations += bad
        if bad and self._wanted:
            for index in np.flatnonzero((gaps <= self._d) | (gaps > self._k + 1)).tolist():
                self._report(self._position + int(ones[index]) + 1, int(gaps[index]) - 1)

    def _scratch(self, size: int) -> NDArray[np.intp]:
        """With a second fresh array for each block, page faults would take most of the time."""
        if size > len(self._gaps):
            self._gaps = np.empty(2 * size, np.intp)
        return self._gaps[:size]

    def _report(self, position: int, length: int) -> None:
        self._wanted = self._wanted and self._found(Violation(position, length, self._line))
