"""The gates of a design while it is being read, with Verilog's x and z."""

from collections.abc import Iterable

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit

Bits = list[int]
"""Literals, least significant first. No list is changed once it is made."""

X, Z = 4, 6
"""Constants that stay as they are until a gate reads them. Each reading then has a free bit."""
UNKNOWN = range(X, Z + 2)


class Gates(Circuit):
    def __init__(self) -> None:
        super().__init__()
        if (self.free(), self.free()) != (X, Z):
            raise AssertionError("x and z are not the first free nodes")
        self.faults: dict[int, str] = {}
        self.floating: set[int] = set()
        """The free bits that stand for a z."""
        self.tests: list[tuple[int, int, int]] = []
        """A result of `is_unknown`, with its two arguments."""

    def fault(self, message: str) -> int:
        """A bit that is refused if the proof depends on it."""
        self.faults[bit := self.free()] = message
        return bit

    def is_unknown(self, bit: int, unknown: int) -> int:
        """`bit === x`, or z. It is 0 in silicon, and has a bit of its own to show what reads it."""
        if bit <= TRUE or bit in UNKNOWN:
            return int(bit == unknown)
        self.tests.append((result := self.free(), bit, unknown))
        return result

    def defined(self, bit: int) -> int:
        if bit not in UNKNOWN:
            return bit
        free = self.free()
        if bit >= Z:
            self.floating.add(free)
        return free

    def all_defined(self, word: Bits) -> Bits:
        return [self.defined(bit) if bit in UNKNOWN else bit for bit in word]

    def both(self, a: int, b: int) -> int:
        if a == FALSE or b == FALSE:
            return FALSE
        if a in UNKNOWN or b in UNKNOWN:
            a, b = self.defined(a), self.defined(b)
        return b if a == TRUE else a if b == TRUE else Circuit.both(self, a, b)

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise or condition == TRUE:
            return then
        if condition == FALSE:
            return otherwise
        condition = self.defined(condition)
        if then <= TRUE:
            return self.both(condition ^ 1, otherwise ^ then) ^ then
        if otherwise <= TRUE:
            return self.both(condition, then ^ otherwise) ^ otherwise
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def agreed(self, offers: Iterable[tuple[int, int]]) -> int:
        """The value of the offers (condition, value) that hold. It is undefined if they differ."""
        offers = [(when, self.defined(value)) for when, value in offers if when != FALSE]
        if len({value for _, value in offers}) == 1:
            return offers[0][1]
        one = self.some(self.both(when, value) for when, value in offers)
        zero = self.some(self.both(when, value ^ 1) for when, value in offers)
        return self.both(one, self.either(zero ^ 1, X))
