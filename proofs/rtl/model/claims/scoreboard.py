"""Comparing two streams by following one freely chosen piece from the first to the second.

A queue of all that is in flight has a state for each value that it can hold. Here a counter says
how many pieces there are, and only one is kept. Any piece can be the chosen one, so if that never
leaves changed, none does.
"""

from collections.abc import Sequence
from itertools import groupby
from math import gcd
from typing import NamedTuple

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.circuit.signals import Number, Signal, free, latch, signals


class Pieces(NamedTuple):
    """What a stream moves in one cycle."""

    number: Word
    values: Sequence[Word]
    """For each piece that there may be, its bits."""


class SymbolicScoreboard:
    """A piece may leave in the cycle in which it arrives."""

    def __init__(self, circuit: Circuit, capacity: int) -> None:
        self._circuit, self.following = circuit, latch(circuit)
        self.count = Number.register(circuit, capacity)
        """The pieces that arrived in earlier cycles, and have not left."""
        self.ahead = Number.register(circuit, capacity)
        """Those of them that are in front of the chosen one."""

    def watch(self, arriving: Pieces, shown: Pieces, gone: Word, clear: Signal) -> None:
        """The oldest pieces are shown, and `gone` of those leave. `clear` forgets them all."""
        circuit, following, count = self._circuit, self.following, self.count.word
        self.arrivals = arriving.number
        self.slot = [circuit.free() for _ in range((len(arriving.values) - 1).bit_length())]
        """Which of this cycle's arrivals is chosen, if one is."""
        active = following | free(circuit) & self._less(self.slot, arriving.number)
        behind_all = words.add(circuit, count, self.slot)
        place = words.choose(circuit, following.literal, self.ahead.word, behind_all)
        stays = active & ~self._less(place, gone) & ~clear
        following.becomes(stays)
        words.drive(circuit, self.ahead.word, words.minus(circuit, place, gone), (~stays).literal)

        self.held = Number(circuit, words.add(circuit, count, arriving.number))
        """With this cycle's arrivals."""
        self.left = Number(circuit, words.minus(circuit, self.held.word, gone))
        words.drive(circuit, count, self.left.word, clear.literal)
        self.underflow = self._less(self.held.word, shown.number)
        self.overflow = ~self.underflow & (self.left > (1 << len(count)) - 1)

        self.changed: list[Signal] = []
        """For each bit of the chosen piece, that it is shown changed."""
        on_show = active & self._less(place, shown.number)
        self.entering = words.select(circuit, arriving.values, self.slot)
        entering = signals(circuit, self.entering)
        leaving = signals(circuit, words.select(circuit, shown.values, place))
        lanes = {(a.literal, b.literal): (a, b) for a, b in zip(entering, leaving, strict=True)}
        lanes.pop((FALSE, FALSE), None)
        for came, goes in lanes.values():
            kept = latch(circuit)
            kept.becomes((value := following.choose(kept, came)) & stays)
            self.changed.append(on_show & (value ^ goes))

    def _less(self, a: Word, b: Word) -> Signal:
        return Signal(self._circuit, words.less(self._circuit, a, b))


def piece_size(*streams: Bits) -> int:
    """The most bits that always move together, as far as the gates show it."""
    return gcd(*(len(list(run)) for bits in streams for _, run in groupby(bits.present)))


def pieces_of(bits: Bits, size: int) -> Pieces:
    circuit, starts = bits.circuit, range(0, len(bits), size)
    exact = [(bits.reaches(at) & ~bits.reaches(at + size)).literal for at in starts]
    count = [
        circuit.some(literal for number, literal in enumerate(exact, 1) if number >> place & 1)
        for place in range(len(exact).bit_length())
    ]
    values = [[*bits.ones[at : at + size], *bits.flags[at : at + size]] for at in starts]
    return Pieces(count, values or [[0] * 2 * size])
