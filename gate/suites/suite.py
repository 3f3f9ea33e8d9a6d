"""A batch of lines, and the ways to keep one within its budget."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any


@dataclass(frozen=True)
class Suite:
    lines: tuple[str, ...]
    scope: str
    details: Mapping[str, Any] = field(default_factory=dict)
    """The scope as JSON fields."""


def shortest_first(lines: Iterable[str]) -> tuple[str, ...]:
    """In this order the first line that fails is the smallest."""
    return tuple(sorted(set(lines), key=lambda line: (len(line), line)))


def all_lines(length: int) -> Iterator[str]:
    return map("".join, product("01", repeat=length))


def within(budget: float, lines: Iterable[str], weight: Callable[[str], int] = len) -> list[str]:
    """The first lines, up to the one that spends the budget."""
    taken = []
    for line in lines:
        taken.append(line)
        budget -= 1 + weight(line)
        if budget <= 0:
            break
    return taken
