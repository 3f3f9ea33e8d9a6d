"""What one cell of a table holds: levels, a number or a moment."""

import re
from datetime import UTC, datetime
from decimal import Context
from functools import lru_cache
from math import isfinite, nan

from dkproof.captures.timing.origin import Origin
from dkproof.captures.timing.signals import UNKNOWN, WIDEST

RADIXES = {"binary": 2, "octal": 8, "unsigned": 10, "signed": 10, "hex": 16}
"""As Vivado's logic analyser names them."""
DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:]{8})([.,][0-9]+)?(Z|[+-][0-9:]{2,5})?")
_DIGITS = bytes.maketrans(b"01xz", bytes([0, 1, UNKNOWN, UNKNOWN]))
_EXACT = Context(prec=60, traps=[])
_FLOAT = re.compile(r"[-+]?([01])(?:[.,]0*|(?:[.,]0*)?e[-+]?0+)")


@lru_cache(maxsize=4096)
def levels(cell: str) -> bytes | None:
    """One for each bit that the cell holds.

    >>> levels("1.000e+00"), levels("10_x"), levels("0.5")
    (b'\\x01', b'\\x01\\x00\\x02', None)
    """
    text = {"true": "1", "false": "0"}.get(cell.lower(), cell.lower())
    if found := _FLOAT.fullmatch(text):
        return None if text.startswith("-1") else bytes([int(found[1])])
    return (
        text.encode().translate(_DIGITS, b"_ ") if re.fullmatch("[01xz][01xz_ ]*", text) else None
    )


def levels_in_radix(cell: str, radix: int, width: int) -> bytes | None:
    try:
        value = int(cell, radix)
    except ValueError:
        return None
    fits = width <= WIDEST and -(2**width) <= 2 * value < 2 ** (width + 1)
    return levels(f"{value % 2**width:0{width}b}") if fits else None


def _plain(cell: str) -> str:
    return cell.replace(",", ".").replace("\u2212", "-")


def number(cell: str) -> float:
    """NaN if it is none."""
    try:
        return float(_plain(cell))
    except ValueError:
        return nan


class Moments:
    """The cells of time columns as floats. Dates and huge times count from a whole second."""

    def __init__(self, notes: dict[str, str]) -> None:
        self._notes, self._origin = notes, Origin(notes)
        self._epoch: datetime | None = None

    def of(self, cells: list[str], tick: float | None) -> list[float]:
        if any(":" in cell for cell in cells):
            return list(map(self._date, cells))
        times = list(map(number, cells))
        if not all(map(isfinite, times)):
            return times
        if not (origin := self._origin.ticks(times, tick)):
            return times
        return [
            float(_EXACT.subtract(_EXACT.create_decimal(_plain(cell)), origin)) for cell in cells
        ]

    def _date(self, cell: str) -> float:
        if not (date := DATE.fullmatch(cell)):
            return number(cell)
        try:
            second = datetime.fromisoformat(date[1] + (date[3] or "Z")).astimezone(UTC)
        except (ValueError, OverflowError):
            return nan
        if self._epoch is None:
            self._epoch = second
            self._notes["epoch"] = f"times count from {second.isoformat()}"
        return (second - self._epoch).total_seconds() + number(date[2] or "0")
