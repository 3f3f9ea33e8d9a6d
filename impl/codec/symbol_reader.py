"""Recognising the DT's symbols, one bit at a time."""

from collections.abc import Iterable

from dkproof.impl.codec.alphabet import Alphabet
from dkproof.impl.paper.phrases import stuff_zeros
from dkproof.runtime.errors import Rejected

State = tuple[str, int]
"""The bits of the symbol so far, less the stuffed zeros, and how many of those are now due."""


class SymbolReader:
    """A `Stepper` that sends chr(number) for each symbol. Its codewords lack the stuffed zeros.

    It reads the `after` form of a line. The other form is the same line with its last d zeros
    moved to the front, and cannot be read as it stands: for k = ∞ its phrases are not prefix-free.
    """

    def __init__(self, codewords: Iterable[str], d: int = 0, after: bool = True) -> None:
        self._symbols = {bits: chr(number) for number, bits in enumerate(codewords)}
        self._d = d
        self.leading_zeros = 0 if after else d
        """The zeros that the caller must put back at the end of the line."""
        self._prefixes = {""}
        for bits in self._symbols:
            while (bits := bits[:-1]) not in self._prefixes:
                self._prefixes.add(bits)

    @property
    def start(self) -> State:
        return "", self.leading_zeros

    def step(self, state: State, bit: int) -> tuple[State, str]:
        read, due = state
        if due:
            if bit:
                raise Rejected("a stuffed zero is missing")
            return (read, due - 1), ""
        read, due = read + str(bit), self._d * bit
        if read in self._symbols:
            return ("", due), self._symbols[read]
        if read not in self._prefixes:
            raise Rejected("no symbol continues this way")
        return (read, due), ""

    def finish(self, state: State) -> str:
        if state != ("", 0):
            raise Rejected("the line ends inside a symbol")
        return ""


def line_reader(alphabet: Alphabet) -> SymbolReader:
    d, after = alphabet.code.constraint.d, alphabet.code.after
    one = str(stuff_zeros(0, d, after))
    return SymbolReader((symbol.line.replace(one, "1") for symbol in alphabet.symbols), d, after)


def word_reader(alphabet: Alphabet) -> SymbolReader:
    return SymbolReader(symbol.word for symbol in alphabet.symbols)
