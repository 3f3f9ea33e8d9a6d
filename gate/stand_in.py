"""A code's own encoder and decoder, as a program on any wire would be."""

import shlex
from contextlib import suppress

from dkproof.gate.function_reference import AnyReference
from dkproof.gate.messages import whole_words
from dkproof.gate.programs import Answers, Lines, Program
from dkproof.gate.wires import Wire
from dkproof.impl.codes import Code, FunctionCode
from dkproof.runtime.errors import Rejected


class StandIn(Program):
    """The code's encoder, for a decoder that comes without its own."""

    def __init__(self, reference: AnyReference, wire: Wire) -> None:
        super().__init__("encoder", Wire())
        self._reference = reference
        options = ["--wire", wire.notation, "--bit-order", wire.bit_order] * wire.packed
        words = ["dkproof", "filter", "encode", reference.whole_code.name, *options]
        self.shell_text = shlex.join(words)

    def _run(self, texts: Lines, short_timeout: bool) -> Answers:
        return Answers(tuple(map(self._reference.encode, texts)))


def encoded(code: Code, data: str, wire: Wire) -> str:
    """The line, with zeros to fill its last byte."""
    line = code.encode(data)
    return line + "0" * (-len(line) % 8) if wire.packed else line


def decoded(code: Code, line: str, wire: Wire) -> str:
    """The inverse of `encoded`. Raises `Rejected` if the encoder cannot produce the line."""
    if not wire.packed:
        return code.decode(line)
    shortest = max(len(line.rstrip("0")), len(line) - wire.fill_bits)
    for end in range(shortest, len(line) + 1):
        with suppress(Rejected):
            found = code.decode(line[:end])
            data = whole_words(found, 8)
            # A frame has choices, so its line need not be the one that `encoded` gives.
            if isinstance(code, FunctionCode):
                if data == found:
                    return data
                continue
            if encoded(code, data, wire).startswith(line):
                return data
    raise Rejected("no whole bytes give this line")
