"""The three readings of a line: its zeros, its ones, or its changes of level."""

from enum import StrEnum
from itertools import pairwise

from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, quoted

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

    @checked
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

    @property
    def memory(self) -> tuple[int, ...]:
        """What `read` keeps, before the first bit: in `levels`, the last level and if any came."""
        return (0, 0) if self is View.LEVELS else ()

    def read(self, memory: tuple[int, ...], bit: int) -> tuple[int | None, tuple[int, ...]]:
        """`of`, a bit at a time: what this bit shows, if anything, and the memory after it."""
        if self is View.LEVELS:
            level, started = memory
            return (bit ^ level if started else None), (bit, 1)
        return bit ^ (self is View.ONES), ()

    def span(self, start: int, end: int) -> tuple[int, int]:
        """The slice of the line behind a slice of the view: n changes lie between n + 1 levels."""
        return start, end + (self is View.LEVELS)
