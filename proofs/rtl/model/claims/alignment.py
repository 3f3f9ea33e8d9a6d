"""The choice of a buffer between input and output, and the sizes that make a checker finite."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from dkproof.proofs.rtl.circuit.signals import constant
from dkproof.proofs.rtl.model.claims import skew
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import BadState
from dkproof.proofs.rtl.model.claims.link_scoreboard import compare_link
from dkproof.proofs.rtl.model.claims.one_word import follow_output
from dkproof.proofs.rtl.model.claims.read_back import read_back
from dkproof.proofs.rtl.model.claims.rows import by_rows
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Wires


class Buffer(StrEnum):
    NONE = auto()
    OUTPUT = auto()
    INPUT = auto()
    UNCHECKED_INPUT = auto()
    """Input counts as legal until the reference reads it, which asks more than the claims do."""
    ONE_WORD = auto()
    ROWS = auto()
    """In the code's own timing, so a right design that is ahead of it seems wrong."""


@dataclass(frozen=True)
class Sizes:
    """Guesses. One that is too small reaches a bad state of its own."""

    buffer: Buffer
    capacity: int
    waits: Mapping[BadState, int]
    """A bound below the patience is a stronger claim, and quicker to prove."""


Compare = Callable[[Wires, System, Sizes], skew.Comparison]


def compare(wires: Wires, system: System, sizes: Sizes) -> skew.Comparison:
    if not system.link and not system.requirements.judges_past_errors(system.harness.interface):
        wires = replace(wires, raised=constant(wires.sent.circuit, True))
    if system.link:
        return compare_link(wires, system, sizes.capacity if sizes.buffer is not Buffer.NONE else 0)
    reference, reader = system.reference, system.reader
    if isinstance(reference, FunctionReference):
        return reference.compare(wires, sizes.capacity)
    if reader and sizes.buffer is not Buffer.NONE:
        return read_back(wires, reader, sizes.capacity, system.word_data)
    if system.requirements.code is None:
        return skew.no_code(wires, system.acceptor, system.answer, system.harness.interface.framed)
    if reference is None or sizes.buffer is Buffer.NONE:
        return skew.no_buffer(wires, reference)
    if sizes.buffer is Buffer.ROWS and (seen := by_rows(wires, system, sizes.capacity)):
        return seen
    if sizes.buffer is Buffer.ONE_WORD:
        return follow_output(wires, reference, sizes.capacity)
    if sizes.buffer is Buffer.OUTPUT or reference.symbols:
        return skew.buffer_output(wires, reference, sizes.capacity)
    return skew.buffer_input(wires, reference, sizes.capacity, sizes.buffer is Buffer.INPUT)
