"""The loop that counts the cells in each interval, and follows the cell time as it drifts.

It follows the frequency only. A loop that also follows the phase carries one interval's error
into the next, and so can round a bad run to a good one.
"""

import numpy as np

from dkproof.captures.blocks import Counts, Floats
from dkproof.impl.codec import kernels

GAIN = 0.02
"""The share of an interval's error by which the cell moves."""
RANGE = 1.43
"""The cell stays within this factor of the nominal one."""
DOUBTFUL = 0.4
"""An interval this far from a whole number of cells does not steer the loop, and is counted."""
_UNLOCKED = 0.2
"""Noise has a mean error of a quarter of a cell."""
_SLOW_GAIN = 0.002


class Loop:
    def __init__(self, nominal: float, start: float | None = None, longest: int = 0) -> None:
        self.doubtful = 0
        """Counts only intervals of up to `longest` cells, since a pause may have any length."""
        self._nominal, self._longest = nominal, longest
        self._state = np.array([*[1 / (start or nominal)] * 4, 0.0])

    @property
    def cell(self) -> float:
        return float(1 / self._state[0])

    def follow(self, intervals: Floats) -> tuple[Floats, Counts]:
        """Each interval in cells, and the position of the edge that ends it, counted from -1."""
        cells, ends = np.empty(len(intervals)), np.empty(len(intervals), np.int64)
        arguments = np.ascontiguousarray(intervals), cells, ends, self._state
        # A step here takes a quarter of the time of the codec's, by which `run` counts.
        self.doubtful += kernels.run(
            _follow, len(intervals) // 4, *arguments, self._nominal, self._longest
        )
        return cells, ends


def _follow(
    intervals: Floats, cells: Floats, ends: Counts, state: Floats, nominal: float, longest: int
) -> int:
    # An interval is measured at the rate of two steps ago, so that a processor can overlap steps.
    rate, older, oldest, locked_rate, strain = state[0], state[1], state[2], state[3], state[4]
    slowest, fastest = 1 / (nominal * RANGE), RANGE / nominal
    position, doubtful = -1, 0
    for index in range(len(intervals)):
        cells[index] = exact = intervals[index] * oldest
        older, oldest = rate, older
        whole = int(exact + 0.5)
        ends[index] = position = position + whole
        error = abs(exact - whole)
        strain += GAIN * (error - strain)
        if error > DOUBTFUL:
            doubtful += whole <= longest
        elif whole:
            rate = (1 - GAIN) * rate + GAIN * whole / intervals[index]
        # Noise, as in a gap between sectors, must not lead the loop away for good.
        if strain > _UNLOCKED:
            rate += GAIN * (locked_rate - rate)
        else:
            locked_rate += _SLOW_GAIN * (rate - locked_rate)
        if not slowest <= rate <= fastest:
            rate = slowest if rate < slowest else fastest
    state[0], state[1], state[2], state[3], state[4] = rate, older, oldest, locked_rate, strain
    return doubtful
