"""The plots of a capture: its intervals, where its violations lie, and its running sum."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

from dkproof.captures.charts import BINS, BINS_PER_CELL, MOST_CELLS, Charts, Strip
from dkproof.captures.report import CaptureReport

_GOOD, _BAD, _LEGAL = "#1a56a8", "#c21f1f", "#d6f2de"
_MOST_LABELS = 24


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(10, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def widest_interval(report: CaptureReport) -> int:
    """The histogram's last interval, in cells. Pauses would squeeze the rest."""
    constraint = report.constraint
    usual = constraint.k if constraint.k is not None else constraint.d + MOST_CELLS // 2
    shown = [run for run in report.histogram if run <= 2 * usual + 8]
    return max(constraint.k or constraint.d, *shown, 0) + 2


def interval_plot(report: CaptureReport, charts: Charts) -> Figure:
    figure, axes = _axes(3.6)
    d, k, widest = report.constraint.d, report.constraint.k, widest_interval(report)
    longest = widest if k is None else k + 1
    measured = charts.intervals.any() and widest < MOST_CELLS - 1
    if measured:
        bins = np.flatnonzero(charts.intervals[: int((widest + 0.5) * BINS_PER_CELL)])
        cells, counts, width = bins / BINS_PER_CELL, charts.intervals[bins], 1 / BINS_PER_CELL
    else:
        runs = [run for run in report.histogram if run < widest]
        cells, counts, width = (
            np.array(runs) + 1.0,
            np.array([report.histogram[r] for r in runs]),
            0.5,
        )
    axes.axvspan(d + 0.5, longest + 0.5, color=_LEGAL, label="legal", gid="legal-windows")
    if widest < MOST_CELLS:
        axes.vlines(
            np.arange(d + 1.5, longest), 0, 1, "white", transform=axes.get_xaxis_transform()
        )
    legal = (cells >= d + 0.5) & (cells < longest + 0.5)
    for chosen, colour, name in (
        (legal, _GOOD, "legal-intervals"),
        (~legal, _BAD, "bad-intervals"),
    ):
        if chosen.any():
            # A bar is at least a line wide, however many cells the axis has.
            points = max(1.0, 640 * width / (widest + 0.5))
            axes.vlines(cells[chosen], 0.5, counts[chosen], colour, linewidth=points, gid=name)
    axes.set(yscale="log", xlim=(0, widest + 0.5), ylim=(0.5, 2 * max(5, counts.max(initial=1))))
    axes.set(xlabel="cells from one edge to the next (the run, plus one)", ylabel="intervals")
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right")
    return figure


def _middles(strip: Strip) -> np.ndarray:
    return np.minimum((np.arange(BINS) + 0.5) * float(strip.width), strip.end)


def _along(axes: Axes, report: CaptureReport, charts: Charts) -> None:
    end = max(strip.end for strip in charts.strips.values())
    margin = (end - report.start) / 100 + 0.5
    axes.set(xlim=(report.start - margin, end + margin), xlabel="bit")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.xaxis.set_major_formatter("{x:,.0f}")


def violation_plot(report: CaptureReport, charts: Charts) -> Figure:
    """A stem for each place in one track, or a row of marks for each track of a disk."""
    strips = charts.strips
    figure, axes = _axes(2.4 if len(strips) == 1 else min(8.0, 1.6 + 0.09 * len(strips)))
    if len(strips) == 1:
        [strip] = strips.values()
        bins = np.flatnonzero(strip.violations)
        places, counts = _middles(strip)[bins], strip.violations[bins]
        axes.vlines(places, 0, counts, _BAD, linewidth=2, gid="violation-marks")
        axes.set(ylabel="violations", ylim=(0, 1.1 * counts.max(initial=1)))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    else:
        ends = [strip.end for strip in strips.values()]
        axes.hlines(range(len(strips)), report.start, ends, "#dde2ea", linewidth=2)
        found = [_middles(strip)[strip.violations > 0] for strip in strips.values()]
        rows = np.repeat(np.arange(len(strips)), list(map(len, found)))
        marks = np.concatenate(found)
        axes.vlines(marks, rows - 0.45, rows + 0.45, _BAD, linewidth=2.5, gid="violation-marks")
        step = len(strips) // _MOST_LABELS + 1
        axes.set_yticks(range(0, len(strips), step), [str(name) for name in strips][::step])
        axes.set(ylabel="track", ylim=(len(strips), -1))
    _along(axes, report, charts)
    return figure


def sum_plot(report: CaptureReport, charts: Charts) -> Figure:
    figure, axes = _axes(3.0)
    for index, strip in enumerate(charts.strips.values()):
        known = np.isfinite(strip.lowest)
        places, low, high = _middles(strip)[known], strip.lowest[known], strip.highest[known]
        axes.fill_between(places, low, high, color=_GOOD, alpha=0.6, gid=f"running-sum-{index}")
        bad = strip.violations[known] > 0
        axes.plot(places[bad], high[bad], "v", color=_BAD, markersize=5)
    axes.set(ylabel="running sum")
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.grid(axis="y", color="#dde2ea")
    axes.set_axisbelow(True)
    _along(axes, report, charts)
    return figure
