"""Bad states in a circuit, and the three kinds of invariant that can show that none is reached."""

from collections.abc import Callable, Sequence

from dkproof.proofs.rtl.circuit.circuit import Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, check_clauses
from dkproof.proofs.rtl.kernel.diagrams import Diagrams, check_diagrams
from dkproof.proofs.rtl.kernel.induction import Induction, check_induction

Invariant = Sequence[ClausalInvariant] | Diagrams | Induction


class Problem:
    def __init__(self, circuit: Circuit, bad_states: Word, watched: Word = ()) -> None:
        """The model also holds the `watched` literals, for an invariant to speak of."""
        self.bad_states, self.bad = tuple(bad_states), circuit.some(bad_states)
        self.model = Model(circuit, [self.bad, *bad_states, *watched])

    def accepts(self, invariant: Invariant, seconds_left: Callable[[], float]) -> bool:
        if isinstance(invariant, Diagrams):
            return check_diagrams(self.model, self.bad_states, invariant)
        if isinstance(invariant, Induction):
            return check_induction(self.model, self.bad, invariant.cycles, seconds_left)
        return all(check_clauses(self.model, self.bad, invariant, seconds_left))
