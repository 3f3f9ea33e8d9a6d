"""Clock recovery: from the times of edges to bits."""

import statistics
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from dkproof.captures.blocks import Counts, Floats, Gap, Seconds, Sparse
from dkproof.captures.options import MOST_BITS
from dkproof.captures.timing.cell import Cell, NoCell, longest_that_fits, near
from dkproof.captures.timing.coarse import FEWEST, PLENTY, AveragingLoop, Legal, fitted_cell
from dkproof.captures.timing.edges import Edges, Silence, intervals_of
from dkproof.captures.timing.loop import Loop
from dkproof.captures.timing.two_rates import CanFdLoop
from dkproof.captures.units import spelt_seconds
from dkproof.runtime.errors import InputError

SURVEYS = (2**15, 2**20)
"""How many edges the cell time is found from: the first number, and failing that the second."""
_GLANCE = 2**12
_USUAL_RUN = 32
_AMPLE = 4.5
"""Samples in a cell. With more, the commonest interval is a good start for the loop."""

Follower = Loop | AveragingLoop | CanFdLoop


def look_ahead(
    events: Iterator[Edges | Silence], count: int
) -> tuple[list[Edges | Silence], Iterator[Edges | Silence]]:
    """The events that hold about this many edges, and all the events."""
    first = []
    for event in events:
        first.append(event)
        # An event of its own costs as much memory as dozens of edges.
        if (count := count - max(8, len(event.times) if isinstance(event, Edges) else 0)) <= 0:
            break
    return first, chain(first, events)


