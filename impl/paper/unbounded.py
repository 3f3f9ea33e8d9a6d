"""The one-DT codes for k = ∞, where every operation but the stuffing of d zeros is skipped."""

from dataclasses import dataclass

from dkproof.impl.paper.phrases import stuff_zeros
from dkproof.runtime.errors import Rejected
from dkproof.spec.burst import NOTHING, Burst


@dataclass(frozen=True)
class UnboundedEncoder:
    d: int
    after: bool

    @property
    def start(self) -> tuple[()]:
        return ()

    def step(self, state: tuple[()], bit: int) -> tuple[tuple[()], Burst]:
        return state, stuff_zeros(0, self.d, self.after) if bit == 1 else Burst(1)

    def finish(self, state: tuple[()]) -> Burst:
        return NOTHING


@dataclass(frozen=True)
class UnboundedDecoder:
    """The state counts the stuffed zeros that are due before a one may come."""

    d: int
    after: bool

    @property
    def start(self) -> int:
        return 0 if self.after else self.d

    def step(self, due: int, bit: int) -> tuple[int, Burst]:
        if bit == 0:
            return (due - 1, NOTHING) if due > 0 else (0, Burst(1))
        if due > 0:
            raise Rejected("a stuffed zero is missing")
        return self.d, Burst(0, 1)

    def finish(self, due: int) -> Burst:
        if not self.after:
            # No one came, so the zeros held back for it were data.
            return Burst(self.d - due)
        if due > 0:
            raise Rejected("the line ends inside a phrase")
        return NOTHING
