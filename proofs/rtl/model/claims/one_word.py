"""The comparison that keeps one word of the reference's output, in place of all that is owed.

It reads the input in the code's own timing, and so asks more than the claims do: a right design
that is ahead of that reaches a bad state.
"""

from dkproof.proofs.rtl.circuit.signals import Number
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.scoreboard import (
    Pieces,
    SymbolicScoreboard,
    piece_size,
    pieces_of,
)
from dkproof.proofs.rtl.model.claims.skew import Comparison, Feeding, lapses, walk_for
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
    covered = (scoreboard.count > 0) & ~(scoreboard.count < Number(circuit, sent.number))
    lapsed = lapses(wires, illegal, covered)
    clear, fed = lapsed | wires.restart, fed & ~illegal
    walk.keep(fed, clear)
    come, values = pieces_of(output, size)
    arriving = Pieces([circuit.both(fed.literal, bit) for bit in come], values)
    scoreboard.watch(arriving, sent, sent.number, clear)
    return Comparison(
        illegal=illegal,
        lapsed=lapsed,
        wrong=scoreboard.underflow,
        overflow=scoreboard.overflow,
        owed=scoreboard.count > 0,
        word_owed=scoreboard.count > len(sent.values) - 1,
        advances=wires.sent.reaches(0),
        whole=(wires.ended | wires.take & wires.last) & scoreboard.left.equals(0),
        side_conditions=[changed & ~lapsed for changed in scoreboard.changed],
        scoreboard=scoreboard,
    )
