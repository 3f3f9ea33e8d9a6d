"""The simulator of gates. It makes many runs at once: each value has a bit for each run."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.circuit.model import Folded, Model


class Simulator:
    def __init__(self, model: Model, runs: int = 1, watched: Iterable[int] | None = None) -> None:
        """Given literals of the circuit to watch, only those are sure to be readable."""
        watched = model.nodes if watched is None else watched
        self.model, self.runs, self.everyone = model, runs, (1 << runs) - 1
        roots = [*(model[literal] for literal in watched), *(to for _, to in model.latches)]
        first = model.latches[0][0]
        # Reset values and undefined starts weigh only on the first cycle.
        constants = [
            {latch: FALSE for latch, _ in model.latches},
            {x: to for x, to in model.latches if to <= TRUE},
        ]
        self._cycles = [_Cycle(model, Folded(model, known), roots) for known in constants]
        self.gates = len(self._cycles[1].gates)
        self.computed = {*range(2, first + 2 * len(model.latches), 2)} - {first}
        """The model's nodes whose `values` are kept up after the first cycle."""
        self.computed.update(gate for gate, _, _ in self._cycles[1].gates)
        self.restart()

    def restart(self) -> None:
        self.values = [0, self.everyone] * self.model.size
        self.cycle = 0
        self.state: Sequence[int] = (0,) * len(self.model.latches)
        """The latches, as the next step will find them. The first is 0 only at the start."""

    def twin(self) -> "Simulator":
        """Another like it, at the start."""
        twin = copy(self)
        twin.restart()
        return twin

    @property
    def inputs(self) -> list[int]:
        """Those that bear on the next step."""
        return list(self._cycles[self.state[0] > 0].inputs)

    def step(self, inputs: Mapping[int, int]) -> None:
        values, everyone = self.values, self.everyone
        self._now = now = self._cycles[self.state[0] > 0]
        for literal, node in now.inputs.items():
            values[node] = value = inputs.get(literal, 0)
            values[node + 1] = value ^ everyone
        first = self.model.latches[0][0]
        end = first + 2 * len(self.state)
        values[first:end:2] = self.state
        values[first + 1 : end : 2] = [value ^ everyone for value in self.state]
        for gate, a, b in now.gates:
            values[gate] = value = values[a] & values[b]
            values[gate + 1] = value ^ everyone
        self.state = tuple([values[following] for following in now.following])
        self.cycle += 1

    def __getitem__(self, literal: int) -> int:
        """The runs in which a literal of the circuit held in the last step."""
        return self.values[self._now.folded[self.model[literal]]]

    def bits(self, literals: Iterable[int]) -> str:
        """Their values in the first run."""
        return "".join(["01"[self[literal] & 1] for literal in literals])

    def read(self, literals: tuple[int, ...]) -> list[int]:
        """The same for many literals, at less cost if they are read in every step."""
        now = self._now
        if literals not in now.places:
            now.places[literals] = [now.folded[self.model[literal]] for literal in literals]
        return list(map(self.values.__getitem__, now.places[literals]))


class _Cycle:
    def __init__(self, model: Model, folded: Folded, roots: list[int]) -> None:
        self.folded, self.gates = folded, folded.gates_under(roots)
        self.places: dict[tuple[int, ...], list[int]] = {}
        self.following = [folded[to] for _, to in model.latches]
        read = {literal & ~1 for _, *pair in self.gates for literal in pair}
        read |= {folded[root] & ~1 for root in roots}
        self.inputs = {x: model[x] for x in model.inputs if model[x] in read}
