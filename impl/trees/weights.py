"""The maxentropic weights of sets of phrases, and the biases of splits, as rigorous enclosures."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from flint import arb

from dkproof.runtime.library_settings import precision
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import inverse_lambda
from dkproof.spec.split_tree import Phrases, members

Rounded = Callable[[Phrases, Phrases], int]


def weigher(constraint: Constraint, size: int) -> Callable[[Phrases], arb]:
    """Gives the sum of x^r over a set of r below `size`, at the working precision."""
    x = inverse_lambda(constraint)
    powers = [x**r for r in range(size)]
    return cache(lambda phrases: sum((powers[r] for r in members(phrases)), arb(0)))


@contextmanager
def rounded_biases(constraint: Constraint, size: int) -> Iterator[Rounded]:
    """Gives Pr{part} − ½ within a whole, scaled up and rounded to the nearest integer.

    The rounding is that of the true value, so equal biases always give one integer, and the biases
    p and 1 − p give opposite ones. Unequal biases could give one too, which only `exact` rules out.
    """
    bits = 256 + 2 * size
    with precision(bits + 128):
        # For d = 0 the biases lie very near binary fractions, so a power of two would give ties.
        weight, scale = weigher(constraint, size), arb.pi() * 2**bits
        offset = (1 - scale) / 2

        def rounded(part: Phrases, whole: Phrases) -> int:
            nearest = (weight(part) / weight(whole) * scale + offset).floor().unique_fmpz()
            if nearest is None:
                raise ArithmeticError(f"a bias for {constraint} is too near a tie to be rounded")
            return int(nearest)

        yield rounded
