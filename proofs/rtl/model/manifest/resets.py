"""When the reset is high, and from when on the design is judged.

With `resets = "any"`, the input's ports are noise in the reset. Where the start cannot stand for
every later state, the design also has a prelude: it runs on any values at its ports, through any
further resets. The claims begin after the last, which is freely picked, so they hold after each.
"""

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch


class Resets:
    def __init__(self, circuit: Circuit, cycles: int, again: bool, prelude: bool) -> None:
        self.lingers = constant(circuit, False)
        """The choice not to begin the claims, though the reset has lasted long enough."""
        self.choices: list[int] = []
        """The free inputs that decide when the reset is high, and what the handshakes are in it."""
        if not prelude:
            self.high = self.unjudged = Number.cycles_of(~self.lingers, cycles) < cycles
            self._noisy = self.unjudged & again
            return
        self.lingers, self.unjudged = self._choice(circuit), latch(circuit, True)
        self._noisy, lasted = self.unjudged, Number.register(circuit, cycles)
        may_fall = lasted.equals(cycles) | lasted.equals(0) & ~Signal(circuit, circuit.first_cycle)
        self.high = self.unjudged & ~(may_fall & self._choice(circuit))
        following = lasted.stepped(up=lasted < cycles).unless(~self.high, 0)
        self.unjudged.becomes(self.unjudged & (self.lingers | (following < cycles)))
        lasted.becomes(following.unless(~self.unjudged, 0))

    def or_noise(self, signal: Signal) -> Signal:
        """For a port of the input, which may run on through a reset."""
        if not self._noisy.possible:
            return signal
        return signal ^ (self._noisy & self._choice(signal.circuit))

    def _choice(self, circuit: Circuit) -> Signal:
        self.choices.append((choice := free(circuit)).literal)
        return choice
