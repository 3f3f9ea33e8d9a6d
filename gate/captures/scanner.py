"""The runs of a stream of bits, counted a block at a time."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.gate.captures.blocks import Bits, Block, Sparse
from dkproof.spec.constraint import Constraint, View

_MOST_BINS = 2**20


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
        self._gaps = np.empty(0, np.int64)

    def scan(self, blocks: Iterable[Block], position: int, line: int | None = None) -> None:
        """Check one message, whose first bit has this position."""
        self._position, self._line = position, line
        self._zeros, self._seen_one = 0, False
        self._last_level: Bits = np.zeros(0, np.uint8)
        for block in filter(len, blocks):
            self.bits += len(block)
            self._feed(block if isinstance(block, Sparse) else self._viewed(block))
        self._close(self._position, between_ones=False)

    def _feed(self, seen: Sparse) -> None:
        if len(ones := seen.ones):
            self._zeros += int(ones[0])
            self._close(self._position + int(ones[0]), between_ones=self._seen_one)
            self._inner_runs(ones)
            self._zeros, self._seen_one = len(seen) - 1 - int(ones[-1]), True
        else:
            self._zeros += len(seen)
        self._position += len(seen)

    def _viewed(self, block: Bits) -> Sparse:
        if self._view is View.ONES:
            block = block ^ np.uint8(1)
        elif self._view is View.LEVELS:
            levels, self._last_level = np.concatenate([self._last_level, block]), block[-1:]
            block = levels[1:] ^ levels[:-1]
        return Sparse(np.flatnonzero(block.view(np.bool_)), len(block))

    def _close(self, stop: int, between_ones: bool) -> None:
        length = self._zeros
        if between_ones:
            self.histogram[length] += 1
        if length > self._k or (between_ones and length < self._d):
            self.violations += 1
            self._report(stop - length, length)

    def _inner_runs(self, ones: NDArray[np.int64]) -> None:
        # A gap between two positions is one more than the run of zeros that it spans.
        gaps = np.subtract(ones[1:], ones[:-1], out=self._scratch(len(ones) - 1))
        if ones[-1] - ones[0] < _MOST_BINS:
            bins = np.bincount(gaps)
            sizes, counts = np.flatnonzero(bins), bins[bins > 0]
        else:
            sizes, counts = np.unique(gaps, return_counts=True)
        runs = dict(zip((sizes - 1).tolist(), counts.tolist(), strict=True))
        self.histogram.update(runs)
        bad = sum(count for run, count in runs.items() if not self._d <= run <= self._k)
        self.violations += bad
        if bad and self._wanted:
            for index in np.flatnonzero((gaps <= self._d) | (gaps > self._k + 1)).tolist():
                self._report(self._position + int(ones[index]) + 1, int(gaps[index]) - 1)

    def _scratch(self, size: int) -> NDArray[np.int64]:
        """With a second fresh array for each block, page faults would take most of the time."""
        if size > len(self._gaps):
            self._gaps = np.empty(2 * size, np.int64)
        return self._gaps[:size]

    def _report(self, position: int, length: int) -> None:
        self._wanted = self._wanted and self._found(Violation(position, length, self._line))
