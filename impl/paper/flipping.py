"""Bit flipping, Section II-B: one operation of its own, then the two of bit stuffing."""

from dkproof.impl.paper.stuffing import StuffingDecoder, StuffingEncoder
from dkproof.spec.burst import Burst


class FlippingEncoder(StuffingEncoder):
    """The state is the flipper's run ρ and the stuffer's run."""

    @property
    def start(self) -> tuple[int, ...]:
        return (0, 0)

    def step(self, state: tuple[int, ...], bit: int) -> tuple[tuple[int, ...], Burst]:
        rho, zeros = state
        # The bit after k−d−1 zeros is flipped. For k = d+1 that is every bit.
        if rho == self.n - 1:
            rho, bit = 0, 1 - bit
        else:
            rho = rho + 1 if bit == 0 else 0
        (zeros,), burst = super().step((zeros,), bit)
        return (rho, zeros), burst


class FlippingDecoder(StuffingDecoder):
    def word(self, run: int) -> Burst:
        word = super().word(run)
        if word.zeros + word.ones < self.n:
            return word
        # The word has k−d bits, so its last one was flipped.
        return Burst(self.n, 0) if word.ones == 1 else Burst(self.n - 1, 1)
