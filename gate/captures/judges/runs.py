"""The (d,k) rule: the runs of a stream of bits, counted a block at a time."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from dkproof.gate.captures.blocks import Counts, Sparse
from dkproof.spec.constraint import Constraint

_MOST_BINS = 2**20
TWO_EDGES = -1
"""The length of the run between two edges in one cell, which no constraint allows."""


class Scanner:
    """Gives each bad run's start and length to `found`, until that returns False. It counts all."""

    def __init__(self, constraint: Constraint, found: Callable[[int, int], bool]) -> None:
        self.violations = 0
        self.histogram: Counter[int] = Counter()
        self._d = constraint.d
        self._k = np.iinfo(np.int64).max - 2 if constraint.k is None else constraint.k
        self._found, self._wanted = found, True
        self._gaps = np.empty(0, np.int64)

    def scan(self, blocks: Iterable[Sparse], position: int) -> int:
        """Check one message, whose first bit has this position. Returns the position after it."""
        self._position, self._zeros, self._seen_one = position, 0, False
        for block in blocks:
            self._feed(block)
        self._close(self._position, between_ones=False)
        return self._position

    def _feed(self, seen: Sparse) -> None:
        if len(ones := seen.ones):
            self._zeros += int(ones[0])
            self._close(self._position + int(ones[0]), between_ones=self._seen_one)
            self._inner_runs(ones)
            self._zeros, self._seen_one = len(seen) - 1 - int(ones[-1]), True
        else:
            self._zeros += len(seen)
        self._position += len(seen)

    def _close(self, stop: int, between_ones: bool) -> None:
        length = self._zeros
        if between_ones:
            self.histogram[length] += 1
        if length > self._k or (between_ones and length < self._d):
            self.violations += 1
            self._report(stop - length, length)

    def _inner_runs(self, ones: Counts) -> None:
        # A gap between two positions is one more than the run of zeros that it spans.
        gaps = np.subtract(ones[1:], ones[:-1], out=self._scratch(len(ones) - 1))
        if ones[-1] - ones[0] < _MOST_BINS or gaps.max() < _MOST_BINS:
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

    def _scratch(self, size: int) -> Counts:
        """With a second fresh array for each block, page faults would take most of the time."""
        if size > len(self._gaps):
            self._gaps = np.empty(2 * size, np.int64)
        return self._gaps[:size]

    def _report(self, position: int, length: int) -> None:
        self._wanted = self._wanted and self._found(position, length)
