"""Running a step function over bits that arrive in pieces."""

from typing import Any, Protocol

from dkproof.spec.burst import Burst
from dkproof.spec.constraint import require_bits


class Stepper(Protocol):
    """An encoder or decoder as pure functions of a hashable state. Decoders raise `Rejected`."""

    @property
    def start(self) -> Any: ...

    def step(self, state: Any, bit: int, /) -> tuple[Any, Burst | str]: ...

    def finish(self, state: Any, /) -> Burst | str: ...


class Stream:
    """One message passing through an encoder or a decoder, in chunks of any size."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._state = stepper.start

    def feed(self, bits: str) -> str:
        """Take more bits, and return those that are now certain."""
        state, sent = self._state, []
        for bit in require_bits(bits):
            state, output = self._stepper.step(state, int(bit))
            sent.append(str(output))
        self._state = state
        return "".join(sent)

    def finish(self) -> str:
        """End the message and return its last bits. The stream is then ready for another."""
        state, self._state = self._state, self._stepper.start
        return str(self._stepper.finish(state))


def run(stepper: Stepper, bits: str) -> str:
    """Pass one whole message through."""
    stream = Stream(stepper)
    return stream.feed(bits) + stream.finish()
