"""Finding the cell from the places of the edges, where the intervals fit every cell loosely.

Peak shift on a disk, or a slow rising edge, can move an interval by a third of a cell. But it takes
from one interval what it gives to the next, so the edges stay near the ticks of a steady clock.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dkproof.captures.blocks import Floats

_ROW = 32
_FEWEST_ROWS, _MOST_ROWS = 4, 48
_STEP = 0.002
_DRIFT = 8
"""Steps by which one row's cell may differ from the usual one."""
_LOCKED, _MARGIN = 0.55, 0.08
"""Edges that are all on ticks score 1, and noise about 0.35."""


def steadiest_cell(intervals: Floats, common: float, least: float) -> float | None:
    """The cell, of at least `least`, whose ticks the edges follow far better than any other's."""
    rows = intervals[: len(intervals) // _ROW * _ROW].reshape(-1, _ROW)
    others = np.abs(rows / np.median(rows, axis=1)[:, None] - 1) > 0.2
    # A preamble follows any fraction of its interval, and a pause loses the phase.
    rows = rows[(others.sum(axis=1) >= _ROW / 4) & (rows.max(axis=1) < 12 * common)]
    least = max(least, common / 6.5)
    if len(rows) < _FEWEST_ROWS or least > common:
        return None
    times = np.cumsum(rows[:: len(rows) // _MOST_ROWS + 1], axis=1)
    cells = np.exp(np.arange(np.log(least), np.log(1.7 * common), _STEP))
    scores = np.array([np.abs(np.exp(2j * np.pi * row / cells[:, None]).mean(1)) for row in times])
    usual = sliding_window_view(scores, 2 * _DRIFT + 1, axis=1).max(axis=2).mean(axis=0)
    best = int(np.argmax(usual))
    rivals = usual[np.abs(np.arange(len(usual)) - best) > 5 * _DRIFT]
    if usual[best] < max(_LOCKED, rivals.max(initial=0) + _MARGIN):
        return None
    around = slice(best, best + 2 * _DRIFT + 1)
    return float(np.median(cells[around][scores[:, around].argmax(axis=1)]))
