"""A code file with `code = NAME`: a frame and a scrambler round another code."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.codes.code import Code
from dkproof.impl.codes.function_code import AtTheEnd, FunctionCode
from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, errors_about
from dkproof.runtime.text_files import reject_unknown_keys
from dkproof.spec.link.keys import read_link
from dkproof.spec.rules import Span
from dkproof.spec.transducer import Transducer

if TYPE_CHECKING:
    from dkproof.impl.codes.framer import Framer

_LINK_KEYS = ("frame", "fields", "scrambler")


class LinkCode(FunctionCode):
    """Each message is one frame. Where the frame has a choice, the fewest items are sent.

    >>> from dkproof import load_code
    >>> load_code("hdlc-fcs").encode("")
    '01111110000000000000000001111110'
    """

    def __init__(self, name: str, document: Mapping[str, Any], base: Code, tail: str = "") -> None:
        reject_unknown_keys(document, ("description", "code", *_LINK_KEYS), "a file with `code`")
        self._name, self._document, self._base, self._tail = name, document, base, tail
        self.constraint, self.description = base.constraint, str(document.get("description", ""))
        self.link = read_link(document, base.control)

    @property
    def name(self) -> str:
        return self._name + self._tail

    @property
    def base(self) -> Code:
        return self._base

    @property
    def link_keys(self) -> Mapping[str, Any]:
        return {key: self._document[key] for key in _LINK_KEYS if key in self._document}

    @property
    def control(self) -> Mapping[str, int]:
        """The data of a frame is bits alone."""
        return {} if self.link.adds_words else self.base.control

    @property
    def marks(self) -> Mapping[str, tuple[str, ...]]:
        return self.base.marks

    @property
    def transducer(self) -> Transducer:
        raise InputError(
            f"this needs a code's table, and {self.name} is a link; "
            f"name the code inside it, {self.base.name}"
        )

    @checked
    def with_symbols(self, names: Iterable[str]) -> Code:
        if not self.control:
            return super().with_symbols(names)
        base = self.base.with_symbols(names)
        if len(base.control) == len(self.control):
            return self
        return self._round(base, f":symbols={','.join(base.control)}")

    @checked
    def starting_at(self, state: str) -> Code:
        return self._round(self.base.starting_at(state), f":start={state.strip()}")

    def _round(self, base: Code, tail: str) -> Code:
        kept = [part for part in self._tail.split(":")[1:] if part[:2] != tail[1:3]]
        return LinkCode(self._name, self._document, base, ":".join(["", *kept]) + tail)

    @cached_property
    def framer(self) -> "Framer":
        # Imported here, since the proof of a design reads only `base` and `link_keys`.
        from dkproof.impl.codes.framer import Framer

        with errors_about(self.name):
            return Framer(self.link, self.base)

    @property
    def word_bits(self) -> int:
        return self.framer.word_bits

    @property
    def encoder(self) -> Stepper:
        return AtTheEnd(self.framer.encode, takes_symbols=bool(self.control))

    @property
    def decoder(self) -> Stepper:
        self.base.decoding()
        return AtTheEnd(self.framer.decode)

    def symbol_spans(self, data: str) -> list[tuple[str, Span]]:
        return self.base.symbol_spans(self.framer.coded(data))

    def takes(self, data: str) -> bool:
        return self.framer.takes(data)

    def nearest_line(self, data: str, line: str) -> str:
        return self.framer.nearest_line(data, line)

    def place(self, line: str, position: int) -> str:
        return self.framer.part_at(line, position) if self.link.adds_words else ""
