"""Columns of levels, as sigrok, Saleae's Logic, Vivado, numpy or a spreadsheet save them."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from dkproof.captures.blocks import Bits, Floats
from dkproof.captures.readers import time_columns
from dkproof.captures.readers.cells import Moments, levels, levels_in_radix, number
from dkproof.captures.readers.layout import Layout
from dkproof.captures.readers.rows import Rows, read_rows
from dkproof.captures.readers.time_columns import Course, TimeColumn
from dkproof.captures.source import Source
from dkproof.captures.timing.signals import Changes, Signal, Waveform, Wire, merged
from dkproof.runtime.errors import InputError, quoted

_BUS = re.compile(r"(.+?) ?\[([0-9]{1,4}):([0-9]{1,4})\]")
_MOST_NAMED = 4


class Table(Waveform):
    """It looks only at the first rows, until `choose_times` is called."""

    def __init__(self, source: Source, layout: Layout) -> None:
        self._source, self._layout = source, layout
        width = len(layout.rows[0]) if layout.rows else 0
        names = [
            name or f"column {key + 1}" for key, name in enumerate(layout.heading or [""] * width)
        ]
        self._first = [
            [row[key] for row in layout.rows if row[key:] and row[key]] for key in range(width)
        ]
        self._columns = [
            time_columns.as_times(key, name, self._first[key], layout)
            for key, name in enumerate(names)
        ]
        self._readers: dict[int, Callable[[str], bytes | None]] = {}
        self._candidates: list[TimeColumn] = []
        self._times: dict[int, list[TimeColumn]] = {}
        self.signals = signals = list[Signal]()
        for column, cells in zip(self._columns, self._first, strict=True):
            bus = layout.radixes and _BUS.fullmatch(column.name)
            if not bus and time_columns.may_be_times(column, cells, width):
                self._candidates.append(column)
            elif signal := self._signal(column.key, column.name):
                signals.append(signal)
        self.tick = 1 / layout.sample_rate if layout.sample_rate else None
        self.timed = layout.sampled or any(map(self._is_evident, self._candidates))
        """If it is not, a row's time is its number, and nothing says that rows are samples."""

    def _signal(self, key: int, name: str) -> Signal | None:
        cells, indices = self._first[key], None
        self._readers[key] = levels
        if (radix := self._layout.radixes.get(key)) and (bus := _BUS.fullmatch(name)):
            name, left, right = bus[1], int(bus[2]), int(bus[3])
            step = 1 if left >= right else -1
            indices = range(right, left + step, step)
            self._readers[key] = partial(levels_in_radix, radix=radix, width=len(indices))
        elif len(cells) > 2 and all(number(b) - number(a) == 1 for a, b in pairwise(cells)):
            return None
        # One bad cell is an error in a channel. Many make it a column of something else.
        good = list(filter(None, map(self._readers[key], cells)))
        if not good or len(good) < 0.75 * len(cells):
            return None
        return Signal(name, key, len(good[0]), indices)

    def _is_evident(self, column: TimeColumn) -> bool:
        return column.tick is not None and (column.named or column.key == 0)

    def choose_times(self, name: str | None, clocked: bool) -> None:
        """`name` is the user's choice. With a clock, it does not matter what a row is."""
        keys = [signal.key for signal in self.signals]
        others = [c for c in self._columns if c.key not in keys and self._varies(c)]
        if name is not None:
            times = [] if name.strip().lower() == "none" else [self._named(name)]
        elif any(map(self._is_evident, self._candidates)):
            times = [c for c in self._candidates if self._is_evident(c) or not self._counts(c)]
            # A column such as "Time step" is no rival of one that rises.
            times = [c for c in times if not self._falls(c)] or times
        else:
            times = self._surveyed(others) if others and not clocked else []
        self._times = time_columns.paired(times, keys) if times else {}
        self.timed = bool(times) or (self._layout.sampled and name is None)
        self.analyser, self.period = self.timed, 1.0 if self._layout.sampled and not times else None
        used = {column for own in self._times.values() for column in own}
        if times:
            self.tick = self._times[keys[0]][0].tick
        if any(own[0].assumed for own in self._times.values()):
            self._source.notes["unit"] = "its times name no unit, and were taken as seconds"
        unread = [quoted(c.name) for c in others if c not in used and not self._counts(c)]
        if unread:
            more = f" and {len(unread) - _MOST_NAMED:,} more" * (len(unread) > _MOST_NAMED)
            listed = f"column{'s' * (len(unread) > 1)} {', '.join(unread[:_MOST_NAMED])}{more}"
            self._source.notes["unread"] = f"passed over the {listed}"

    def _varies(self, column: TimeColumn) -> bool:
        return len(set(self._first[column.key])) > 1

    def _steps(self, column: TimeColumn) -> set[float]:
        return {number(b) - number(a) for a, b in pairwise(self._first[column.key])}

    def _falls(self, column: TimeColumn) -> bool:
        return any(step < 0 for step in self._steps(column))

    def _counts(self, column: TimeColumn) -> bool:
        """Whether it only numbers the rows."""
        return self._steps(column) == {1}

    def _named(self, name: str) -> TimeColumn:
        free = [c for c in self._columns if all(c.key != signal.key for signal in self.signals)]
        wanted = name.strip().lower()
        found = [
            c for c in free if wanted in (c.name.lower(), f"column {c.key + 1}", f"{c.key + 1}")
        ]
        found = found or [c for c in free if wanted and c.name.lower().startswith(wanted)]
        if len(found) != 1:
            known = ", ".join(f"{c.key + 1} for {quoted(c.name)}" for c in (found or free)[:24])
            raise InputError(f"--time: {quoted(name)} names no one column; give {known or 'none'}")
        return found[0]

    def _surveyed(self, columns: list[TimeColumn]) -> list[TimeColumn]:
        """The first rows may be a preamble, and so evenly spaced. This reads them all."""
        courses, count, repeats, last = [Course() for _ in columns], 0, 0, None
        ragged = len(self._candidates) > 1
        for rows in read_rows(self._source, self._layout, bool(self._candidates), ragged):
            for column, course in zip(columns, courses, strict=True):
                course.add(filter(None, rows.column(column.key)))
            for row in zip(*(rows.column(signal.key) for signal in self.signals), strict=True):
                count, repeats, last = count + 1, repeats + (row == last), row
        return time_columns.among_numbers(columns, courses, count, repeats)

    def _rows(self, keys: list[int]) -> Iterator[Rows]:
        """Those of these signals, which share their times."""
        ragged = len({own[0] for own in self._times.values()}) > 1
        for rows in read_rows(self._source, self._layout, self.timed, ragged):
            own = rows.having([self._times[keys[0]][0].key, *keys]) if ragged else rows
            if own.lines:
                yield own

    def _levels(self, rows: Rows, key: int) -> Bits:
        [signal] = (signal for signal in self.signals if signal.key == key)
        cells = rows.column(key)
        read = {cell: self._readers[key](cell) or b"" for cell in dict.fromkeys(cells)}
        for cell, found in read.items():
            if len(found) != signal.width:
                what = "0, 1 or X" if signal.width == 1 else f"{signal.width} bits"
                place = f"line {rows.lines[cells.index(cell)]:,} has {quoted(cell)}"
                raise InputError(f"{place} under {quoted(signal.name)}, which is not {what}")
        joined = b"".join(map(read.__getitem__, cells))
        return np.frombuffer(joined, np.uint8).reshape(len(cells), -1)

    def _by_times(self, keys: Sequence[int]) -> list[list[int]]:
        groups: dict[tuple[TimeColumn, ...], list[int]] = {}
        for key in dict.fromkeys(keys):
            groups.setdefault(tuple(self._times.get(key, ())), []).append(key)
        return list(groups.values())

    def changing(self, keys: set[int]) -> set[int]:
        seen: dict[int, set[int]] = {key: set() for key in keys}
        for group in self._by_times(sorted(keys)):
            for rows in self._rows(group):
                for key in group:
                    seen[key].update(self._levels(rows, key).tobytes())
        return {key for key in keys if seen[key] >= {0, 1}}

    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        moments, groups = Moments(self._source.notes), self._by_times([key for key, _ in wires])
        if len(groups) == 1:
            return self._changes(wires, moments)
        return merged([self._changes([wire], moments) for wire in wires])

    def _changes(self, wires: Sequence[Wire], moments: Moments) -> Iterator[Changes]:
        count, last, own = 0, -np.inf, self._times.get(wires[0].key)
        for rows in self._rows([key for key, _ in wires]):
            times = np.arange(count, count := count + len(rows.lines), dtype=np.float64)
            if own:
                times = _times(rows, own[0], moments, last)
                last = times[-1]
                for rival in own[1:]:
                    if not _in_step(
                        times, np.array(Moments({}).of(rows.column(rival.key), rival.tick))
                    ):
                        raise time_columns.which_times(own[0], rival)
                if own[0].tick and self.tick:
                    times = times * (own[0].tick / self.tick)
            cells = {key: self._levels(rows, key) for key, _ in wires}
            yield Changes(times, np.stack([cells[key][:, ~bit] for key, bit in wires], axis=1))


def _times(rows: Rows, column: TimeColumn, moments: Moments, last: float) -> Floats:
    cells = rows.column(column.key)
    times = np.array(moments.of(cells, column.tick))
    if len(wrong := np.flatnonzero(~(np.abs(times) < 1e30))):
        place = f"line {rows.lines[wrong[0]]:,} has {quoted(cells[wrong[0]])}"
        raise InputError(f"{place}, which is not a time")
    if len(wrong := np.flatnonzero(np.diff(times, prepend=last) < 0)):
        raise InputError(f"line {rows.lines[wrong[0]]:,} goes back in time")
    return times


def _in_step(times: Floats, others: Floats) -> bool:
    """Whether they are the same moments, but for their unit, their origin and some rounding."""
    if len(times) < 3 or times[-1] == times[0]:
        return True
    if not 0 < others[-1] - others[0] < 1e30:
        return False
    scaled = np.diff(others) * ((times[-1] - times[0]) / (others[-1] - others[0]))
    return bool(np.all(np.abs(scaled - np.diff(times)) <= np.median(np.diff(times)) / 8))
