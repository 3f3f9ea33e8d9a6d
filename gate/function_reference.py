"""What a code with no table demands of another program: one of its lines, to the last bit."""

from functools import cached_property, lru_cache
from math import ceil
from random import Random

from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Mismatch, Reference, first_difference
from dkproof.impl.codes import FunctionCode
from dkproof.runtime.errors import Rejected
from dkproof.spec.rules import Span

_SAMPLE_BITS = 1024


class FunctionReference:
    """It answers what `Reference` does, but for the questions about states and rows."""

    def __init__(self, code: FunctionCode, whole_code: FunctionCode) -> None:
        self.code, self.whole_code = code, whole_code
        self.symbols = [f"<{name}>" for name in code.control]
        self.word_lengths = {code.word_bits}
        self.encode = lru_cache(maxsize=2**16)(code.encode)
        self.most_padding = len(self.encode(""))
        """The channel bits of a message with no data."""
        size = _SAMPLE_BITS * code.word_bits // min(code.word_bits, 8)
        samples = ["0" * size, "1" * size, f"{Random(0).getrandbits(size):0{size}b}"]
        self.expansion = max(1, *(ceil(len(self.encode(data)) / size) for data in samples))
        """About the most channel bits for one data bit."""

    def fixed(self, data: str) -> str:
        return self.encode(data)

    def expected(self, data: str, line: str, fill_bits: int) -> str:
        """The right line that is nearest to this one."""
        usual = self.encode(data)
        if line.startswith(usual) and len(line) - len(usual) <= fill_bits:
            return usual
        for end in range(len(line), max(0, len(line) - fill_bits - 1), -1):
            if self.code.nearest_line(data, line[:end]) == line[:end]:
                return line[:end]
        return self.code.nearest_line(data, line)

    def mismatch(self, data: str, line: str) -> Mismatch | None:
        expected = self.code.nearest_line(data, line)
        position = first_difference(line, expected)
        if position == len(expected):
            return None if line == expected else Mismatch("the line goes on too long", position)
        place = f", in {part}" if (part := self.code.place(expected, position)) else ""
        if position == len(line):
            return Mismatch(f"the line stops short{place}", position)
        return Mismatch(f"channel bit {position} differs from the code's{place}", position)

    def flaw(self, line: str) -> str:
        """Why the line is not the code's. Empty if it is."""
        try:
            self.whole_code.decode(line)
        except Rejected as reason:
            return str(reason) or "no data gives it"
        return ""

    def produces(self, line: str) -> bool:
        return not self.flaw(line)

    def symbol_spans(self, line: str, data: str | None) -> list[tuple[str, Span]]:
        """A frame chooses where its symbols stand, so any symbol's bits are the symbol."""
        return self._inner.symbol_spans(line, None)

    @cached_property
    def _inner(self) -> Reference:
        return Reference(self.whole_code.base)

    def recoverable(self, data: str) -> str:
        return data

    def most_decoded(self, data: str, line: str) -> int:
        return bit_count(self.code.decode(self.encode(data)))


AnyReference = Reference | FunctionReference
