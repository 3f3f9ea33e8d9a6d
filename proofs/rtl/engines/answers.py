"""What a search can report, beside a proof that the kernel has made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from dkproof.proofs.rtl.circuit.model import Inputs


@dataclass(frozen=True)
class Trace:
    """Inputs that are said to reach a bad state in their last cycle."""

    cycles: Sequence[Inputs]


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
