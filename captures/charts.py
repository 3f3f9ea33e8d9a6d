"""What a page draws of a capture, gathered in flat memory."""

import numpy as np

from dkproof.captures.blocks import Bits, Floats

BINS = 512
BINS_PER_CELL = 20
MOST_CELLS = 64


class Strip:
    """One track, in bins that widen as it grows."""

    def __init__(self) -> None:
        self.width, self.end = 1, 0
        """The bits in a bin, and in all."""
        self.violations = np.zeros(BINS, np.int64)
        self.lowest, self.highest = np.full(BINS, np.inf), np.full(BINS, -np.inf)
        """Of the running sum."""

    def reach(self, end: int) -> None:
        self.end = max(self.end, end)
        while self.end > BINS * self.width:
            self.width *= 2
            for bins, join, empty in (
                (self.violations, np.add, 0),
                (self.lowest, np.minimum, np.inf),
                (self.highest, np.maximum, -np.inf),
            ):
                bins[: BINS // 2] = join(bins[::2], bins[1::2])
                bins[BINS // 2 :] = empty


class Charts:
    def __init__(self, idle: int | None) -> None:
        self._longest = min(MOST_CELLS - 1, (idle or MOST_CELLS) + 0.5)
        self.strips: dict[str | None, Strip] = {}
        self.intervals = np.zeros(MOST_CELLS * BINS_PER_CELL, np.int64)
        """Before they are rounded, in bins whose middles are multiples of 1 / BINS_PER_CELL."""
        self._strip, self._offset, self._sum = Strip(), 0, 0

    def begin_part(self, track: str | None) -> None:
        """Lines are laid end to end."""
        self._strip = self.strips.setdefault(track, Strip())
        self._offset = self._strip.end

    def begin_message(self) -> None:
        self._sum = 0

    def reach(self, position: int) -> None:
        self._strip.reach(self._offset + position)

    def add_intervals(self, cells: Floats) -> None:
        bins = (cells[cells < self._longest] * BINS_PER_CELL + 0.5).astype(np.int64)
        self.intervals += np.bincount(bins, minlength=len(self.intervals))

    def add_violation(self, position: int) -> None:
        self.reach(position + 1)
        self._strip.violations[max(0, self._offset + position) // self._strip.width] += 1

    def add_waveform(self, position: int, levels: Bits) -> None:
        self.reach(position + len(levels))
        strip, start = self._strip, self._offset + position
        sums = self._sum + np.cumsum(levels.view(np.int8) * 2 - 1, dtype=np.int64)
        self._sum = int(sums[-1])
        bins = np.arange(start // strip.width, (start + len(levels) - 1) // strip.width + 1)
        cuts = np.maximum(bins * strip.width - start, 0)
        strip.lowest[bins] = np.minimum(strip.lowest[bins], np.minimum.reduceat(sums, cuts))
        strip.highest[bins] = np.maximum(strip.highest[bins], np.maximum.reduceat(sums, cuts))
