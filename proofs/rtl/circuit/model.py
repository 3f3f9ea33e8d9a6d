"""The part of a circuit that some literals depend on: what is simulated, searched and checked."""

from collections.abc import Iterable, Mapping

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit

Inputs = Mapping[int, int]
"""One cycle's values of free inputs, by their literals in the circuit. The others are 0."""


class CombinationalLoop(Exception):
    """A gate reads itself, which only an abstraction can bring about."""


class Model:
    """Nodes are numbered as AIGER wants them: inputs, then latches, then gates."""

    def __init__(self, circuit: Circuit, roots: Iterable[int]) -> None:
        cone = _cone(circuit, [circuit.first_cycle, *roots])
        sources = sorted(node for node in cone if circuit.fanins[node >> 1] is None)
        self.inputs = [node for node in sources if node not in circuit.next_of]
        latches = [node for node in sources if node in circuit.next_of]
        gates = {node: pair for node in cone if (pair := circuit.fanins[node >> 1])}
        order = [0, *self.inputs, *latches, *gates]
        self._number = {node: 2 * index for index, node in enumerate(order)}
        self.size = len(order)
        self.nodes = order
        """The circuit's literal for each of this model's nodes."""
        self.latches = [(self[node], self[circuit.next_of[node]]) for node in latches]
        self.gates = [(self[node], self[a], self[b]) for node, (a, b) in gates.items()]

    def __getitem__(self, literal: int) -> int:
        """This model's literal for one of the circuit's."""
        return self._number[literal & ~1] | literal & 1

    def __contains__(self, literal: int) -> bool:
        return literal > 1 and literal & ~1 in self._number

    def aiger(self, *outputs: int) -> bytes:
        counts = (self.size - 1, len(self.inputs), len(self.latches), len(outputs), len(self.gates))
        lines = ["aig " + " ".join(map(str, counts))]
        lines += [str(following) for _, following in self.latches]
        lines += [*(str(self[output]) for output in outputs), ""]
        packed = bytearray("\n".join(lines).encode())
        for gate, a, b in self.gates:
            for delta in (gate - max(a, b), abs(a - b)):
                while delta > 0x7F:
                    packed.append(delta & 0x7F | 0x80)
                    delta >>= 7
                packed.append(delta)
        return bytes(packed)


class Folded:
    """A model's gates, without those that become plain wires when some latches are constant."""

    def __init__(self, model: Model, constants: Mapping[int, int]) -> None:
        same = self._same = list(range(2 * model.size))
        for latch, value in constants.items():
            same[latch : latch + 2] = value, value ^ 1
        self._fanins: dict[int, tuple[int, int]] = {}
        for gate, a, b in model.gates:
            low, high = sorted((same[a], same[b]))
            if low > TRUE:
                self._fanins[gate] = low, high
            else:
                same[gate : gate + 2] = (high, high ^ 1) if low else (FALSE, TRUE)

    def __getitem__(self, literal: int) -> int:
        """What stands for a literal of the model."""
        return self._same[literal]

    def gates_under(self, literals: Iterable[int]) -> list[tuple[int, int, int]]:
        """Each gate comes after those that it reads."""
        found, pending = set(), [self._same[literal] for literal in literals]
        while pending:
            if (node := pending.pop() & ~1) in self._fanins and node not in found:
                found.add(node)
                pending += self._fanins[node]
        return [(gate, *self._fanins[gate]) for gate in sorted(found)]


def _cone(circuit: Circuit, roots: list[int]) -> list[int]:
    """Each gate comes after those that it reads."""
    done = {0: None}
    while roots:
        pending = [roots.pop() & ~1]
        while pending:
            node = pending[-1]
            a, b = circuit.fanins[node >> 1] or (0, 0)
            if len(pending) > len(circuit.fanins):
                raise CombinationalLoop
            if a & ~1 not in done:
                pending.append(a & ~1)
            elif b & ~1 not in done:
                pending.append(b & ~1)
            else:
                if node in circuit.next_of and node not in done:
                    roots.append(circuit.next_of[node])
                done[pending.pop()] = None
    return list(done)[1:]
