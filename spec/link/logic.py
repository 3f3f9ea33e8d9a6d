"""The bits that a link's step functions run on: integers in software, gates in a proof.

A step never branches on a bit. It inverts one with `^ True`, and makes a zero with `& False`.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_
from typing import Any, Protocol, Self, TypeVar


class _Logic(Protocol):
    def __and__(self, other: Any, /) -> Self: ...
    def __or__(self, other: Any, /) -> Self: ...
    def __xor__(self, other: Any, /) -> Self: ...


Bit = TypeVar("Bit", bound=_Logic)


def bits_of(number: int, width: int) -> list[int]:
    """Highest bit first."""
    return [number >> place & 1 for place in reversed(range(width))]


def every(bits: Iterable[Bit]) -> Bit:
    return reduce(and_, bits)


def some(bits: Iterable[Bit]) -> Bit:
    return reduce(or_, bits)


def equals(bits: Sequence[Bit], number: int) -> Bit:
    """The bits, highest first, spell this number."""
    return every(bit ^ (not one) for bit, one in zip(bits, bits_of(number, len(bits)), strict=True))
