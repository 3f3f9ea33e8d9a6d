"""Register correspondence: latches that are equal may be read as one.

    g → a = b at the start,  Safe(C[a := g ? b : a], bad ∨ g' ∧ a' ≠ b')  ⊢  Safe(C, bad)

A prime marks a latch's next value. Each cycle assumes only what the one before it has shown. Once a
design's register and the reference's are one, both can be freed, and no engine need list their
values. Source: Mony, Baumgartner, Paruthi and Kanzelman, "Exploiting suspected redundancy without
proving it".
"""

from collections.abc import Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import TRUE, Circuit
from dkproof.proofs.rtl.kernel.data import BadCertificate


class Merge(NamedTuple):
    """Each is a literal of a latch. The last two may be constants."""

    latch: int
    equal_to: int
    guard: int
    """They are equal in the cycles in which this holds."""


def merge(circuit: Circuit, merges: Sequence[Merge]) -> tuple[list[int], dict[int, int]]:
    """The bad states that the merges add, and what is to be read in place of each latch.

    A merged latch is dropped, so where its guard is false it reads as anything.
    """

    def following(literal: int) -> int:
        if literal <= TRUE:
            return literal
        if literal & ~1 not in circuit.next_of or circuit.fanins[literal >> 1]:
            raise BadCertificate("only latches can be merged")
        return circuit.next_of[literal & ~1] ^ literal & 1

    # Every latch starts at 0, so a literal is true at the start if it is odd.
    if any(guard & (a ^ b) & 1 for a, b, guard in merges):
        raise BadCertificate("merged latches must start equal")
    parting = [
        circuit.both(following(guard), circuit.differ(following(a), following(b)))
        for a, b, guard in merges
    ]
    return parting, {a: circuit.choose(guard, b, circuit.free()) for a, b, guard in merges}
