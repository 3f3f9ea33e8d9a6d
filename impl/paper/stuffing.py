"""Bit stuffing, Section II-A."""

from dkproof.impl.paper.phrases import PhraseDecoder, ZeroRunEncoder
from dkproof.spec.burst import NOTHING, Burst


class StuffingEncoder(ZeroRunEncoder):
    def step(self, state: tuple[int, ...], bit: int) -> tuple[tuple[int, ...], Burst]:
        (zeros,) = state
        if bit == 1:
            return (0,), self.phrase(zeros)
        # Insert a one after every run of k−d zeros.
        if zeros + 1 == self.n:
            return (0,), self.phrase(self.n)
        return (zeros + 1,), NOTHING


class StuffingDecoder(PhraseDecoder):
    def word(self, run: int) -> Burst:
        return Burst(run, 0) if run == self.n else Burst(run, 1)
