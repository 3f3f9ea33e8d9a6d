"""Clock recovery at about two samples a cell.

Sampling moves each edge by up to a sample, so n cells last one of the two whole numbers of samples
that lie beside n times the cell. The sample period itself then fits every interval, and an
interval can lie halfway between two run lengths.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.captures.blocks import Counts, Floats
from dkproof.captures.options import MOST_BITS
from dkproof.captures.timing.loop import DOUBTFUL

FEWEST, PLENTY = 1.6, 3.0
"""Samples in a cell. With fewer than the first, a cell cannot be told from the sample period."""
_LONGEST = 48
"""Samples. A longer interval says little of the cell."""
_JITTER = 0.04
"""The share of intervals that may be a further sample off."""
_MOST_DIVERGENCE = 0.04
_ROW, _MOST_SPREAD = 48, 1.6
"""Over so many intervals, the samples by which the edges may stray from a steady clock."""
_PIECE = 64
_UNLOCKED = 0.21
_REACH, _CELL_ERROR = 1.05, 0.02
"""An interval may differ from its true length by so many samples, and by this share besides."""


class Legal(NamedTuple):
    """The cells in an interval that breaks no rule."""

    least: int = 1
    most: int = MOST_BITS
    pause: int = MOST_BITS

    def allows(self, cells: Counts) -> NDArray[np.bool_]:
        return (self.least <= cells) & (cells <= self.most) | (cells >= self.pause)


def sample_period(times: Floats) -> float | None:
    """The longest grid that the changes lie on, if the nearest are only a few steps apart."""
    gaps = np.diff(times)
    if len(gaps := gaps[gaps > 0]) < 32:
        return None
    shortest = float(np.median(gaps[gaps < 1.1 * gaps.min()]))
    for parts in range(1, 5):
        steps = gaps[gaps < 5 * shortest] * (parts / shortest)
        if np.mean(np.abs(steps - np.rint(steps)) < 0.1) > 0.995:
            return float(shortest / parts * steps.sum() / np.rint(steps).sum())
    return None


def fitted_cell(samples: Floats, least: float, most: float, stated: bool) -> tuple[float, bool]:
    """The cell that best explains the counts of the intervals, and whether they bear it out.

    They do if the counts are those that sampling gives, and at least two run lengths show it by
    taking two values each. A line with one sample to the cell, and a few odd runs, does not.
    Where the file has `stated` its sample rate, three run lengths at two samples a cell are enough.
    """
    samples = samples[samples < _LONGEST]
    # An edge of a pair may lie between two samples.
    below, share = samples.astype(np.int64), samples % 1
    counts = np.bincount(below, 1 - share, _LONGEST + 1) + np.bincount(
        below + 1, share, _LONGEST + 1
    )
    counts[counts < 0.25] = 0
    if not counts[1:].any():
        return (least * most) ** 0.5, False
    cells = np.geomspace(least, most, 1 + int(np.log(most / least) / 0.003))
    lengths = np.flatnonzero(counts[1:]) + 1
    shares = counts[lengths] / counts[lengths].sum()
    whole = np.maximum(1, np.floor(lengths / cells[:, None] + 0.5))
    off = np.abs(lengths - whole * cells[:, None])
    chance = (1 - _JITTER) * np.maximum(0, 1 - off) + _JITTER * np.maximum(0.01, 2 - off) / 4
    of_run = (whole[:, :, None] == whole[:, None, :]) @ shares
    divergence = np.log(shares / (of_run * chance)) @ shares
    # Half of a cell fits as well as the cell does.
    best = int(np.argmin(divergence - 0.01 * np.log(cells)))
    runs = [np.sort(counts[lengths[whole[best] == run]]) for run in np.unique(whole[best])]
    strays = sorted((float(run[:-1].sum()) for run in runs), reverse=True)
    shown = len(strays) > 1 and strays[1] >= max(3, strays[0] / 20)
    allowed = _MOST_DIVERGENCE + len(lengths) / (2 * len(samples))
    cell = float(cells[best])
    # Beside 2, an odd interval may be either run, so its error has no known sign.
    if abs(cell - 2) < 0.06:
        shown |= stated and sum(run.sum() > 0.03 * len(samples) for run in runs) > 2
    else:
        shown = shown and _errors_cancel(samples, cell)
    return cell, bool(shown and divergence[best] < allowed)


def _errors_cancel(samples: Floats, cell: float) -> bool:
    """Sampling's errors never add up. Those of a cell that merely suits the counts do."""
    rows = samples[: len(samples) // _ROW * _ROW].reshape(-1, _ROW)
    whole = np.maximum(1, np.rint(rows / cell))
    errors = rows - whole * (rows.sum(axis=1) / whole.sum(axis=1))[:, None]
    spreads = np.ptp(np.cumsum(errors, axis=1), axis=1)
    return bool(len(rows)) and float(np.quantile(spreads, 0.7)) < _MOST_SPREAD


class AveragingLoop:
    """It takes the cell from many intervals at once, since their errors cancel.

    An interval that fits a legal run as well as an illegal one shows no fault, so it is read as the
    legal one, and counted. With a `period` of 0 there are none.
    """

    def __init__(self, cell: float, period: float, legal: Legal) -> None:
        self.cell, self._period, self._legal = cell, period, legal
        self._range = cell / 1.2, cell * 1.2
        self.doubtful = self.undecided = self.spared = 0

    def follow(self, intervals: Floats) -> tuple[Floats, Counts]:
        cells = np.empty(len(intervals))
        for start in range(0, len(intervals), _PIECE):
            piece = slice(start, start + _PIECE)
            cells[piece] = intervals[piece] / self.cell
            self._steer(cells[piece])
        whole = (cells + 0.5).astype(np.int64)
        if not self._period:
            halfway = (np.abs(cells - whole) > DOUBTFUL) & (whole <= self._legal.most)
            self.doubtful += int(np.count_nonzero(halfway))
            return cells, whole.cumsum() - 1
        reach = np.minimum(0.7, _REACH * self._period / self.cell + _CELL_ERROR * cells)
        if not (undecided := np.abs(cells - whole) >= 1 - reach).any():
            return cells, whole.cumsum() - 1
        other = whole + np.where(cells > whole, 1, -1)
        good, other_good = self._legal.allows(whole), self._legal.allows(other)
        # A pause may have any length.
        undecided &= (np.minimum(whole, other) <= self._legal.most) | (good != other_good)
        self.undecided += int(np.count_nonzero(undecided))
        self.spared += int(np.count_nonzero(undecided & (good != other_good)))
        return cells, np.cumsum(np.where(undecided & other_good & ~good, other, whole)) - 1

    def _steer(self, cells: Floats) -> None:
        errors = cells - np.rint(cells)
        # An interval that lies halfway would push the cell further the way that it was rounded.
        telling = (np.abs(errors) < 0.46) & (cells > 0.5) & (cells < 16)
        cells, errors = cells[telling], errors[telling]
        if np.abs(errors).sum() < _UNLOCKED * len(cells):
            cell = self.cell * (1 + len(cells) / (2 * _PIECE) * float(errors.sum() / cells.sum()))
            self.cell = min(max(cell, self._range[0]), self._range[1])
