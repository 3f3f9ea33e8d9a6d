"""A model's cycles as plain gates, one after another."""

from collections.abc import Callable

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model


class Step:
    """One cycle of a model, built in a circuit from given literals for its latches and inputs."""

    def __init__(
        self, model: Model, circuit: Circuit, state: Word, given: Callable[[int], int]
    ) -> None:
        self._model, both = model, circuit.both
        self._values = values = [FALSE, *map(given, model.inputs), *state]
        for _, a, b in model.gates:
            values.append(both(values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1))
        self.following = [values[to >> 1] ^ to & 1 for _, to in model.latches]

    def __getitem__(self, literal: int) -> int:
        """What stands for a literal of the model's own circuit."""
        own = self._model[literal]
        return self._values[own >> 1] ^ own & 1
