"""Finding the cell time from the intervals alone. The constraint has no say in it.

The commonest interval is a whole number of cells. Each number is tried in turn, by running the
loop, so that drift does not blur the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dkproof.gate.captures.blocks import Floats
from dkproof.gate.captures.timing.loop import Loop
from dkproof.spec.errors import InputError

_WINDOW = 128
"""Intervals, so few that the cell does not drift over them."""
_MOST_CELLS = 128
_PAUSE = 12
"""Times the commonest interval. What is longer says nothing of the cell."""
_MISFIT = 0.3
_MOST_MISFITS = 0.2
"""Noise has twice this share."""
_STRAY, _TELLING = 0.001, 0.01
"""Misfits that a shorter cell explains: faults below the first share, data above the second."""
_PIECE = 8192


class Cell(NamedTuple):
    nominal: float
    start: float
    """At the first interval."""


class NoCell(InputError):
    """No cell time fits, or several do."""


class _Fit(NamedTuple):
    cell: float
    parts: int
    misfits: int
    varied: bool
    """Intervals of other lengths than the commonest confirm it."""
    exact: bool


def near(nominal: float, intervals: Floats) -> Cell:
    """A given cell, and the time near it that suits the first intervals."""
    factors = np.exp(np.linspace(-0.16, 0.16, 65))
    cells = intervals[: _WINDOW // 2] / nominal
    if len(cells := cells[cells < _MOST_CELLS]) < 16:
        return Cell(nominal, nominal)
    scores = np.cos(2 * np.pi * cells / factors[:, None]).mean(axis=1)
    best = int(np.argmax(scores - 2 * np.abs(np.log(factors))))
    return Cell(nominal, nominal * float(factors[best]) if scores[best] > 0.6 else nominal)


def longest_that_fits(intervals: Floats, spelt: Callable[[float], str]) -> Cell:
    if not len(intervals):
        raise NoCell("it has fewer than two edges, so it has no bits to check")
    start, common = _commonest(intervals)
    usable = intervals < _PAUSE * common
    before, after = intervals[:start][usable[:start]], intervals[start:][usable[start:]]
    both = np.concatenate([before, after])
    # Lengths a little short of the commonest are jitter, and no run of their own.
    jitters = np.mean((both > 0.6 * common) & (both < 0.99 * common)) > 0.002
    best: _Fit | None = None
    last = _MOST_CELLS if np.ptp(both) > 0.02 * common else 1
    for parts in range(1, last + 1):
        if best and (parts > max(4 * best.parts, 12) or _is_settled(best, len(both))):
            break
        most = best.misfits / 4 if best and best.varied else _MOST_MISFITS * len(both)
        fit = _fit(before, after, common, parts, most)
        if not fit or (best and not fit.varied):
            continue
        # A logic analyser's own sampling period fits every interval, whatever the jitter.
        sampling = best and fit.exact and jitters and parts > 2.5 * best.parts
        if best and sampling and (parts > 3.5 * best.parts or not best.misfits):
            continue
        if best and best.varied and (sampling or best.misfits < _TELLING * len(both)):
            raise NoCell(
                f"the cell time is ambiguous: {spelt(best.cell)} fits all but {best.misfits:,} "
                f"intervals, and {spelt(fit.cell)} fits those too; give one of them as --cell"
            )
        best = fit
    if best is None:
        raise NoCell(
            f"no cell time fits its intervals, of which the commonest is {spelt(common)}; "
            "check --channel and --edge, or give --cell or --clock"
        )
    if not best.varied:
        candidates = ", ".join(spelt(common / parts) for parts in (1, 2, 3, 4))
        raise NoCell(
            "the cell time is ambiguous, since nearly all intervals have one length: it may be "
            f"{candidates} or less; give --cell"
        )
    backwards = Loop(best.cell)
    backwards.follow(before[::-1])
    return Cell(best.cell, backwards.cell)


def _is_settled(fit: _Fit, count: int) -> bool:
    return fit.varied and fit.misfits <= max(_STRAY * count, min(3, 0.03 * count))


def _commonest(intervals: Floats) -> tuple[int, float]:
    """The window whose intervals are most alike, such as a preamble, and their length."""
    best = (0, 0, 0.0)
    starts = range(0, max(1, len(intervals) - _WINDOW + 1), _WINDOW)
    for start in starts[:: len(starts) // 24 + 1]:
        lengths = np.sort(intervals[start : start + _WINDOW])
        ends = np.searchsorted(lengths, 1.12 * lengths, side="right")
        first = int(np.argmax(ends - np.arange(len(ends))))
        if (count := int(ends[first]) - first) > best[0]:
            best = (count, start, float(lengths[first + count // 2]))
    return best[1:]


def _fit(before: Floats, after: Floats, common: float, parts: int, most: float) -> _Fit | None:
    """How well a cell fits, unless more than `most` intervals lie between whole numbers."""
    misfits = others = confirming = 0
    worst = 0.0
    for intervals in (after, before[::-1]):
        loop = Loop(common / parts)
        for start in range(0, len(intervals), _PIECE):
            cells, _ = loop.follow(intervals[start : start + _PIECE])
            whole = np.floor(cells + 0.5)
            errors = np.abs(cells - whole)
            fits, other = (errors <= _MISFIT) & (whole > 0), (whole != parts) & (whole > 0)
            misfits += len(cells) - int(np.count_nonzero(fits))
            others += int(np.count_nonzero(other))
            confirming += int(np.count_nonzero(other & fits))
            worst = max(worst, float(errors.max()))
            if misfits > most:
                return None
    return _Fit(common / parts, parts, misfits, confirming > 0.7 * others, worst < 0.02)
