"""The (d,k) constraint on a string of channel bits."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from dkproof.spec.errors import InputError, quoted

LIMIT = 2048
"""The largest d, finite k or sliding index."""

_INVERT = str.maketrans("01", "10")


class View(StrEnum):
    """Which reading of the line the constraint applies to."""

    ZEROS = "zeros"
    ONES = "ones"
    LEVELS = "levels"

    @classmethod
    def parse(cls, text: object) -> "View":
        try:
            return cls(str(text).strip().lower())
        except ValueError:
            raise InputError(f"view must be zeros, ones or levels, not {quoted(text)}") from None

    def of(self, line: str) -> str:
        """The bits that the constraint sees.

        >>> View.ONES.of("0011"), View.LEVELS.of("0011")
        ('1100', '010')
        """
        if self is View.ONES:
            return line.translate(_INVERT)
        if self is View.LEVELS:
            return "".join("0" if left == right else "1" for left, right in pairwise(line))
        return line


class BadRun(NamedTuple):
    """A run of zeros, in the viewed bits, that breaks the constraint."""

    start: int
    length: int


@dataclass(frozen=True)
class Constraint:
    """No run of zeros is longer than k, and every run between two ones is at least d long.

    k is None for ∞.

    >>> Constraint(1, 3).allows("1000100"), Constraint(1, 3).allows("0110")
    (True, False)
    """

    d: int
    k: int | None
    view: View = View.ZEROS

    def __post_init__(self) -> None:
        _check_count("d", self.d)
        if self.k is not None:
            _check_count("k", self.k)
            if self.k <= self.d:
                raise InputError(f"k must be greater than d, but d is {self.d} and k is {self.k}")
        object.__setattr__(self, "view", View.parse(self.view))

    @classmethod
    def parse(cls, d: object, k: object, view: object = View.ZEROS) -> "Constraint":
        """Read parameters as a user types them: k may be `inf`."""
        unbounded = k is None or str(k).strip().lower() in ("inf", "infinity", "∞")
        return cls(
            parse_count("d", d), None if unbounded else parse_count("k", k), View.parse(view)
        )

    @property
    def written_k(self) -> int | str:
        """k as names and JSON give it, with `inf` for ∞."""
        return "inf" if self.k is None else self.k

    @property
    def parameters(self) -> str:
        """`D,K`, as in a code's name."""
        return f"{self.d},{self.written_k}"

    def __str__(self) -> str:
        return f"({self.parameters})" + ("" if self.view is View.ZEROS else f" on {self.view}")

    def bad_runs(self, line: str) -> Iterator[BadRun]:
        runs = self.view.of(line).split("1")
        start = 0
        for index, run in enumerate(runs):
            between_ones = 0 < index < len(runs) - 1
            if (self.k is not None and len(run) > self.k) or (between_ones and len(run) < self.d):
                yield BadRun(start, len(run))
            start += len(run) + 1

    def allows(self, line: str) -> bool:
        return next(self.bad_runs(line), None) is None

    def breach(self, length: int) -> str:
        """In words, the bound that a run of this length between two ones breaks, if any.

        >>> [Constraint(1, 3).breach(length) for length in (0, 1, 3, 4)]
        ['breaks d = 1', '', '', 'breaks k = 3']
        """
        if length < self.d:
            return f"breaks d = {self.d}"
        return f"breaks k = {self.k}" if self.k is not None and length > self.k else ""

    def describe(self, run: BadRun) -> str:
        return f"a run of length {run.length} at channel bit {run.start} {self.breach(run.length)}"

    def span(self, run: BadRun) -> tuple[int, int]:
        """The slice of the line to mark. A short run takes in the ones around it."""
        border = int(run.length < self.d)
        # n transitions lie between n + 1 levels.
        return run.start - border, run.start + run.length + border + (self.view is View.LEVELS)


def parse_count(name: str, value: object) -> int:
    """A whole number from 0 to LIMIT, from text or an integer."""
    if not isinstance(value, int) and re.fullmatch(r"[+-]?[0-9]+", text := str(value).strip()):
        # Python refuses to convert very long numerals, and they are past the limit anyway.
        value = int(text) if len(text) < 100 else LIMIT + 1
    return _check_count(name, value)


def _check_count(name: str, value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if value < 0:
        raise InputError(f"{name} must not be negative")
    if value > LIMIT:
        raise InputError(f"{name} is past the limit of {LIMIT}")
    return value


def require_bits(text: str, what: str = "the line") -> str:
    """Return text if it holds only 0 and 1."""
    if stray := re.search("[^01]", text):
        raise InputError(
            f"{what} has {stray.group()!r} at column {stray.start() + 1}; only 0 and 1 are allowed"
        )
    return text
