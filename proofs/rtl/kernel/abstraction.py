"""Abstraction:  every run of C is a run of A(C)  ⊢  Safe(A(C), b) implies Safe(C, b).

A may add logic that only watches, make any signal a free input, and keep one row of a memory.
Sources: Kurshan, "Computer-aided verification of coordinating processes", for free signals, and
Bjesse, "Word-level sequential memory abstraction for model checking", for memories.
"""

from collections.abc import Sequence

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.kernel.correspondence import Merge, merge
from dkproof.proofs.rtl.kernel.data import BadCertificate, Data


class MemoryAbstraction(Data, frozen=True):
    """Of a memory's rows only one keeps its value, and the others may read as anything."""

    rows: Sequence[Word]
    number: Word
    """Latches that say which row is kept."""
    next_apart: bool = False
    """Whichever row is kept next reads as one word of inputs, and not as a word of its own."""


class Abstraction(Data, frozen=True):
    nodes: Sequence[tuple[int, int] | None] = ()
    """More gates, inputs and latches. They may watch the others, and cannot affect them."""
    latches: Sequence[tuple[int, int]] = ()
    """Those of the new nodes that are latches, each with its next value."""
    freed: Word = ()
    """Gates and latches that may have any value in each cycle."""
    memory: MemoryAbstraction | None = None
    any_gaps: bool = False
    """The words at a cut may come at any time."""
    merges: Sequence[Merge] = ()


def abstracted(original: Circuit, abstraction: Abstraction) -> tuple[Circuit, list[int]]:
    """A new circuit in which the original's literals keep their numbers, and its new bad states."""
    circuit = original.fork()
    circuit.fanins += abstraction.nodes
    new = range(2 * len(original.fanins), 2 * len(circuit.fanins), 2)
    circuit.next_of |= {latch: to for latch, to in abstraction.latches if latch in new}
    parting, merged = merge(circuit, abstraction.merges)
    for literal, instead in merged.items():
        stand_in(circuit, literal, instead)
    if memory := abstraction.memory:
        _keep_one_row(circuit, memory.rows, memory.number, memory.next_apart)
    for literal in abstraction.freed:
        stand_in(circuit, literal, circuit.free())
    return circuit, parting


def stand_in(circuit: Circuit, literal: int, instead: int) -> None:
    """Whatever reads the literal gets the other's value."""
    if literal & ~1 <= circuit.first_cycle:
        raise BadCertificate("a constant, or the first cycle's flag, cannot be replaced")
    circuit.fanins[literal >> 1] = TRUE, instead ^ literal & 1
    circuit.next_of.pop(literal & ~1, None)


def _keep_one_row(circuit: Circuit, rows: Sequence[Word], number: Word, next_apart: bool) -> None:
    """With the cells' true values for its new inputs, every old signal has its true value."""
    named = [circuit.first_cycle & ~1, *number, *(cell for row in rows for cell in row)]
    if len(set(named)) < len(named) or not circuit.next_of.keys() >= set(named):
        raise BadCertificate("a memory's cells and its row number must be distinct latches")
    if any(circuit.fanins[latch >> 1] for latch in named):
        raise BadCertificate("a gate is no latch")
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
