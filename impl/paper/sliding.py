"""Symbol sliding with index j, Section III.

ρ counts zeros only. The paper says that it includes the current bit, which cannot be decoded.
"""

from dataclasses import dataclass

from dkproof.impl.paper.phrases import PhraseDecoder, ZeroRunEncoder
from dkproof.spec.burst import NOTHING, Burst


@dataclass(frozen=True)
class SlidingEncoder(ZeroRunEncoder):
    j: int

    def step(self, state: tuple[int, ...], bit: int) -> tuple[tuple[int, ...], Burst]:
        (rho,) = state
        if bit == 0:
            rho = rho + 1
            if rho == self.n:
                return (0,), self.phrase(self.n - self.j)
            return (rho,), NOTHING
        if rho >= self.n - self.j:
            return (0,), self.phrase(rho + 1)
        return (0,), self.phrase(rho)


@dataclass(frozen=True)
class SlidingDecoder(PhraseDecoder):
    j: int

    def word(self, run: int) -> Burst:
        if run > self.n - self.j:
            return Burst(run - 1, 1)
        if run == self.n - self.j:
            return Burst(self.n, 0)
        return Burst(run, 1)
