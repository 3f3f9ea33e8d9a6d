"""Strings of bits in a circuit, whose length can vary."""

from collections.abc import Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.logic import words
from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit, Word


class Bits(NamedTuple):
    present: Word
    """For each place, whether the string reaches it."""
    ones: Word
    """For each place, whether it holds a 1. Places past the end do not."""

    def reaches(self, place: int) -> int:
        return self.present[place] if place < len(self.present) else FALSE

    def cut(self, length: int) -> "Bits":
        return Bits(self.present[:length], self.ones[:length])


def literally(text: str) -> Bits:
    return Bits([TRUE] * len(text), [int(bit) for bit in text])


def only_if(circuit: Circuit, condition: int, bits: Bits) -> Bits:
    return Bits(*([circuit.both(condition, bit) for bit in part] for part in bits))


def choose(circuit: Circuit, condition: int, then: Bits, otherwise: Bits) -> Bits:
    parts = zip(then, otherwise, strict=True)
    return Bits(*(words.choose(circuit, condition, a, b) for a, b in parts))


def _lengths(circuit: Circuit, present: Word) -> list[tuple[int, int]]:
    """Each length that is possible, with the literal that says it is the one."""
    edges = zip([TRUE, *present], [*present, FALSE], strict=True)
    exact = [circuit.both(before, at ^ 1) for before, at in edges]
    return [(length, literal) for length, literal in enumerate(exact) if literal]


def joined(circuit: Circuit, head: Bits, tail: Bits) -> Bits:
    size = len(head.present) + len(tail.present)
    present, ones = (list(words.resized(part, size)) for part in head)
    for length, exact in _lengths(circuit, head.present):
        for place, (there, one) in enumerate(zip(*tail, strict=True), length):
            present[place] = circuit.either(present[place], circuit.both(exact, there))
            ones[place] = circuit.either(ones[place], circuit.both(exact, one))
    return Bits(present, ones)


def dropped(circuit: Circuit, bits: Bits, gone: Word) -> Bits:
    """Without as many of its first bits as `gone` has true literals, which come first in it."""
    lengths = _lengths(circuit, gone)

    def shifted(part: Word) -> Word:
        return [
            circuit.some(
                circuit.both(exact, part[at + n]) for n, exact in lengths if at + n < len(part)
            )
            for at in range(len(part))
        ]

    return Bits(*map(shifted, bits))


def longer(circuit: Circuit, present: Word, than: Word) -> int:
    return circuit.some(circuit.both(a, b ^ 1) for a, b in words.paired(present, than))


def one_of(circuit: Circuit, options: Sequence[tuple[int, str]]) -> Bits:
    """The text whose literal is true, or the empty string if none is."""
    by_text: dict[str, int] = {}
    for literal, text in options:
        if literal:
            by_text[text] = circuit.either(by_text.get(text, FALSE), literal)
    size = max(map(len, by_text), default=0)
    ending, ones = [FALSE] * (size + 1), [FALSE] * size
    for text, literal in by_text.items():
        ending[len(text)] = circuit.either(ending[len(text)], literal)
        for place in (place for place, bit in enumerate(text) if bit == "1"):
            ones[place] = circuit.either(ones[place], literal)
    for length in reversed(range(size)):
        ending[length] = circuit.either(ending[length], ending[length + 1])
    return Bits(ending[1:], ones)


class Store:
    """Latches that keep a string from one cycle to the next."""

    def __init__(self, circuit: Circuit, capacity: int, start: str = "") -> None:
        self._circuit, self._start = circuit, literally(start)
        starts = (words.resized(part, max(capacity, len(start))) for part in self._start)
        self.bits = Bits(*([circuit.latch(bit) for bit in part] for part in starts))

    def keep(self, bits: Bits, restart: int) -> int:
        """Returns the literal that says the string does not fit."""
        kept = choose(self._circuit, restart, self._start, bits)
        for latches, part in zip(self.bits, kept, strict=True):
            words.drive(self._circuit, latches, part)
        return bits.reaches(len(self.bits.present))
