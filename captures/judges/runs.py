"""The (d,k) rule: the runs of a stream of bits, counted a block at a time."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from dkproof.captures.blocks import Counts, Sparse
from dkproof.spec.constraint import Constraint

_MOST_BINS = 2**20
_FEW_ONES = 2**11
_FEW_GAPS = 32
TWO_EDGES = -1
"""The length of the run between two edges in one cell, which no constraint allows."""


def _run_counts(ones: Counts) -> dict[int, int]:
    """For each length, how many runs between these ones have it. A gap is a run and its one."""
    if len(ones) < _FEW_ONES or (bins := _short_gaps(ones)) is None:
        gaps = ones[1:] - ones[:-1]
        if ones[-1] - ones[0] >= _MOST_BINS and gaps.max() >= _MOST_BINS:
            sizes, counts = np.unique(gaps, return_counts=True)
            return dict(zip((sizes - 1).tolist(), counts.tolist(), strict=True))
        bins = np.bincount(gaps)
    sizes = np.flatnonzero(bins)
    return dict(zip((sizes - 1).tolist(), bins[sizes].tolist(), strict=True))


def _short_gaps(ones: Counts) -> Counts | None:
    """The count of each gap, if all are short. They are taken as bytes, and counted in pairs."""
    low = ones.astype(np.uint8)
    gaps = low[1:] - low[:-1]
    if (most := int(gaps.max())) > _FEW_GAPS:
        return None
    pairs = np.bincount(gaps[len(gaps) % 2 :].view(np.uint16), minlength=256 * (most + 1))
    table = pairs.reshape(-1, 256)[:, : most + 1]
    bins: Counts = table.sum(axis=0) + table.sum(axis=1)
    bins[gaps[0]] += len(gaps) % 2
    # A gap that is past a byte leaves the sum short.
    return bins if bins @ np.arange(most + 1) == ones[-1] - ones[0] else None


class Scanner:
    """Gives each bad run's start and length to `found`, until that returns False. It counts all."""

    def __init__(self, constraint: Constraint, found: Callable[[int, int], bool]) -> None:
        self.violations = 0
        self.histogram: Counter[int] = Counter()
        self._d = constraint.d
        self._k = np.iinfo(np.int64).max - 2 if constraint.k is None else constraint.k
        self._found, self._wanted = found, True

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
        runs = _run_counts(ones)
        self.histogram.update(runs)
        bad = sum(count for run, count in runs.items() if not self._d <= run <= self._k)
        self.violations += bad
        if bad and self._wanted:
            gaps = np.diff(ones)
            for index in np.flatnonzero((gaps <= self._d) | (gaps > self._k + 1)).tolist():
                self._report(self._position + int(ones[index]) + 1, int(gaps[index]) - 1)

    def _report(self, position: int, length: int) -> None:
        self._wanted = self._wanted and self._found(position, length)
