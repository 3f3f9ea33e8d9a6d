"""The comparison that keeps one word of the reference's output, in place of all that is owed.

It reads the input in the code's own timing, and so asks more than the claims do: a right design
that is ahead of that reaches a bad state.
"""

from itertools import groupby
from math import gcd

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.signals import Number
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.scoreboard import Pieces, SymbolicScoreboard
from dkproof.proofs.rtl.model.claims.skew import Comparison, Feeding, walk_for
from dkproof.proofs.rtl.model.manifest.wires import Wires


def follow_output(wires: Wires, reference: Reference, capacity: int) -> Comparison:
    circuit, feeding, walk = wires.sent.circuit, Feeding(wires), walk_for(wires, reference.plain)
    assert not reference.plain.opening
    output = walk.read(wires.word, wires.last)
    size = piece_size(output, wires.sent)
    scoreboard, sent = (
        SymbolicScoreboard(circuit, -(-capacity // size)),
        pieces_of(wires.sent, size),
    )
    fed = feeding.feed(needed=scoreboard.count < Number(circuit, sent.number))
    illegal = (feeding.waiting & walk.rejects).ever(since=wires.restart)
    clear = illegal | wires.restart
    walk.keep(fed, clear)
    come, values = pieces_of(output, size)
    arriving = Pieces([circuit.both(fed.literal, bit) for bit in come], values)
    scoreboard.watch(arriving, sent, sent.number, clear)
    return Comparison(
        illegal=illegal,
        wrong=scoreboard.underflow,
        overflow=scoreboard.overflow,
        owed=scoreboard.count > 0,
        word_owed=scoreboard.count > len(sent.values) - 1,
        advances=wires.sent.reaches(0),
        whole=(wires.ended | wires.take & wires.last) & scoreboard.left.equals(0),
        side_conditions=[changed & ~illegal for changed in scoreboard.changed],
        scoreboard=scoreboard,
    )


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
