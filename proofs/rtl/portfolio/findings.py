"""What one strategy can report to the search."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import msgspec

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.engines.interface import Trace
from dkproof.proofs.rtl.kernel.certificate import Step, Stimulus

GAVE_UP = "the search gave up, with no invariant that the kernel accepts"


@dataclass(frozen=True)
class Proof:
    """A step of a certificate, as JSON, and the goals that the search believes it to prove."""

    goals: frozenset[str]
    step: str


@dataclass(frozen=True)
class DeadEnd:
    goals: Collection[str]
    reason: str


@dataclass(frozen=True)
class Depth:
    """An engine says that these goals have no fault in so many cycles. Nothing checks that."""

    goals: Collection[str]
    cycles: int


@dataclass(frozen=True)
class Urgency:
    """A search is about to settle its goals, or no longer is, so it should come first or not."""

    urgent: bool


Finding = Trace | Proof | DeadEnd | Depth | Urgency


def as_text(step: Step) -> str:
    """The only form in which a proof leaves the search."""
    return msgspec.json.encode(step).decode()


def stimulus_of(cycles: Iterable[Inputs]) -> Stimulus:
    return [sorted(literal for literal, value in inputs.items() if value) for inputs in cycles]
