"""Columns of levels, as sigrok, Saleae's Logic or a spreadsheet save them."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import pairwise

import numpy as np

from dkproof.captures.blocks import Bits
from dkproof.captures.readers.layout import Layout, fields_of, is_blank
from dkproof.captures.readers.text import uncommented
from dkproof.captures.source import Source
from dkproof.captures.timing.signals import UNKNOWN, Changes, Signal, Waveform, Wire
from dkproof.captures.units import parse_seconds
from dkproof.runtime.errors import InputError, quoted

NOT_COLUMNS = "; if these are not columns, give --format bits"

_CHUNK = 2**18
_TIME = re.compile(r"(?i)time|t\b|zeit|(milli|micro|nano|pico|femto)?seconds$|[mµunp]?s$")
_UNIT = re.compile(r"(?i)[\[(_ /]([mµμunpf]?s)(?:ec)?[\])]?$")
_UNIT_WORDS = {"milli": "ms", "micro": "us", "nano": "ns", "pico": "ps", "femto": "fs", "sec": "s"}
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:]{8})([.,][0-9]+)?(Z|[+-][0-9:]{2,5})?")
_DIGITS = bytes.maketrans(b"01xz", bytes([0, 1, UNKNOWN, UNKNOWN]))


@lru_cache(maxsize=4096)
def _levels(cell: str) -> bytes | None:
    """One for each bit that the cell holds."""
    text = {"true": "1", "false": "0"}.get(cell.lower(), cell.lower())
    found = re.fullmatch(r"([01])[.,]0+|([01xz][01xz_ ]*)", text)
    return (found[1] or found[2]).encode().translate(_DIGITS, b"_ ") if found else None


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return np.nan


class Table(Waveform):
    """If it is not `timed`, a row's time is its number, and nothing says that rows are samples."""

    def __init__(self, source: Source, layout: Layout) -> None:
        self._source, self._layout = source, layout
        rows = layout.rows
        self._width = len(rows[0]) if rows else 0
        names = layout.heading or [f"column {index + 1}" for index in range(self._width)]
        self._time, self.tick = self._time_column(names)
        self._epoch: datetime | None = None
        if self._time is None and layout.sample_rate:
            self.tick = 1 / layout.sample_rate
        self.timed = self._time is not None or layout.sampled
        self.signals = []
        for index, name in enumerate(names):
            cells = self._column(index)
            # One bad cell is an error in a channel. Many make it a column of something else.
            good = [levels for cell in cells if (levels := _levels(cell))]
            if (
                index != self._time
                and good
                and len(good) >= 0.75 * len(cells)
                and not _counts(cells)
            ):
                self.signals.append(Signal(name or f"column {index + 1}", index, len(good[0])))

    def _column(self, index: int) -> list[str]:
        return [row[index] for row in self._layout.rows if index < len(row)]

    def _time_column(self, names: list[str]) -> tuple[int | None, float | None]:
        """Its index, and the seconds in its unit."""
        layout = self._layout
        for index, name in enumerate(names):
            cells = self._column(index)
            if any(map(_DATE.fullmatch, cells)):
                return index, 1.0
            numbers = [_number(cell) for cell in cells]
            fractions = any(number % 1 > 0 for number in numbers)
            named = _TIME.match(name) or (name.lower().startswith("sample") and layout.sampled)
            rises = len(set(numbers)) > 2 and numbers == sorted(numbers)
            if not (named or (index == 0 and fractions and rises and len(names) > 1)):
                continue
            if len(set(cells)) <= 3 and all(map(_levels, cells)) and not _UNIT.search(name):
                continue
            words = (unit for word, unit in _UNIT_WORDS.items() if word in name.lower())
            found = _UNIT.search(f" {name}")
            if unit := found[1] if found else next(words, None):
                return index, parse_seconds(f"1{unit}")
            if layout.sample_rate and not fractions:
                if name.lower().startswith("sample"):
                    return index, 1 / layout.sample_rate
                # sigrok counts in the longest of ms, us, ns and ps that a sample lasts at least.
                return index, 10.0 ** (-3 * int(np.ceil(np.log10(layout.sample_rate) / 3 - 1e-9)))
            if fractions:
                self._source.notes["unit"] = "its times name no unit, and were taken as seconds"
                return index, 1.0
            # Evenly spaced whole numbers with no unit only number the rows.
            if len({after - before for before, after in pairwise(numbers)}) > 1:
                return index, None
        return None, None

    def _rows(self) -> Iterator[tuple[list[int], list[list[str]]]]:
        """Blocks of rows, with the number of each one's line."""
        file, layout = self._source.as_text(self._source.again()), self._layout
        number, held = layout.skip, ""
        for _ in range(layout.skip):
            file.readline()
        while (text := file.read(_CHUNK)) or held:
            *lines, held = (held + (text or "\n")).split("\n")
            if len(held) > _CHUNK:
                raise InputError(f"a row is past the limit of {_CHUNK:,} characters")
            # A file of samples has few different lines.
            parsed = {line: self._fields(line) for line in set(lines)}
            numbers = [at for at, line in enumerate(lines, number + 1) if parsed[line]]
            rows = [row for line in lines if (row := parsed[line])]
            number += len(lines)
            if self.timed and not text and rows and len(rows[0]) < self._width:
                self._source.notes["cut"] = "its last row is cut short, and was left out"
                return
            for at, row in zip(numbers, rows, strict=True):
                if len(row) != self._width:
                    raise InputError(
                        f"line {at:,} has {len(row)} field{'s' * (len(row) > 1)}, and the first "
                        f"row has {self._width}{'' if self.timed else NOT_COLUMNS}"
                    )
            if rows:
                yield numbers, rows

    def _fields(self, line: str) -> list[str]:
        line = uncommented(line) if "#" in line or "/" in line else line
        return [] if is_blank(line) else fields_of(line, self._layout.separator)

    def _cells(self, numbers: list[int], rows: list[list[str]], key: int) -> Bits:
        [signal] = (signal for signal in self.signals if signal.key == key)
        cells = [row[key] for row in rows]
        levels = {cell: _levels(cell) or b"" for cell in dict.fromkeys(cells)}
        for cell, found in levels.items():
            if len(found) != signal.width:
                what = "0, 1 or X" if signal.width == 1 else f"{signal.width} bits"
                place = f"line {numbers[cells.index(cell)]:,} has {quoted(cell)}"
                raise InputError(f"{place} under {quoted(signal.name)}, which is not {what}")
        return np.frombuffer(b"".join(map(levels.__getitem__, cells)), np.uint8).reshape(
            len(rows), -1
        )

    def changing(self, keys: set[int]) -> set[int]:
        seen: dict[int, set[int]] = {key: set() for key in keys}
        for numbers, rows in self._rows():
            for key in keys:
                seen[key].update(self._cells(numbers, rows, key).tobytes())
        return {key for key in keys if seen[key] >= {0, 1}}

    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        count, last = 0, -np.inf
        for numbers, rows in self._rows():
            times = np.arange(count, count := count + len(rows), dtype=np.float64)
            if (index := self._time) is not None:
                times = np.array([self._moment(row[index]) for row in rows])
                if len(wrong := np.flatnonzero(~(np.abs(times) < 1e30))):
                    place = f"line {numbers[wrong[0]]:,} has {quoted(rows[wrong[0]][index])}"
                    raise InputError(f"{place}, which is not a time")
                if len(wrong := np.flatnonzero(np.diff(times, prepend=last) < 0)):
                    raise InputError(f"line {numbers[wrong[0]]:,} goes back in time")
                last = times[-1]
            cells = {key: self._cells(numbers, rows, key) for key, _ in wires}
            yield Changes(times, np.stack([cells[key][:, ~bit] for key, bit in wires], axis=1))

    def _moment(self, cell: str) -> float:
        """Dates count from the first row's whole second, since a float cannot hold them."""
        if not (date := ":" in cell and _DATE.fullmatch(cell)):
            return _number(cell)
        try:
            second = datetime.fromisoformat(date[1] + (date[3] or "Z")).astimezone(UTC)
        except (ValueError, OverflowError):
            return np.nan
        if self._epoch is None:
            self._epoch = second
            self._source.notes["epoch"] = f"times count from {second.isoformat()}"
        return (second - self._epoch).total_seconds() + _number(date[2] or "0")


def _counts(cells: list[str]) -> bool:
    """Whether it numbers the rows."""
    return len(cells) > 2 and all(_number(b) - _number(a) == 1 for a, b in pairwise(cells))
