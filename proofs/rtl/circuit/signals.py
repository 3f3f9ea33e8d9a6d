"""Signals and numbers with operators, so that a claim reads as its sentence does.

>>> circuit = Circuit()
>>> sent, run = free(circuit), Number.register(circuit, 7)
>>> (sent & (run > 7)).possible, (sent & (run > 6)).possible
(False, True)
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word


class Signal:
    """One bit in each cycle. `&`, `|`, `^` and `~` build gates, and take `True` and `False` too."""

    __slots__ = ("circuit", "literal")

    def __init__(self, circuit: Circuit, literal: int) -> None:
        self.circuit, self.literal = circuit, literal

    def __bool__(self) -> NoReturn:
        raise TypeError("a signal has no value until it is simulated")

    def __invert__(self) -> "Signal":
        return Signal(self.circuit, self.literal ^ 1)

    def __and__(self, other: "Signal | bool") -> "Signal":
        return Signal(self.circuit, self.circuit.both(self.literal, self._own(other)))

    def __or__(self, other: "Signal | bool") -> "Signal":
        return Signal(self.circuit, self.circuit.either(self.literal, self._own(other)))

    def __xor__(self, other: "Signal | bool") -> "Signal":
        return Signal(self.circuit, self.circuit.differ(self.literal, self._own(other)))

    def choose(self, then: "Signal | bool", otherwise: "Signal | bool") -> "Signal":
        arms = self._own(then), self._own(otherwise)
        return Signal(self.circuit, self.circuit.choose(self.literal, *arms))

    def _own(self, other: "Signal | bool") -> int:
        if isinstance(other, bool):
            return int(other)
        assert other.circuit is self.circuit, "a literal means nothing in another circuit"
        return other.literal

    @property
    def possible(self) -> bool:
        """False if it is the constant 0."""
        return self.literal != FALSE

    def on(self, fork: Circuit) -> "Signal":
        """The same signal, in a fork of its circuit."""
        return Signal(fork, self.literal)

    def becomes(self, following: "Signal | bool") -> None:
        """Give a latch its value for the next cycle."""
        self.circuit.drive(self.literal, self._own(following))

    def before(self) -> "Signal":
        """Its value a cycle ago."""
        if not self.possible:
            return self
        delayed = latch(self.circuit)
        delayed.becomes(self)
        return delayed

    def earlier(self, since: "Signal | bool" = False) -> "Signal":
        """It held in an earlier cycle, and `since` has held neither in that cycle nor later."""
        return Signal(self.circuit, self.circuit.flag(self.literal, self._own(since)))

    def ever(self, since: "Signal | bool" = False) -> "Signal":
        """It holds now, or `earlier`."""
        return self | self.earlier(since)


def constant(circuit: Circuit, value: bool) -> Signal:
    return Signal(circuit, int(value))


def free(circuit: Circuit) -> Signal:
    return Signal(circuit, circuit.free())


def latch(circuit: Circuit, start: bool = False) -> Signal:
    return Signal(circuit, circuit.latch(int(start)))


def some(circuit: Circuit, options: Iterable[Signal]) -> Signal:
    return Signal(circuit, circuit.some(literals(options)))


def signals(circuit: Circuit, word: Word) -> list[Signal]:
    return [Signal(circuit, literal) for literal in word]


def literals(bits: Iterable[Signal]) -> list[int]:
    return [bit.literal for bit in bits]


class Number:
    """An unsigned number, least significant bit first."""

    def __init__(self, circuit: Circuit, word: Word) -> None:
        self.circuit, self.word = circuit, word

    @classmethod
    def of(cls, bits: Sequence[Signal]) -> "Number":
        return cls(bits[0].circuit, literals(bits))

    @classmethod
    def register(cls, circuit: Circuit, largest: int) -> "Number":
        """Latches that start at 0 and can hold this number."""
        return cls(circuit, words.register(circuit, largest))

    @classmethod
    def cycles_of(cls, condition: Signal, top: int) -> "Number":
        """For how many cycles in a row, up to the last, the condition has held. It stops at top."""
        circuit = condition.circuit
        return cls(circuit, words.counter(circuit, top, clear=(~condition).literal))

    def __iter__(self) -> Iterator[Signal]:
        return iter(signals(self.circuit, self.word))

    def equals(self, other: "Number | int") -> Signal:
        return Signal(self.circuit, words.equal(self.circuit, self.word, _word(other)))

    def __lt__(self, other: "Number | int") -> Signal:
        return Signal(self.circuit, words.less(self.circuit, self.word, _word(other)))

    def __gt__(self, other: "Number | int") -> Signal:
        return Signal(self.circuit, words.less(self.circuit, _word(other), self.word))

    def __add__(self, other: "Number") -> "Number":
        return Number(self.circuit, words.add(self.circuit, self.word, other.word))

    def __sub__(self, other: "Number") -> "Number":
        """It wraps."""
        return Number(self.circuit, words.minus(self.circuit, self.word, other.word))

    def unless(self, condition: Signal, instead: "Number | int") -> "Number":
        word = words.choose(self.circuit, condition.literal, _word(instead), self.word)
        return Number(self.circuit, word)

    def stepped(self, up: Signal | bool = False, down: Signal | bool = False) -> "Number":
        """One more if `up`, and one less if `down`. It wraps."""
        never = constant(self.circuit, False)
        carry, bits = never ^ up ^ down, []
        for bit in self:
            bits.append(bit ^ carry)
            carry &= bit ^ down
        return Number.of(bits)

    def becomes(self, following: "Number") -> None:
        words.drive(self.circuit, self.word, following.word)


def _word(number: Number | int) -> Word:
    return words.constant(number) if isinstance(number, int) else number.word
