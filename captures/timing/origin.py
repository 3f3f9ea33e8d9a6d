"""Where times count from. A float cannot hold the nanoseconds of a time since 1970."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from dkproof.captures.blocks import Floats

_MOST_SECONDS = 10**7
_MOST_TICKS = 2**50


class Origin:
    """It is 0, unless the first time after 0 is huge. Then it is that time's whole second."""

    def __init__(self, notes: dict[str, str]) -> None:
        self._notes = notes
        self._start: int | None = None

    def ticks(self, times: Iterable[float], tick: float | None) -> int:
        """What to take from each of these times, before they become floats."""
        if self._start is None and (first := next(filter(None, times), None)) is not None:
            self._start = 0
            if abs(first) * tick >= _MOST_SECONDS if tick else abs(first) >= _MOST_TICKS:
                self._start = int(first * (tick or 1))
                self._notes["epoch"] = f"times count from {self._start:,}{' s' * bool(tick)}"
        return int((self._start or 0) / Fraction(repr(tick or 1)))

    def since(self, times: Sequence[int], tick: float | None) -> Floats:
        start = self.ticks(times, tick)
        return np.array([time - start for time in times] if start else times, np.float64)
