"""Finding the cell time from the intervals alone. The constraint has no say in it.

The commonest interval is a whole number of cells. Each number is tried in turn, by running the
loop, so that drift does not blur the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Floats
from dkproof.captures.timing.loop import Loop
from dkproof.captures.timing.phase import steadiest_cell
from dkproof.runtime.errors import InputError

_WINDOW = 128
"""Intervals, so few that the cell does not drift over them."""
_MOST_CELLS = 128
_PAUSE = 12
"""Times the commonest interval. What is longer says nothing of the cell."""
_MISFIT = 0.3
"""Of a cell, from the nearest whole number."""
_MOST_MISFITS = 0.2
"""Noise has twice this share."""
_LOOSE = 0.06
_STRAY, _TELLING = 0.001, 0.01
"""Misfits that a shorter cell explains: faults below the first share, data above the second."""
_PIECE = 8192


class Cell(NamedTuple):
    nominal: float
    start: float
    """At the first interval."""
    loose: bool = False
    """Single intervals fit it badly, and only the places of the edges showed it."""


class NoCell(InputError):
    """No cell time fits, or several do."""


class _Fit(NamedTuple):
    cell: float
    parts: int
    misfits: int
    varied: bool
    """Intervals of other lengths than the commonest confirm it."""
    error: float
    """Their mean distance from a whole number of cells."""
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


def longest_that_fits(intervals: Floats, spelt: Callable[[float], str], period: float = 0) -> Cell:
    """`period` is that of the samples, if a logic analyser took them."""
    if not len(intervals):
        raise NoCell("it has fewer than two edges, so it has no bits to check")
    start, common = _commonest(intervals)
    usable = intervals < _PAUSE * common
    before, after = intervals[:start][usable[:start]], intervals[start:][usable[start:]]
    both = np.concatenate([before, after])
    best: _Fit | None = None
    rival: _Fit | None = None
    for parts in range(1, 1 + (_MOST_CELLS if np.ptp(both) > 0.02 * common else 1)):
        if best and parts > _last_to_try(best, len(both)):
            break
        most = (
            best.misfits + _STRAY * len(both) if best and best.varied else _MOST_MISFITS * len(both)
        )
        fit = _fit(before, after, common, parts, most)
        if fit and (best is None or _is_better(fit, best, both, spelt)):
            best, rival = fit, None
        elif fit and best and _is_as_good(fit, best):
            rival = rival or fit
        if fit and fit.exact:
            break
    if best is None or not best.varied or best.error > 2 * _LOOSE or best.cell < 1.5 * period:
        steady = steadiest_cell(intervals[: 4 * _PIECE], common, 3 * period)
        if steady and best and best.varied and abs(steady / best.cell - 1) < 0.08:
            rival = None
        elif steady:
            return Cell(steady, steady, loose=True)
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
    if rival:
        raise NoCell(
            f"the cell time is ambiguous: {spelt(best.cell)} and {spelt(rival.cell)} fit about as "
            "well, and neither closely; give one of them as --cell"
        )
    backwards = Loop(best.cell)
    backwards.follow(before[::-1])
    return Cell(best.cell, backwards.cell)


def _is_settled(fit: _Fit, count: int) -> bool:
    return fit.varied and fit.misfits <= max(_STRAY * count, min(3, 0.03 * count))


def _is_as_good(fit: _Fit, best: _Fit) -> bool:
    """Of two loose fits. Peak shift on a disk can make the true cell the looser one."""
    near_it = best.varied and fit.parts < 1.5 * best.parts
    return near_it and 2 * _LOOSE < best.error > fit.error / 1.2 and fit.misfits < best.misfits


def _last_to_try(best: _Fit, count: int) -> int:
    if not _is_settled(best, count):
        return max(4 * best.parts, 12)
    return 2 * best.parts - 1 if best.error > _LOOSE else 0


def _is_better(fit: _Fit, best: _Fit, intervals: Floats, spelt: Callable[[float], str]) -> bool:
    """Whether the shorter cell explains so much more that it must be the one."""
    if not fit.varied:
        return False
    ratio = fit.parts / best.parts
    # Among long runs, a ninth of the commonest interval fits nearly as well as the true tenth.
    if ratio < 2 and best.error > max(_LOOSE, 2 * fit.error):
        return True
    if best.varied and (_is_settled(best, len(intervals)) or fit.misfits > best.misfits / 4):
        return False
    # A logic analyser's own sampling period fits every interval, whatever the true cell.
    sampled = fit.exact and ratio > 2.5
    if sampled and _keeps_phase(intervals / fit.cell, ratio):
        return False
    common = best.cell * best.parts
    # Lengths a little short of the commonest are more likely jitter than runs of their own.
    short = np.mean((intervals > 0.6 * common) & (intervals < 0.99 * common))
    jitters = sampled and short > 0.002 and best.misfits < 0.08 * len(intervals)
    if jitters and (ratio > 3.5 or not best.misfits):
        return False
    if best.varied and (jitters or best.misfits < _TELLING * len(intervals)):
        raise NoCell(
            f"the cell time is ambiguous: {spelt(best.cell)} fits all but {best.misfits:,} "
            f"intervals, and {spelt(fit.cell)} fits those too; give one of them as --cell"
        )
    return True


def _keeps_phase(samples: Floats, cell: float) -> bool:
    """Sampling moves each edge by less than a sample, so its errors never add up. Data's would."""
    cells, _ = Loop(cell).follow(samples)
    whole, size = np.maximum(1, np.floor(cells + 0.5)), _WINDOW // 4
    odd = np.unique(np.flatnonzero(np.abs(cells - whole) > 0.15) // size) * size
    kept = []
    for start in odd[:: len(odd) // 64 + 1].tolist():
        lengths, counts = samples[start : start + size], whole[start : start + size]
        kept.append(np.ptp(np.cumsum(lengths - counts * lengths.sum() / counts.sum())) < 1.6)
    return sum(kept) >= 0.7 * len(kept)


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
    worst = total = 0.0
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
            total += float(np.sum(errors * other))
            worst = max(worst, float(errors.max()))
            if misfits > most:
                return None
    error = total / max(1, others)
    varied = confirming > 0.7 * others and error < 0.17
    return _Fit(common / parts, parts, misfits, varied, error, worst < 0.02)
