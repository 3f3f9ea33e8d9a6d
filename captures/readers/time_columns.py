"""Which columns of a table hold times, and which signals each one goes with.

A column that is passed over can turn a bad line into a good one: without its times, a row for each
change reads as 0101. So where a table has two readings, its user is asked.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil, isfinite, log10, nan
from typing import NamedTuple

from dkproof.captures.readers.cells import DATE, levels, number
from dkproof.captures.readers.layout import Layout
from dkproof.captures.units import parse_seconds
from dkproof.runtime.errors import InputError, quoted

_TIME = re.compile(r"(?i)time|t\b|zeit|(milli|micro|nano|pico|femto)?seconds$|[mµunp]?s$")
_TIME_OF_A_CHANNEL = re.compile(r"(?i)time|zeit|^t[_0-9]|[\[(][mµμunpf]?s[\])]$")
_UNIT = re.compile(r"(?i)[\[(_ /]([mµμunpf]?s)(?:ec)?[\])]?$")
_UNIT_WORDS = {"milli": "ms", "micro": "us", "nano": "ns", "pico": "ps", "femto": "fs", "sec": "s"}
_SPARE_ROWS = 2
"""A list of changes may repeat its levels at the start and at the end of the capture."""
_FEW_ROWS = 8


class TimeColumn(NamedTuple):
    key: int
    name: str
    tick: float | None = None
    """The seconds in its unit."""
    named: bool = False
    """Its heading, or the form of its cells, says that it holds times."""
    assumed: bool = False
    """It has fractions and no unit, so it is taken as seconds."""


def as_times(key: int, name: str, cells: list[str], layout: Layout) -> TimeColumn:
    """The unit that this column has, if it holds times."""
    if any(map(DATE.fullmatch, cells)):
        return TimeColumn(key, name, 1.0, True)
    samples = name.lower().startswith("sample")
    named = bool(
        _TIME.match(name)
        or (samples and layout.sampled)
        or (_TIME_OF_A_CHANNEL.search(name) and rises(cells))
    )
    words = (unit for word, unit in _UNIT_WORDS.items() if word in name.lower())
    found = _UNIT.search(f" {name}")
    if named and (unit := found[1] if found else next(words, None)):
        return TimeColumn(key, name, parse_seconds(f"1{unit}"), True)
    if any(number(cell) % 1 > 0 for cell in cells):
        return TimeColumn(key, name, 1.0, named, assumed=True)
    if named and (rate := layout.sample_rate):
        # sigrok counts in the longest of ms, us, ns and ps that a sample lasts at least.
        tick = 1 / rate if samples else 10.0 ** (-3 * ceil(log10(rate) / 3 - 1e-9))
        return TimeColumn(key, name, tick, True)
    return TimeColumn(key, name, None, named)


def rises(cells: list[str]) -> bool:
    numbers = list(map(number, cells))
    return len(set(numbers)) > 2 and all(a <= b for a, b in pairwise(numbers))


def may_be_times(column: TimeColumn, cells: list[str], width: int) -> bool:
    """From the first rows of a table that has so many columns."""
    bits = all(map(levels, cells))
    if column.named:
        return not (bits and len(set(cells)) <= 3) or bool(_UNIT.search(column.name))
    return width > 1 and rises(cells) and not (bits and len(set(map(len, cells))) == 1)


class Course:
    """How a column of numbers goes on, over the whole file."""

    def __init__(self) -> None:
        self._last, self.steps = nan, set[float]()
        self._cells = self._words = 0
        self._falls = False
        self.odd = ""
        """The first cell that is no number, or is less than the one before."""

    def add(self, cells: Iterable[str]) -> None:
        for cell in cells:
            self._cells += 1
            if not isfinite(value := number(cell)):
                self._words, self.odd = self._words + 1, self.odd or cell
                continue
            if value < self._last:
                self._falls, self.odd = True, self.odd or cell
            if len(self.steps) < 2 and isfinite(self._last):
                self.steps.add(value - self._last)
            self._last = value

    @property
    def rises(self) -> bool:
        """A few bad cells are errors in a column of times, and do not make it something else."""
        return not self._falls and self._words <= self._cells / 10

    @property
    def even(self) -> bool:
        return self.rises and len(self.steps) < 2


def among_numbers(
    columns: Sequence[TimeColumn], courses: Sequence[Course], rows: int, repeats: int
) -> list[TimeColumn]:
    """The times among the columns that vary, hold no levels, and do not show that they are times.

    `repeats` counts the rows whose levels are all those of the row before.
    """
    changes = repeats <= min(_SPARE_ROWS, rows // _FEW_ROWS)
    pairs = list(zip(columns, courses, strict=True))
    uneven = [column for column, course in pairs if course.rises and not course.even]
    if uneven and (changes or any(column.named for column in uneven)):
        return uneven
    if uneven:
        raise two_readings(f"{quoted(uneven[0].name)} rises unevenly", uneven[0])
    if changes and rows >= _FEW_ROWS:
        for column, course in pairs:
            if course.steps != {1} and not (course.even and repeats):
                if course.rises:
                    raise two_readings("each row changes a level", column)
                raise InputError(
                    f"each row changes a level, so {quoted(column.name)} may say when, but "
                    f"{quoted(course.odd)} is no later time; make it a column of rising numbers, "
                    "or give --time none to read a row as a bit"
                )
    return []


def two_readings(reason: str, column: TimeColumn) -> InputError:
    return InputError(
        f"{reason}, so a row may be a moment or a bit; give --time {quoted(column.name)}, "
        "or --time none to read a row as a bit"
    )


def which_times(first: TimeColumn, second: TimeColumn) -> InputError:
    return InputError(
        f"{quoted(first.name)} and {quoted(second.name)} may both be its times, and they differ; "
        "give --time with the one that goes with your channel"
    )


def paired(times: Sequence[TimeColumn], signals: Sequence[int]) -> dict[int, list[TimeColumn]]:
    """Each signal's times: the nearest to its left. Any that follow the first must agree with it.

    In a table that begins with a signal and ends with times, they are the nearest to its right.
    """
    side = -1 if signals[0] < times[0].key and signals[-1] < times[-1].key else 1
    by_key = {column.key: column for column in times}
    groups: list[tuple[list[TimeColumn], list[int]]] = [([], [])]
    for key in sorted([*by_key, *signals])[::side]:
        if key not in by_key:
            groups[-1][1].append(key)
        elif all(groups[-1]):
            groups.append(([by_key[key]], []))
        else:
            groups[-1][0].append(by_key[key])
    if len(groups) > 1 and not groups[-1][1]:
        groups[-2][0].extend(groups.pop()[0])
    named = [column for column in times if column.named]
    found: dict[int, list[TimeColumn]] = {}
    for columns, keys in groups:
        rivals = [column for column in columns if column.named == bool(named)]
        if not rivals:
            raise which_times(named[0], columns[0])
        found |= dict.fromkeys(keys, sorted(rivals, key=lambda column: column.tick is None))
    units = {own[0].tick is None: own[0] for own in found.values()}
    if len(units) > 1:
        raise which_times(*units.values())
    return found
