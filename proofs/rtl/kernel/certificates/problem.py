"""Alarms in a circuit, and the three kinds of invariant that can show that none goes off."""

from collections.abc import Callable, Sequence

from dkproof.proofs.rtl.circuit.circuit import Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.certificates.diagrams import Diagrams, check_diagrams
from dkproof.proofs.rtl.kernel.certificates.induction import Induction, check_induction
from dkproof.proofs.rtl.kernel.certificates.regions import Region, check_regions

Invariant = Sequence[Region] | Diagrams | Induction


class Problem:
    def __init__(self, circuit: Circuit, alarms: Word, watched: Word = ()) -> None:
        """The model also holds the `watched` literals, for an invariant to speak of."""
        self.alarms, self.alarm = tuple(alarms), circuit.some(alarms)
        self.model = Model(circuit, [self.alarm, *alarms, *watched])

    def accepts(self, invariant: Invariant, seconds_left: Callable[[], float]) -> bool:
        if isinstance(invariant, Diagrams):
            return check_diagrams(self.model, self.alarms, invariant)
        if isinstance(invariant, Induction):
            return check_induction(self.model, self.alarm, invariant.cycles, seconds_left)
        return all(check_regions(self.model, self.alarm, invariant, seconds_left))
