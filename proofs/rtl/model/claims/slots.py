"""A link's data as a row of slots in each cycle, and the queue that holds them.

A slot has a fixed number of bits and may be empty, so a stage of the link is a plain loop over it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import Signal, constant, latch, literals, signals, some

T = TypeVar("T")
U = TypeVar("U")


class Slot(NamedTuple, Generic[T]):
    """In an empty slot, all is 0."""

    there: T
    control: T
    """It belongs to a control symbol."""
    end: T
    """It holds no data, and marks the end of a frame."""
    wild: T
    """Its value is not judged."""
    flag: T
    """A receiver's error flag."""
    bits: Sequence[T]

    @property
    def columns(self) -> list[T]:
        return [self.there, self.control, self.end, self.wild, self.flag, *self.bits]

    def mapped(self, change: Callable[[T], U]) -> "Slot[U]":
        return from_columns([*map(change, self.columns)])


def from_columns(columns: Sequence[T]) -> Slot[T]:
    there, control, end, wild, flag, *bits = columns
    return Slot(there, control, end, wild, flag, bits)


def slot(there: Signal, bits: Sequence[Signal] | int, **marks: Signal) -> Slot[Signal]:
    """A number stands for so many zeros."""
    never = there & False
    bits = [never] * bits if isinstance(bits, int) else bits
    kinds = [marks.get(name, never) for name in ("control", "end", "wild", "flag")]
    return only_if(there, from_columns([there, *kinds, *bits]))


def only_if(condition: Signal, one: Slot[Signal]) -> Slot[Signal]:
    return one.mapped(lambda column: column & condition)


def either(condition: Signal, then: Slot[Signal], otherwise: Slot[Signal]) -> Slot[Signal]:
    pairs = zip(then.columns, otherwise.columns, strict=True)
    return from_columns([condition.choose(*pair) for pair in pairs])


def slots_of(bits: Bits, unit: int) -> Iterator[Slot[Signal]]:
    for at in range(0, len(bits), unit):
        ones = signals(bits.circuit, bits.ones[at : at + unit])
        yield slot(bits.reaches(at), ones, control=Signal(bits.circuit, bits.flags[at]))


class Register:
    """Latches whose value is worked on step by step within a cycle."""

    def __init__(self, circuit: Circuit, start: Sequence[int], is_data: bool = False) -> None:
        self._start = [constant(circuit, bool(bit)) for bit in start]
        self.latches = self.bits = [latch(circuit, bool(bit)) for bit in start]
        circuit.payload += literals(self.latches) * is_data

    def load(self, condition: Signal, bits: Sequence[Signal]) -> None:
        self.bits = [condition.choose(*pair) for pair in zip(bits, self.bits, strict=True)]

    def restart(self, condition: Signal) -> None:
        self.load(condition, self._start)

    def keep(self, condition: Signal) -> None:
        for old, new in zip(self.latches, self.bits, strict=True):
            old.becomes(condition.choose(new, old))


class Queue:
    """Slots, the oldest first. It has latches only for the columns that those `like` it use."""

    def __init__(self, like: Sequence[Slot[Signal]], depth: int) -> None:
        self._never = never = like[0].there & False
        columns = zip(*(one.columns for one in like), strict=True)
        used = [any(signal.possible for signal in column) for column in columns]
        self.stored = [
            from_columns([latch(never.circuit) if is_used else never for is_used in used])
            for _ in range(depth)
        ]
        never.circuit.payload += [bit.literal for cell in self.stored for bit in cell.bits]
        self._empty, self._cells = only_if(never, like[0]), self.stored

    def __getitem__(self, place: int) -> Slot[Signal]:
        return self._cells[place] if place < len(self._cells) else self._empty

    def push(self, one: Slot[Signal]) -> None:
        cells, before, self._cells = [*self._cells, self._empty], ~self._never, []
        for cell in cells:
            added = only_if(before & ~cell.there, one).columns
            self._cells.append(
                from_columns([a | b for a, b in zip(cell.columns, added, strict=True)])
            )
            before = cell.there

    def pop(self, condition: Signal) -> None:
        pairs = pairwise([*self._cells, self._empty])
        self._cells = [either(condition, later, cell) for cell, later in pairs]

    def is_shorter_than(self, row: Sequence[Slot[Signal]]) -> Signal:
        """It holds fewer slots than the row has full ones."""
        reached = [~self._never]
        for one in row:
            pairs = pairwise([*reached, self._never])
            reached = [reached[0], *(more | fewer & one.there for fewer, more in pairs)]
        return some(self._never.circuit, (n & ~self[at].there for at, n in enumerate(reached[1:])))

    def keep(self, clear: Signal, commit: Signal | bool = True) -> Signal:
        """Returns the signal that says the slots do not fit."""
        for place, cell in enumerate(self.stored):
            for old, new in zip(cell.columns, self[place].columns, strict=True):
                if old.possible:
                    old.becomes((self._never | commit).choose(new, old) & ~clear)
        return self[len(self.stored)].there & ~clear
