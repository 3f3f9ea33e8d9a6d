"""What `decodable` and `round-trip` are built of."""

from collections.abc import Sequence
from functools import cached_property

from dkproof.proofs.rtl.circuit.bit_queue import Bits, Gearbox
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import Signal, constant, literals
from dkproof.proofs.rtl.model.claims.scoreboard import (
    Pieces,
    SymbolicScoreboard,
    piece_size,
    pieces_of,
)


class Product:
    """A circuit around a design or two. Its goal holds if none of its bad states can be reached."""

    goal: str
    circuit: Circuit
    bad_states: Sequence[Signal]
    cover: Signal
    """There is something to judge."""
    vacuous = "the design never sends a bit"
    """What it means if the cover is out of reach."""
    overflow: Signal
    """Part of a bad state: a size was too small."""

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.circuit, literals(self.bad_states))


class Pipeline(Product):
    """An encoder whose line is decoded again. Its first bad state is of timing, others of data."""

    line: Bits
    gearbox: Gearbox
    data: SymbolicScoreboard

    @cached_property
    def problem(self) -> Problem:
        """Diagrams have a set for each bad state. The first, which the rest assume, needs none."""
        watched = [self.data.following.literal, *self.data.ahead.word]
        return Problem(self.circuit, [FALSE, *literals(self.bad_states)], watched)


def follow(given: Bits, returned: Bits, capacity: int, clear: Signal) -> SymbolicScoreboard:
    """Compare what is given back with what was given. At most `capacity` bits may be between."""
    size, circuit = piece_size(given, returned), clear.circuit
    scoreboard, leaving = (
        SymbolicScoreboard(circuit, -(-capacity // size)),
        pieces_of(returned, size),
    )
    scoreboard.watch(pieces_of(given, size), leaving, leaving.number, clear)
    return scoreboard


def follow_frames(
    given: Bits, returned: Bits, ends: tuple[Signal, Signal], capacity: int
) -> SymbolicScoreboard:
    """The same, where the end of a frame is one more piece, behind its data."""
    size, circuit = piece_size(given, returned), given.circuit

    def with_end(bits: Bits, end: Signal) -> Pieces:
        longer = bits + Bits.literally(circuit, "0" * size).only_if(end)
        number, values = pieces_of(longer, size)
        marks = (longer.reaches(at) & ~bits.reaches(at) for at in range(0, len(longer), size))
        return Pieces(
            number, [[*value, x.literal] for value, x in zip(values, marks, strict=False)]
        )

    scoreboard = SymbolicScoreboard(circuit, -(-capacity // size))
    leaving = with_end(returned, ends[1])
    scoreboard.watch(with_end(given, ends[0]), leaving, leaving.number, constant(circuit, False))
    return scoreboard
