"""The part of a circuit that some literals depend on: what is simulated, searched and checked."""

from collections.abc import Iterable, Mapping

from dkproof.proofs.rtl.kernel.logic.circuit import Circuit

Inputs = Mapping[int, int]
"""One cycle's values of free inputs, by their literals in the circuit. The others are 0."""


class Model:
    """Nodes are numbered as AIGER wants them: inputs, then latches, then gates."""

    def __init__(self, circuit: Circuit, roots: Iterable[int]) -> None:
        cone = _cone(circuit, [circuit.first_cycle, *roots])
        sources = [node for node in cone if circuit.fanins[node >> 1] is None]
        self.inputs = [node for node in sources if node not in circuit.next_of]
        latches = [node for node in sources if node in circuit.next_of]
        gates = {node: pair for node in cone if (pair := circuit.fanins[node >> 1])}
        order = [0, *self.inputs, *latches, *gates]
        self._number = {node: 2 * index for index, node in enumerate(order)}
        self.size = len(order)
        self.latches = [(self[node], self[circuit.next_of[node]]) for node in latches]
        self.gates = [(self[node], self[a], self[b]) for node, (a, b) in gates.items()]

    def __getitem__(self, literal: int) -> int:
        """This model's literal for one of the circuit's."""
        return self._number[literal & ~1] | literal & 1

    def __contains__(self, literal: int) -> bool:
        return literal > 1 and literal & ~1 in self._number

    def aiger(self, output: int) -> bytes:
        counts = (self.size - 1, len(self.inputs), len(self.latches), 1, len(self.gates))
        lines = ["aig " + " ".join(map(str, counts))]
        lines += [str(following) for _, following in self.latches] + [str(self[output]), ""]
        packed = bytearray("\n".join(lines).encode())
        for gate, a, b in self.gates:
            for delta in (gate - max(a, b), abs(a - b)):
                while delta > 0x7F:
                    packed.append(delta & 0x7F | 0x80)
                    delta >>= 7
                packed.append(delta)
        return bytes(packed)


def _cone(circuit: Circuit, roots: list[int]) -> list[int]:
    seen, pending = {0}, roots
    while pending:
        node = pending.pop() & ~1
        if node not in seen:
            seen.add(node)
            pending += circuit.fanins[node >> 1] or [circuit.next_of.get(node, 0)]
    return sorted(seen)[1:]


class Simulator:
    """Runs a model from its start."""

    def __init__(self, model: Model) -> None:
        self._model, self._values = model, [0, 1] * model.size
        self.state = bytes(len(model.latches))
        """The latches, as the next step will find them."""

    def step(self, inputs: Inputs) -> None:
        model, values = self._model, self._values
        sources = [*(inputs.get(literal, 0) for literal in model.inputs), *self.state]
        end = 2 * len(sources) + 2
        values[2:end:2] = sources
        values[3:end:2] = [value ^ 1 for value in sources]
        for gate, a, b in model.gates:
            values[gate] = value = values[a] & values[b]
            values[gate + 1] = value ^ 1
        self.state = bytes([values[following] for _, following in model.latches])

    def __getitem__(self, literal: int) -> int:
        """The value that a literal had in the last step, before the clock edge."""
        return self._values[self._model[literal]]

    def bits(self, literals: Iterable[int]) -> str:
        return "".join(["01"[self[literal]] for literal in literals])
