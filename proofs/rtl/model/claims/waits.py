"""A wait for something that the design must do. Stalled cycles pause it."""

from typing import NamedTuple

from dkproof.proofs.rtl.circuit.signals import Number, Signal


class Wait(NamedTuple):
    pending: Signal
    """The wait goes on. Otherwise its count starts again."""
    counts: Signal

    def outlasts(self, cycles: int) -> tuple[Signal, Number]:
        """Whether it has counted more than so many cycles, and its timer."""
        timer = Number.register(self.pending.circuit, cycles)
        full = timer.equals(cycles)
        timer.becomes(timer.stepped(up=self.counts & ~full).unless(~self.pending, 0))
        return self.pending & self.counts & full, timer
