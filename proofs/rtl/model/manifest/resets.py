"""When the reset is high, and from when on the design is judged.

With `resets = "any"`, the design first runs on any values at its ports, through any further resets.
The claims begin after the last, which is freely picked, so they hold after every one.
"""

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch


class Resets:
    def __init__(self, circuit: Circuit, cycles: int, again: bool) -> None:
        self.lingers = self._noisy = constant(circuit, False)
        """The choice not to begin the claims, though the reset has lasted long enough."""
        if not again:
            self.high = self.unjudged = Number.cycles_of(~self.lingers, cycles) < cycles
            return
        self.lingers, self.unjudged = free(circuit), latch(circuit, True)
        self._noisy, lasted = self.unjudged, Number.register(circuit, cycles)
        may_fall = lasted.equals(cycles) | lasted.equals(0) & ~Signal(circuit, circuit.first_cycle)
        self.high = self.unjudged & ~(may_fall & free(circuit))
        following = lasted.stepped(up=lasted < cycles).unless(~self.high, 0)
        self.unjudged.becomes(self.unjudged & (self.lingers | (following < cycles)))
        lasted.becomes(following.unless(~self.unjudged, 0))

    def or_noise(self, signal: Signal) -> Signal:
        """For a port of the input, which may run on through a reset."""
        if not self._noisy.possible:
            return signal
        return signal ^ (self._noisy & free(signal.circuit))
