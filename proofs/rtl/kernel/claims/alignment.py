"""The choice of a buffer between input and output, and the sizes that make a checker finite."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from dkproof.proofs.rtl.kernel.claims import skew
from dkproof.proofs.rtl.kernel.claims.goals import Alarm
from dkproof.proofs.rtl.kernel.claims.read_back import read_back
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.manifest.wires import Wires


class Buffer(Enum):
    NONE = auto()
    OUTPUT = auto()
    INPUT = auto()
    UNCHECKED_INPUT = auto()
    """Input counts as legal until the reference reads it, which asks more than the claims do."""


@dataclass(frozen=True)
class Sizes:
    """Guesses. One that is too small raises an alarm of its own."""

    buffer: Buffer
    capacity: int
    waits: Mapping[Alarm, int]
    """A bound below the patience is a stronger claim, and quicker to prove."""


def compare(wires: Wires, system: System, sizes: Sizes) -> skew.Comparison:
    reference, reader = system.reference, system.reader
    if reader and sizes.buffer is not Buffer.NONE:
        return read_back(wires, reader, sizes.capacity, system.word_data)
    if reference is None or sizes.buffer is Buffer.NONE:
        return skew.no_buffer(
            wires, reference or system.acceptor, coded=system.requirements.code is not None
        )
    if sizes.buffer is Buffer.OUTPUT or reference.symbols:
        return skew.buffer_output(wires, reference, sizes.capacity)
    return skew.buffer_input(wires, reference, sizes.capacity, sizes.buffer is Buffer.INPUT)
