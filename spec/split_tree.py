"""The shape that carries rates: a biased stream at each inner node, a phrase at each leaf."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction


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
