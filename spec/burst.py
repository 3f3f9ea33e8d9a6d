"""A few bits held as run lengths, so that a proof can leave the lengths symbolic."""

from typing import NamedTuple


class Burst(NamedTuple):
    """`zeros` zeros, then `ones` ones (none or one), then `tail` zeros.

    Every phrase and every data word of the one-DT codes has this form.

    >>> str(Burst(2, 1, 1))
    '0010'
    """

    zeros: int = 0
    ones: int = 0
    tail: int = 0

    def __str__(self) -> str:
        return "0" * self.zeros + "1" * self.ones + "0" * self.tail


NOTHING = Burst()
