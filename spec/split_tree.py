"""The shape that carries rates: a biased stream at each inner node, a phrase at each leaf."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

Phrases = int
"""A set of phrases. Bit r stands for the phrase with d + r zeros."""


@dataclass(frozen=True)
class SplitTree:
    """A node is named by the data bits that lead to it from the root."""

    phrases: Mapping[str, str]
    """The channel bits of each leaf."""
    stream_at: Mapping[str, int]
    """Which distribution transformer (DT) supplies the next bit at each inner node."""

    @property
    def transformers(self) -> int:
        return len(set(self.stream_at.values()))


def members(phrases: Phrases) -> Iterator[int]:
    """Each r in a set, in rising order.

    >>> list(members(0b10110))
    [1, 2, 4]
    """
    return (r for r, digit in enumerate(reversed(f"{phrases:b}")) if digit == "1")


def shape(phrases: Phrases) -> Phrases:
    """The set moved down to start at r = 0. That scales all its weights alike, so no bias moves."""
    return phrases // (phrases & -phrases)


class Split(NamedTuple):
    """An inner node: the next bit of a stream picks one of two sets of phrases."""

    stream: int
    zero: Phrases
    one: Phrases


@dataclass(frozen=True)
class PhraseTree:
    """Any binary tree with each of the k−d+1 phrases at one leaf, and a stream at each inner node.

    >>> PhraseTree((Split(0, 0b101, 0b010), Split(1, 0b001, 0b100))).words
    ('00', '1', '01')
    """

    splits: tuple[Split, ...]
    """A node, then all below its bit 0, then all below its bit 1. Streams count up from 0."""

    def __post_init__(self) -> None:
        pending, streams = [self.whole], 0
        for stream, zero, one in self.splits:
            if not pending or pending.pop() != zero | one or zero & one or min(zero, one) < 1:
                raise ValueError("the splits do not divide the phrases, each to one leaf")
            if not 0 <= stream <= streams:
                raise ValueError("the streams are not numbered in the order of their first use")
            streams = max(streams, stream + 1)
            pending += [part for part in (one, zero) if part.bit_count() > 1]
        if pending:
            raise ValueError("the splits do not divide the phrases, each to one leaf")

    @property
    def whole(self) -> Phrases:
        return (1 << len(self.splits) + 1) - 1

    @property
    def transformers(self) -> int:
        return len(self.first_splits)

    @cached_property
    def first_splits(self) -> tuple[Split, ...]:
        """For each stream, the first node that reads it."""
        first: dict[int, Split] = {}
        for split in self.splits:
            first.setdefault(split.stream, split)
        return tuple(first.values())

    @cached_property
    def split_of(self) -> dict[Phrases, Split]:
        return {split.zero | split.one: split for split in self.splits}

    @cached_property
    def words(self) -> tuple[str, ...]:
        """The data word of each phrase, from the shortest phrase to the longest."""
        path = {self.whole: ""}
        for _, zero, one in self.splits:
            path[zero], path[one] = path[zero | one] + "0", path[zero | one] + "1"
        return tuple(path[1 << r] for r in range(len(self.splits) + 1))


def maxentropic_costs(rows: list[tuple[int, int, int]]) -> tuple[Fraction, Fraction] | None:
    """Decide exactly whether a one-DT code can reach capacity.

    Each row counts the zeros and the ones of a data word, and the bits of its phrase. Write
    p = λ^−a and 1−p = λ^−b. Every phrase has its maxentropic probability λ^−length exactly when
    a·zeros + b·ones = length in every row. Returns such positive a and b, or None.

    >>> maxentropic_costs([(2, 0, 2), (0, 1, 3), (1, 1, 4)])  # SS(2) for (1,3)
    (Fraction(1, 1), Fraction(3, 1))
    """
    # The words 0…0 and 1 are in every table, and they fix a and b.
    a = next(Fraction(length, zeros) for zeros, ones, length in rows if not ones)
    b = next(Fraction(length, ones) for zeros, ones, length in rows if not zeros)
    fits = all(a * zeros + b * ones == length for zeros, ones, length in rows)
    return (a, b) if fits else None
