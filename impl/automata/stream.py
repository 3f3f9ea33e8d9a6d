"""Running a step function over bits that arrive in pieces."""

import re
from collections.abc import Iterable
from typing import Any, Protocol

from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.burst import Burst
from dkproof.spec.constraint import require_bits
from dkproof.spec.symbols import NAME, items_of, symbol_named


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
        self._takes_symbols = getattr(stepper, "takes_symbols", False)
        self._open_symbol = ""

    @checked
    def feed(self, bits: str) -> str:
        """Take more bits or `<NAME>`s, and return those that are now certain."""
        state, sent = self._state, []
        items, open_symbol = self._split(self._open_symbol + bits)
        for item in items:
            state, output = self._stepper.step(state, item)
            sent.append(str(output))
        self._state, self._open_symbol = state, open_symbol
        return "".join(sent)

    def finish(self) -> str:
        """End the message and return its last bits. The stream is then ready for another."""
        state, self._state = self._state, self._stepper.start
        left, self._open_symbol = self._open_symbol, ""
        if left:
            raise InputError(f"the line ends inside the symbol {quoted(left)}, which lacks its >")
        return str(self._stepper.finish(state))

    def _split(self, text: str) -> tuple[Iterable[Any], str]:
        """The whole items, and the beginning of a symbol that the next chunk must complete."""
        if not self._takes_symbols:
            if "<" in text and (symbol := re.match(f"[01]*(<{NAME}>)", text)):
                symbol_named(symbol[1], ())
            return map(int, require_bits(text)), ""
        whole = re.sub(f"<({NAME})?\\Z", "", text)
        return items_of(whole), text[len(whole) :]


def run(stepper: Stepper, bits: str) -> str:
    """Pass one whole message through."""
    stream = Stream(stepper)
    return stream.feed(bits) + stream.finish()
