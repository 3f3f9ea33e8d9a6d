"""The choice of a buffer between input and output, and the sizes that make a checker finite."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from dkproof.proofs.rtl.kernel.cut import Cut, behind
from dkproof.proofs.rtl.model.claims import skew
from dkproof.proofs.rtl.model.claims.goals import BadState
from dkproof.proofs.rtl.model.claims.one_word import follow_output
from dkproof.proofs.rtl.model.claims.read_back import read_back
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Wires


class Buffer(Enum):
    NONE = auto()
    OUTPUT = auto()
    INPUT = auto()
    UNCHECKED_INPUT = auto()
    """Input counts as legal until the reference reads it, which asks more than the claims do."""
    ONE_WORD = auto()


@dataclass(frozen=True)
class Sizes:
    """Guesses. One that is too small reaches a bad state of its own."""

    buffer: Buffer
    capacity: int
    waits: Mapping[BadState, int]
    """A bound below the patience is a stronger claim, and quicker to prove."""
    cut: Cut | None = None
    """Where the reference reads the input, if not at the port."""


def compare(wires: Wires, system: System, sizes: Sizes) -> skew.Comparison:
    inner = partial(_buffered, system=system, sizes=sizes)
    if sizes.cut is None:
        return inner(wires)
    illegal = skew.no_buffer(wires, system.reference or system.acceptor, coded=True).illegal
    return behind(sizes.cut, system.harness, wires, illegal, inner)


def _buffered(wires: Wires, system: System, sizes: Sizes) -> skew.Comparison:
    reference, reader = system.reference, system.reader
    if reader and sizes.buffer is not Buffer.NONE:
        return read_back(wires, reader, sizes.capacity, system.word_data)
    if reference is None or sizes.buffer is Buffer.NONE:
        coded = system.requirements.code is not None
        return skew.no_buffer(wires, reference or system.acceptor, coded)
    if sizes.buffer is Buffer.ONE_WORD:
        return follow_output(wires, reference, sizes.capacity)
    if sizes.buffer is Buffer.OUTPUT or reference.symbols:
        return skew.buffer_output(wires, reference, sizes.capacity)
    return skew.buffer_input(wires, reference, sizes.capacity, sizes.buffer is Buffer.INPUT)
