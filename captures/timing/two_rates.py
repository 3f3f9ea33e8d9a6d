"""Lines that switch their bit rate. CAN FD says where it does, and any other gets a note.

The frames are those of ISO 11898-1. After the identifier come FDF, which is recessive, one dominant
bit, and BRS. If that is recessive, the rate rises inside it, and falls again before the ACK.
"""

from collections.abc import Iterable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Counts, Floats, stretches
from dkproof.captures.timing.cell import NoCell, longest_that_fits
from dkproof.captures.timing.edges import Edges, Silence
from dkproof.captures.timing.loop import DOUBTFUL

_STUFFED = 5
_IDE = 13
_HEADERS = {"0": 16, "1": 35}
"""By IDE, the bits before BRS."""
_PAUSE = 9.5
_OFF = 0.3
_FASTER = 0.85
_MOST_EDGES = 2**12


class Rates(NamedTuple):
    """The two cells."""

    nominal: float
    data: float


def _header(cells: list[float]) -> tuple[str, int]:
    """The bits of a frame up to where BRS would be, with no stuff bits, and the intervals used."""
    bits, stuffed = "", False
    for index, exact in enumerate(cells):
        if len(bits) >= _HEADERS.get(bits[_IDE : _IDE + 1], 99):
            return bits, index
        whole = int(exact + 0.5)
        if not 1 <= whole <= _STUFFED or abs(exact - whole) > _OFF:
            return bits, index
        bits, stuffed = bits + "01"[index % 2] * (whole - stuffed), whole == _STUFFED
    return bits, len(cells)


def _switch(intervals: list[float], nominal: float) -> int | None:
    """The interval that begins with BRS, if this frame is of CAN FD and that bit is recessive."""
    bits, used = _header([each / nominal for each in intervals[:48]])
    whole = len(bits) == _HEADERS.get(bits[_IDE : _IDE + 1])
    if not whole or not bits.endswith("010"):
        return None
    return used if sum(each < _FASTER * nominal for each in intervals[used + 1 :]) > 2 else None


def _frames(intervals: Floats, nominal: float) -> list[Floats]:
    """The intervals between pauses."""
    ends = np.flatnonzero(intervals > _PAUSE * nominal).tolist()
    cuts = zip([-1, *ends], [*ends, len(intervals)], strict=True)
    return [intervals[start + 1 : end] for start, end in cuts if end - start > 8]


def can_fd_rates(intervals: Floats) -> Rates | None:
    """The dominant bit before BRS is one nominal cell, so each common interval is tried as that."""
    steps, counts = np.unique(np.rint(np.log(intervals) / 0.1), return_counts=True)
    for step in sorted(steps[np.argsort(-counts)[:40]].tolist(), reverse=True):
        nominal = float(np.median(intervals[np.abs(np.log(intervals) / 0.1 - step) <= 0.5]))
        frames = [frame.tolist() for frame in _frames(intervals, nominal)]
        headed = (len(_header([each / nominal for each in f[:48]])[0]) > _IDE for f in frames[:50])
        # The capture may begin inside a frame.
        if sum(headed) < max(1, 0.8 * (len(frames[:50]) - 1)):
            continue
        cuts = [(f, at) for f in frames if (at := _switch(f, nominal)) is not None]
        fast, slow = [f[at + 1 : -2] for f, at in cuts], [each for f, at in cuts for each in f[:at]]
        try:
            data = longest_that_fits(np.concatenate([np.zeros(0), *fast]), str).nominal
        except NoCell:
            continue
        if data < _FASTER * nominal:
            return Rates(sum(slow) / sum(round(each / nominal) for each in slow), data)
    return None


def whole_frames(events: Iterable[Edges | Silence], nominal: float) -> Iterator[Edges | Silence]:
    """The same edges, in blocks that end where a frame begins."""
    held = Edges(np.zeros(0))
    for event in events:
        if isinstance(event, Silence):
            yield from [held] * bool(len(held.times))
            held = Edges(np.zeros(0))
            yield event
            continue
        times = np.concatenate([held.times, event.times])
        level = held.level if len(held.times) else event.level
        pauses = np.flatnonzero(np.diff(times) > _PAUSE * nominal)
        cut = int(pauses[-1]) + 2 if len(pauses) else len(times) * (len(times) > _MOST_EDGES)
        yield from [Edges(times[:cut], level)] * bool(cut)
        held = Edges(times[cut:], level ^ cut & 1)
    yield from [held] * bool(len(held.times))


class CanFdLoop:
    """It needs `whole_frames`. A crystal sets each rate, so neither is followed."""

    def __init__(self, rates: Rates) -> None:
        self.doubtful = 0
        self.cell, self._rates, self._begun = rates.nominal, rates, False

    def follow(self, intervals: Floats) -> tuple[Floats, Counts]:
        cells = intervals / self.cell
        ends = np.flatnonzero(cells > _PAUSE).tolist()
        for start, end in zip([-1, *ends], [*ends, len(cells)], strict=True):
            self._retime(intervals[start + 1 : end], cells[start + 1 : end])
            self._begun = True
        whole = np.floor(cells + 0.5).astype(np.int64)
        self.doubtful += int(np.sum((np.abs(cells - whole) > DOUBTFUL) & (whole <= _STUFFED)))
        return cells, np.cumsum(whole) - 1

    def _retime(self, frame: Floats, cells: Floats) -> None:
        nominal, data = self._rates
        at = _switch(frame.tolist(), nominal)
        if at is None and not self._begun and np.any(np.abs(cells - np.rint(cells)) > _OFF):
            # The capture begins inside a frame, at either rate.
            cells[:] = np.where(frame < (_STUFFED + 0.5) * data, np.maximum(1, frame / data), cells)
            cells[:] = np.maximum(cells, 1)
        if at is None:
            return
        acknowledged = len(frame) % 2 and len(frame) > at + 2 and cells[-1] > 1 - _OFF / 2
        end = len(frame) - 2 * bool(acknowledged)
        # Six nominal cells are an error flag, which is sent at the nominal rate.
        fast = slice(at + 1, end)
        cells[fast] = np.where(cells[fast] < _STUFFED + 0.5, frame[fast] / data, cells[fast])
        for index in (at, end) if acknowledged else (at,):
            # Where in its bit the rate changes is not on the line. It may leave a whole slow cell.
            slow = nominal if index == at else min(frame[index], 2 * nominal)
            cells[index] = 1 + max(0, ceil((frame[index] - slow) / data - _OFF))


def slower_stretches(cells: Floats, most: int) -> int | None:
    """How many times longer a cell is, at which most of the too long intervals would be legal."""
    whole = np.floor(cells + 0.5)
    for factor in range(2, 17):
        too_long = (whole > most) & (whole <= factor * most)
        slow = cells / factor
        fits = (np.abs(slow - np.rint(slow)) < 0.15) & (slow > 0.5) & (slow < most + 0.5)
        if np.count_nonzero(too_long & fits) < max(2, np.count_nonzero(too_long) / 2):
            continue
        spans = (slice(a, b) for a, b in stretches(fits) if fits[a] and b - a >= 6)
        explained = sum(np.count_nonzero(too_long[s]) for s in spans if slow[s].min() < 1.5)
        if explained >= max(2, np.count_nonzero(too_long) / 2):
            return factor
    return None
