"""Scramblers: shift registers that add a sum of their taps to each data bit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import xor

from dkproof.spec.link.logic import Bit, bits_of


@dataclass(frozen=True)
class Scrambler:
    """Bit n leaves as itself plus the sum of r[n − t] over the taps t.

    r is the sequence of these sums if the scrambler is additive, and else the scrambled bits.
    A register is the last bits of r, the newest first.

    >>> scrambler = Scrambler(additive=False, taps=(2, 3), seed=0)
    >>> scrambler.scramble(scrambler.first, [1, 0, 0, 0, 0, 0, 0])[1]
    [1, 0, 1, 1, 1, 0, 0]
    """

    additive: bool
    taps: tuple[int, ...]
    seed: int | None
    """The bits of r from before the start, the newest lowest. None if they may be any."""

    @property
    def length(self) -> int:
        return max(self.taps)

    @property
    def first(self) -> list[int]:
        return bits_of(-1 if self.seed is None else self.seed, self.length)[::-1]

    def scramble(self, register: Sequence[Bit], bits: Sequence[Bit]) -> tuple[list[Bit], list[Bit]]:
        return self._run(list(register), bits, scrambled=False)

    def descramble(
        self, register: Sequence[Bit], bits: Sequence[Bit]
    ) -> tuple[list[Bit], list[Bit]]:
        return self._run(list(register), bits, scrambled=True)

    def _run(
        self, register: list[Bit], bits: Sequence[Bit], scrambled: bool
    ) -> tuple[list[Bit], list[Bit]]:
        sent = []
        for bit in bits:
            total = reduce(xor, [register[tap - 1] for tap in self.taps])
            sent.append(bit ^ total)
            register = [total if self.additive else bit if scrambled else sent[-1], *register[:-1]]
        return register, sent
