"""Whole numbers in a circuit that never wrap, so that a function on integers can run on gates.

>>> circuit = Circuit()
>>> x = Natural.register(circuit, 7)
>>> ((x << 2) + 3).top, ((x << 2) + 3 < 32).literal == TRUE
(31, True)
"""

from collections.abc import Iterable
from typing import Any

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.circuit.signals import Signal, literals


class Natural:
    """It has as many bits as its `top` needs, which is a bound on its value."""

    def __init__(self, circuit: Circuit, word: Word, top: int | None = None) -> None:
        widest = sum(1 << place for place, bit in enumerate(word) if bit != FALSE)
        self.circuit, self.top = circuit, widest if top is None else min(top, widest)
        self.word = word[: self.top.bit_length()]

    @classmethod
    def register(cls, circuit: Circuit, largest: int) -> "Natural":
        """Latches that start at 0 and can hold this number."""
        return cls(circuit, [circuit.latch() for _ in range(largest.bit_length())])

    @classmethod
    def of(cls, circuit: Circuit, bits: Iterable[Signal]) -> "Natural":
        """The highest bit first."""
        return cls(circuit, literals(bits)[::-1])

    def bit(self, place: int) -> Signal:
        return Signal(self.circuit, self.word[place] if place < len(self.word) else FALSE)

    def equals(self, value: int) -> Signal:
        return Signal(self.circuit, words.equal(self.circuit, self.word, words.constant(value)))

    def becomes(self, following: "Natural | int", clear: Signal) -> None:
        """A register keeps the lowest bits. Whoever drives it must know that no other is set."""
        words.drive(self.circuit, self.word, natural(self.circuit, following).word, clear.literal)

    def __add__(self, other: "Natural | int") -> "Natural":
        b = natural(self.circuit, other)
        return Natural(self.circuit, words.add(self.circuit, self.word, b.word), self.top + b.top)

    __radd__ = __add__

    def __sub__(self, other: "Natural | int") -> "Natural":
        """It means nothing where it would be negative."""
        b = natural(self.circuit, other)
        return Natural(self.circuit, words.minus(self.circuit, self.word, b.word), self.top)

    def __mul__(self, factor: int) -> "Natural":
        places = (place for place in range(factor.bit_length()) if factor >> place & 1)
        return sum((self << place for place in places), natural(self.circuit, 0))

    def __and__(self, other: "Natural | int") -> "Natural":
        pairs = words.paired(self.word, natural(self.circuit, other).word)
        return Natural(self.circuit, [self.circuit.both(*pair) for pair in pairs], self.top)

    def __or__(self, other: "Natural | int") -> "Natural":
        pairs = words.paired(self.word, natural(self.circuit, other).word)
        return Natural(self.circuit, [self.circuit.either(*pair) for pair in pairs])

    def __lshift__(self, count: "Natural | int") -> "Natural":
        places, word = natural(self.circuit, count), self.word
        for power, bit in enumerate(places.word):
            word = words.choose(self.circuit, bit, [*[FALSE] * (1 << power), *word], word)
        return Natural(self.circuit, word, self.top << places.top)

    def __rlshift__(self, number: int) -> "Natural":
        return natural(self.circuit, number) << self

    def __rshift__(self, count: "Natural | int") -> "Natural":
        word = self.word
        for power, bit in enumerate(natural(self.circuit, count).word):
            word = words.choose(self.circuit, bit, word[1 << power :], word)
        return Natural(self.circuit, word, self.top)

    def __lt__(self, other: "Natural | int") -> Signal:
        b = natural(self.circuit, other)
        return Signal(self.circuit, words.less(self.circuit, self.word, b.word))

    def __gt__(self, other: "Natural | int") -> Signal:
        return natural(self.circuit, other) < self


def natural(circuit: Circuit, number: Natural | int) -> Natural:
    return Natural(circuit, words.constant(number)) if isinstance(number, int) else number


def choose(condition: Signal, then: Any, otherwise: Any) -> Any:
    """Between two numbers, or two named tuples of them."""
    if isinstance(then, tuple):
        pairs = zip(then, otherwise, strict=True)
        return type(then)(*(choose(condition, *pair) for pair in pairs))
    circuit = condition.circuit
    a, b = natural(circuit, then), natural(circuit, otherwise)
    if condition.literal <= TRUE:
        return a if condition.possible else b
    word = words.choose(circuit, condition.literal, a.word, b.word)
    return Natural(circuit, word, max(a.top, b.top))
