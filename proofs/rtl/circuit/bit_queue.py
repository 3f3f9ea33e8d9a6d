"""Strings of bits in a circuit, whose length can vary.

In a plain string, `o` and `i` are a 0 and a 1 that belong to the value of a control symbol.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.circuit.signals import Signal, latch, literals, signals

FLAGGED = str.maketrans("01", "oi")
_PARTS = [str.maketrans("01oi ", part) for part in ("11110", "01010", "00110")]


def parts_of(text: str, size: int) -> str:
    """The three parts of `Bits` for a plain string, end to end, each with so many places."""
    return "".join(text.ljust(size).translate(part) for part in _PARTS)


@dataclass(frozen=True)
class Bits:
    circuit: Circuit
    present: Word
    """For each place, whether the string reaches it."""
    ones: Word
    """For each place, whether it holds a 1. Places past the end do not."""
    flags: Word
    """For each place, whether it belongs to a control symbol. Places past the end do not."""

    @classmethod
    def from_parts(cls, circuit: Circuit, word: Word) -> "Bits":
        size = len(word) // 3
        return cls(circuit, word[:size], word[size : 2 * size], word[2 * size :])

    @classmethod
    def literally(cls, circuit: Circuit, text: str) -> "Bits":
        return cls.from_parts(circuit, [int(bit) for bit in parts_of(text, len(text))])

    @classmethod
    def of(cls, present: Sequence[Signal], *parts: Sequence[Signal]) -> "Bits":
        """From the ones and the flags, which may hold anything past the end."""
        masked = ([bit & there for bit, there in zip(p, present, strict=True)] for p in parts)
        return cls(present[0].circuit, literals(present), *map(literals, masked))

    @classmethod
    def one_of(cls, circuit: Circuit, options: Iterable["Bits"]) -> "Bits":
        """Of strings that are all empty but one at most, that one."""
        result = cls.literally(circuit, "")
        for option in options:
            result = result._paired(option, circuit.either)
        return result

    def __len__(self) -> int:
        return len(self.present)

    @property
    def parts(self) -> tuple[Word, Word, Word]:
        return self.present, self.ones, self.flags

    def _each(self, change: Callable[[Word], Word]) -> "Bits":
        return Bits(self.circuit, *map(change, self.parts))

    def _paired(self, other: "Bits", gate: Callable[[int, int], int]) -> "Bits":
        pairs = (words.paired(*pair) for pair in zip(self.parts, other.parts, strict=True))
        return Bits(self.circuit, *([gate(a, b) for a, b in part] for part in pairs))

    def reaches(self, place: int) -> Signal:
        return Signal(self.circuit, self.present[place] if place < len(self) else FALSE)

    def bit(self, place: int) -> Signal:
        return Signal(self.circuit, self.ones[place])

    def cut(self, length: int) -> "Bits":
        return self._each(lambda part: part[:length])

    def only_if(self, condition: Signal) -> "Bits":
        return self._each(lambda part: [self.circuit.both(condition.literal, x) for x in part])

    def unless(self, condition: Signal, instead: "Bits") -> "Bits":
        return self._paired(instead, lambda a, b: self.circuit.choose(condition.literal, b, a))

    def longer_than(self, other: "Bits", by: int = 1) -> Signal:
        """By at least so many places."""
        pairs = words.paired(self.present[by - 1 :], other.present)
        circuit = self.circuit
        return Signal(circuit, circuit.some(circuit.both(a, b ^ 1) for a, b in pairs))

    def begins(self, other: "Bits") -> Signal:
        """Whether the other string begins with this one."""
        circuit = self.circuit
        unlike = self._paired(other, circuit.differ).cut(len(self))
        places = zip(self.present, *unlike.parts, strict=True)
        wrong = (circuit.both(there, circuit.some(faults)) for there, *faults in places)
        return ~Signal(circuit, circuit.some(wrong))

    def equals(self, other: "Bits") -> Signal:
        return self.begins(other) & ~other.longer_than(self)

    def __add__(self, tail: "Bits") -> "Bits":
        circuit, size = self.circuit, len(self) + len(tail)
        parts = [list(words.resized(part, size)) for part in self.parts]
        for length, exact in _lengths(circuit, self.present):
            for part, added in zip(parts, tail.parts, strict=True):
                for place, bit in enumerate(added, length):
                    if bit:
                        part[place] = circuit.either(part[place], circuit.both(exact, bit))
        return Bits(circuit, *parts).cut(_longest(parts[0]))

    def dropped(self, gone: Word) -> "Bits":
        """Without as many of its first bits as `gone` has true literals, which come first in it."""
        circuit, lengths = self.circuit, _lengths(self.circuit, gone)

        def shifted(part: Word, at: int) -> int:
            options = ((exact, part[at + n]) for n, exact in lengths if at + n < len(part))
            return circuit.some(circuit.both(exact, bit) for exact, bit in options if bit)

        return self._each(lambda part: [shifted(part, at) for at in range(len(part))])

    def before(self) -> "Bits":
        """The string of a cycle ago."""
        late = self._each(lambda part: literals(x.before() for x in signals(self.circuit, part)))
        self.circuit.payload += late.ones
        return late


def _longest(present: Word) -> int:
    return max((place + 1 for place, there in enumerate(present) if there), default=0)


def _lengths(circuit: Circuit, present: Word) -> list[tuple[int, int]]:
    """Each length that is possible, with the literal that says it is the one."""
    edges = zip([TRUE, *present], [*present, FALSE], strict=True)
    exact = [circuit.both(before, at ^ 1) for before, at in edges]
    return [(length, literal) for length, literal in enumerate(exact) if literal]


class Store:
    """Latches that keep a string from one cycle to the next."""

    def __init__(
        self, circuit: Circuit, capacity: int, start: str = "", flagged: bool = False
    ) -> None:
        self._start, size = Bits.literally(circuit, start), max(capacity, len(start))
        starts = [words.resized(part, size) for part in self._start.parts]
        present, ones = ([circuit.latch(bit) for bit in part] for part in starts[:2])
        flags = [circuit.latch(bit) for bit in starts[2]] if flagged else [FALSE] * size
        circuit.payload += ones
        self.bits, self._flagged = Bits(circuit, present, ones, flags), flagged

    def keep(self, bits: Bits, restart: Signal) -> Signal:
        """Returns the signal that says the string does not fit."""
        assert self._flagged or not any(bits.flags), "this store would lose the flags"
        kept = bits.unless(restart, self._start)
        for latches, part in zip(self.bits.parts[: 2 + self._flagged], kept.parts, strict=False):
            words.drive(bits.circuit, latches, part)
        return bits.reaches(len(self.bits))


class Gearbox:
    """Keeps the bits of a line until they make a word of another width."""

    def __init__(self, circuit: Circuit, most: int, piece: int) -> None:
        """Bits come and go in whole pieces, so each piece needs one latch to say it is there."""
        self._piece, self._there = piece, [latch(circuit) for _ in range(most // piece)]
        present = [there.literal for there in self._there for _ in range(piece)]
        self.cells = [circuit.latch() for _ in present]
        circuit.payload += self.cells
        ones = list(map(circuit.both, present, self.cells))
        self.bits = Bits(circuit, present, ones, [FALSE] * len(present))

    def keep(self, bits: Bits, restart: Signal) -> None:
        for index, there in enumerate(self._there):
            there.becomes(bits.reaches(index * self._piece) & ~restart)
        words.drive(bits.circuit, self.cells, bits.ones)
