"""The changes that a search may ask for in a circuit. After each, it can still do all that it did.

So a bad state that cannot be reached in the changed circuit cannot be reached in the true one.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word


class MemoryAbstraction(NamedTuple):
    """Of a memory's rows only one keeps its value, and the others may read as anything."""

    rows: Sequence[Word]
    number: Word
    """Latches that say which row is kept."""
    next_apart: bool = False
    """Whichever row is kept next reads as one word of inputs, and not as a word of its own."""


class Abstraction(NamedTuple):
    extended: Circuit | None = None
    """A fork with more gates and latches, which may watch the others and cannot affect them."""
    freed: Collection[int] = ()
    """Gates and latches that may have any value in each cycle."""
    memory_abstraction: MemoryAbstraction | None = None
    any_gaps: bool = False
    """The words at a cut may come at any time."""


class BadCertificate(Exception):
    """A search asked for what no rule allows."""


def abstracted(original: Circuit, abstraction: Abstraction) -> Circuit:
    """A new circuit, in which the original's literals keep their numbers."""
    circuit = original.fork()
    if abstraction.extended:
        _extend(circuit, abstraction.extended)
    if abstraction.memory_abstraction:
        _keep_one_row(circuit, *abstraction.memory_abstraction)
    for literal in abstraction.freed:
        stand_in(circuit, literal, circuit.free())
    return circuit


def stand_in(circuit: Circuit, literal: int, instead: int) -> None:
    """Whatever reads the literal gets the other's value."""
    if literal & ~1 <= circuit.first_cycle:
        raise BadCertificate("a constant, or the first cycle's flag, cannot be replaced")
    circuit.fanins[literal >> 1] = TRUE, instead ^ literal & 1
    circuit.next_of.pop(literal & ~1, None)


def _extend(circuit: Circuit, extended: Circuit) -> None:
    """Only what is new is taken over, so nothing old can be made to read it."""
    size = len(circuit.fanins)
    circuit.fanins += extended.fanins[size:]
    new = range(2 * size, 2 * len(circuit.fanins), 2)
    circuit.next_of |= {latch: to for latch, to in extended.next_of.items() if latch in new}


def _keep_one_row(circuit: Circuit, rows: Sequence[Word], number: Word, next_apart: bool) -> None:
    """With the cells' true values for its new inputs, every old signal has its true value."""
    named = [circuit.first_cycle & ~1, *number, *(cell for row in rows for cell in row)]
    if len(set(named)) < len(named) or not circuit.next_of.keys() >= set(named):
        raise BadCertificate("a memory's cells and its row number must be distinct latches")
    if len(rows) > 1 << len(number):
        raise BadCertificate("a memory has rows that no number names")
    kept = [circuit.latch() for _ in rows[0]]
    following = [[circuit.next_of[cell] for cell in row] for row in rows]
    chosen = [circuit.next_of[bit] for bit in number]
    words.drive(circuit, kept, words.select(circuit, following, chosen))
    coming = [circuit.free() for _ in kept]
    for index, row in enumerate(rows):
        lit, comes = (words.equal(circuit, n, words.constant(index)) for n in (number, chosen))
        for cell, value, other in zip(row, kept, coming, strict=True):
            unknown = circuit.choose(comes if next_apart else FALSE, other, circuit.free())
            stand_in(circuit, cell, circuit.choose(lit, value, unknown))