class Recovery:
    """The recovery of one file, which may have many tracks. Times are in its ticks."""

    def __init__(self, cell_seconds: float | None, notes: dict[str, str]) -> None:
        self.given, self._notes = cell_seconds, notes
        self.tick: float | None = None
        self.on_intervals: Callable[[Floats], None] | None = None
        """Called with the intervals in cells, before they are rounded."""
        self.period: float | None = None
        """From one sample to the next, where a logic analyser took them."""
        self.period_stated = False
        """The file says so. Otherwise it is only the grid that the edges lie on."""
        self.legal = Legal()
        """For a capture that is too coarse to tell two runs apart."""
        self.longest_run: int | None = None
        """A longer run is bad even if silence ends it, and no edge."""
        self.shift = 0
        """The bits by which a position runs ahead of its edge."""
        self.measured: list[float] = []
        """Each track's mean cell, in seconds."""
        self._edges = self._doubtful = 0

    @property
    def cell_seconds(self) -> float | None:
        return self.given or (statistics.median(self.measured) if self.measured else None)

    def spelt(self, ticks: float) -> str:
        return spelt_seconds(ticks * self.tick) if self.tick else f"{ticks:.4g} samples"

    def find_cell(
        self, events: Iterator[Edges | Silence], like: Cell | None = None
    ) -> tuple[Cell | NoCell, Iterator[Edges | Silence]]:
        """The cell, or why there is none, and the events again. `like` is a neighbour's."""
        if self.given is not None:
            if self.tick is None:
                raise InputError("it gives no unit of time, so leave out --cell")
            first, events = look_ahead(events, _GLANCE)
            return near(self.given / self.tick, intervals_of(first)), events
        stated = self.period * self.period_stated if self.period else 0
        for count in (_GLANCE, *SURVEYS) if like else SURVEYS:
            first, events = look_ahead(events, count)
            intervals = intervals_of(first)
            found: Cell | NoCell
            try:
                found = longest_that_fits(intervals[:count], self.spelt, stated)
            except NoCell as error:
                found = error
            if self.period and (isinstance(found, NoCell) or found.nominal < FEWEST * self.period):
                samples, shown = fitted_cell(intervals / self.period, FEWEST, 8, self.period_stated)
                found = Cell(samples * self.period, samples * self.period) if shown else found
            if like and count == _GLANCE:
                if isinstance(found, Cell) and 0.8 < found.nominal / like.nominal < 1.25:
                    break
            elif isinstance(found, Cell) or len(intervals) < count / 2:
                break
        return found, events

    def loop_for(self, cell: Cell, intervals: Floats) -> Follower:
        """`intervals` are the first."""
        if cell.loose:
            return AveragingLoop(cell.start, 0, self.legal)
        if not (period := self.period) or (samples := cell.nominal / period) > _AMPLE:
            return self._usual_loop(cell)
        shown = False
        if samples >= FEWEST:
            around = max(FEWEST, samples / 1.15), samples * 1.15
            fitted, shown = fitted_cell(intervals / period, *around, self.period_stated)
            if shown:
                samples, cell = fitted, Cell(cell.nominal, fitted * period)
        if samples >= PLENTY or not (shown or self.period_stated):
            return self._usual_loop(cell)
        if samples < FEWEST:
            self._notes["coarse"] = (
                f"a cell has only {samples:.2g} sample{'s' * (samples >= 1.05)}, which is too few "
                "unless the line's own clock took them; sample faster"
            )
            return self._usual_loop(cell)
        if samples < 2.5:
            self._notes["coarse"] = (
                f"{samples:.2g} samples a cell are too few to be sure of every run: a little "
                "jitter changes its length"
            )
        return AveragingLoop(cell.start, period, self.legal)

    def _usual_loop(self, cell: Cell) -> Loop:
        return Loop(cell.nominal, cell.start, longest=(self.longest_run or _USUAL_RUN) + 1)

    def all_bits(self, events: Iterator[Edges | Silence]) -> Iterator[Sparse | Gap]:
        cell, events = self.find_cell(events)
        if isinstance(cell, NoCell):
            raise cell
        return self.bits(events, cell)

    def bits(
        self, events: Iterable[Edges | Silence], cell: Cell, loop: Follower | None = None
    ) -> Iterator[Sparse | Gap]:
        """Each message from its first edge to its last."""
        loop = loop or self._usual_loop(cell)
        last, level, track = None, 0, len(self.measured)
        cells, ticks, room = 0, 0.0, MOST_BITS * cell.nominal / 2
        for event in events:
            if isinstance(event, Silence):
                if last is not None:
                    yield from self._last_run(last, event.time, loop.cell, level)
                    yield Gap()
                last = None
                continue
            times, level = event
            if last is None:
                first = np.zeros(1, np.int64)
                yield Sparse(first, 1, level, self._seconds(first, times[:1], times[0] - loop.cell))
                last, times, level = float(times[0]), times[1:], level ^ 1
            if not len(times):
                continue
            if times[-1] - last + ticks > room:
                raise InputError(f"at this cell time it is past the limit of {MOST_BITS:,} bits")
            intervals = np.empty(len(times))
            intervals[0] = times[0] - last
            np.subtract(times[1:], times[:-1], out=intervals[1:])
            exact, ones = loop.follow(intervals)
            if self.on_intervals:
                self.on_intervals(exact)
            block = Sparse(ones, int(ones[-1]) + 1, level, self._seconds(ones, times, last))
            cells, ticks = cells + len(block), ticks + float(times[-1]) - last
            last, level = float(times[-1]), block.last_level
            self._note_doubt(len(times), loop)
            if self.tick and cells:
                mean = loop.cell if isinstance(loop, CanFdLoop) else ticks / cells
                self.measured[track:] = [self.tick * mean]
            yield block

    def _last_run(self, edge: float, silence: float, cell: float, level: int) -> Iterator[Sparse]:
        """Such as USB's last six ones, which need a stuffed bit before the packet ends."""
        zeros = int(min((silence - edge) / cell + 0.5, MOST_BITS)) - 1
        if self.longest_run is not None and zeros > self.longest_run:
            seconds = self._seconds(np.array([zeros]), np.array([silence]), edge)
            yield Sparse(np.zeros(0, np.int64), zeros, level, seconds)

    def _seconds(self, ones: Counts, times: Floats, before: float) -> Seconds | None:
        """A one is at its edge, and the zeros share out the time between two edges."""
        tick, shift = self.tick, self.shift
        if tick is None:
            return None

        def seconds(position: int) -> float:
            position -= shift
            index = min(int(np.searchsorted(ones, position)), len(ones) - 1)
            left, then = (int(ones[index - 1]), times[index - 1]) if index else (-1, before)
            share = (position - left) / max(1, int(ones[index]) - left)
            return float(then + share * (times[index] - then)) * tick

        return seconds

    def _note_doubt(self, edges: int, loop: Follower) -> None:
        self._edges, self._doubtful = self._edges + edges, self._doubtful + loop.doubtful
        loop.doubtful = 0
        if isinstance(loop, AveragingLoop) and loop.undecided and self.period:
            spared = f"; {loop.spared:,} of them could be bad runs, and were not counted"
            self._notes["coarse"] = (
                f"{loop.cell / self.period:.2g} samples a cell are too few to tell the length of "
                f"{loop.undecided:,} of {self._edges:,} intervals{spared * bool(loop.spared)}; "
                "sample faster"
            )
        if self._doubtful:
            wrong = "; the cell time may be wrong" if self._doubtful > self._edges / 20 else ""
            self._notes["doubtful"] = (
                f"{self._doubtful:,} of {self._edges:,} intervals lay nearly halfway between two "
                f"run lengths, and a receiver may round them the other way{wrong}"
            )
