"""A safety problem: can any input bring a circuit from its start to a bad state?"""

from dkproof.proofs.rtl.circuit.circuit import Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model


class Problem:
    def __init__(self, circuit: Circuit, bad_states: Word, watched: Word = ()) -> None:
        """The model also holds the `watched` literals, for an invariant to speak of."""
        self.bad_states, self.bad = tuple(bad_states), circuit.some(bad_states)
        self.model = Model(circuit, [self.bad, *bad_states, *watched])
