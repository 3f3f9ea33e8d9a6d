"""Codes with too many states for a table. Their encoders and decoders define them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from dkproof.impl.codes.code import Code
from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError
from dkproof.spec.rules import Span
from dkproof.spec.symbols import Item, spelt
from dkproof.spec.transducer import Transducer


class FunctionCode(Code):
    """The decoder must reject every line that is not the code's, since the gate judges by it."""

    @property
    def word_bits(self) -> int:
        """Messages of data alone should be whole words of so many bits."""
        return 1

    @property
    def transducer(self) -> Transducer:
        raise InputError(f"this needs a code's table, and {self.name} has too many states for one")

    @checked
    def starting_at(self, state: str) -> Code:
        raise InputError(f"{self.name} can start only in its first state")

    def symbol_spans(self, data: str) -> list[tuple[str, Span]]:
        return []

    def takes(self, data: str) -> bool:
        """Whether every implementation must be able to encode this message."""
        return "<" not in data and len(data) % self.word_bits == 0

    def nearest_line(self, data: str, line: str) -> str:
        """The line itself if it is right for the data, and else a right one to compare it with."""
        return self.encode(data)

    def place(self, line: str, position: int) -> str:
        """For a report: the part of a right line that holds this bit, if it has a name."""
        return ""

    def rare_messages(self) -> Iterable[str]:
        """Data that reaches what chance would miss. The gate and the vectors send it."""
        return ()


@dataclass(frozen=True)
class AtTheEnd:
    """A function of whole messages as a `Stepper`. It sends nothing until the message ends."""

    function: Callable[[str], str]
    takes_symbols: bool = False
    start = None

    def step(self, earlier: Any, item: Item, /) -> tuple[Any, str]:
        return (earlier, item), ""

    def finish(self, state: Any, /) -> str:
        items = []
        while state:
            state, item = state
            items.append(item)
        return self.function(spelt(reversed(items)))
