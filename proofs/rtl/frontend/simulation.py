"""Running a netlist on given input, with a third value for what is undefined."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.frontend.lowering import Lowering
from dkproof.proofs.rtl.frontend.netlist import Netlist

_X = 2
_AND, _NOT = ((0, 0, 0), (0, 1, _X), (0, _X, _X)), (1, 0, _X)


class Simulation:
    def __init__(
        self,
        netlist: Netlist,
        clock: str | None,
        watched: Sequence[str],
        ties: Mapping[str, int] | None = None,
    ) -> None:
        """`ties` has the level of each input of one bit that is a constant."""
        self._circuit = circuit = Circuit()
        lowering = Lowering(netlist, circuit, clock, zero_init=False)
        lowering.connect({})
        for name, level in (ties or {}).items():
            lowering.fix(netlist.ports[name].bits, [level])
        ports = netlist.inputs.items()
        self._inputs = {name: lowering.word(port.bits) for name, port in ports if name != clock}
        self._watched = [lowering.word(netlist.signals[name].bits) for name in watched]
        lowering.close()
        self.edge = next(iter(lowering.edges), 1)
        self.gates = [(2 * node, *pair) for node, pair in enumerate(circuit.fanins) if pair]

    def run(self, rows: Iterable[Mapping[str, int]]) -> Iterator[list[str]]:
        """For each cycle's inputs, the watched signals before the clock's edge, in 0, 1 and x."""
        state = dict.fromkeys(self._circuit.next_of, 0)
        for row in rows:
            values = self._step(state, row)
            yield ["".join("01x"[values[bit]] for bit in word[::-1]) for word in self._watched]

    def cleared_by(self, row: Mapping[str, int]) -> int:
        """How many flip-flops these inputs alone define within a few cycles, as a reset does."""
        state = dict.fromkeys(self._circuit.next_of, _X) | {self._circuit.first_cycle & ~1: 1}
        for _ in range(4):
            self._step(state, row)
        return sum(value != _X for value in state.values())

    def _step(self, state: dict[int, int], row: Mapping[str, int]) -> list[int]:
        """Each literal's value in a cycle. The state moves on to the next."""
        values = [0, 1] + [_X] * (2 * len(self._circuit.fanins) - 2)
        given = {
            bit: n >> i & 1 for name, n in row.items() for i, bit in enumerate(self._inputs[name])
        }
        for literal, value in (state | given | {0: 0, 1: 1}).items():
            values[literal], values[literal ^ 1] = value, _NOT[value]
        for gate, a, b in self.gates:
            values[gate] = value = _AND[values[a]][values[b]]
            values[gate + 1] = _NOT[value]
        state.update((latch, values[to]) for latch, to in self._circuit.next_of.items())
        return values
