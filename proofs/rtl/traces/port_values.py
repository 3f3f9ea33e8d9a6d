"""The values at a design's ports in each cycle of a trace."""

from collections.abc import Iterator, Sequence

from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.manifest.harness import Harness

Ports = dict[str, list[int]]
"""The literals of each, the highest bit first."""


def ports_of(harness: Harness) -> Ports:
    """The inputs but the clock, and whatever the manifest reads."""
    interface, netlist = harness.interface, harness.netlist
    trees = *interface.expressions.values(), *interface.sign_off.conditions.values()
    read = {name for tree in trees for name in tree.names}
    names = [name for name in netlist.ports if name in netlist.inputs or name in read]
    found = {}
    for name in dict.fromkeys([*names, *sorted(read & netlist.signals.keys())]):
        bits = [harness.lowering.known(bit) for bit in reversed(netlist.signals[name].bits)]
        if name != interface.clock and None not in bits:
            found[name] = [bit for bit in bits if bit is not None]
    return found


def hex_values(harness: Harness, ports: Ports, trace: Sequence[Inputs]) -> Iterator[dict[str, str]]:
    simulator = Simulator(Model(harness.circuit, [bit for bits in ports.values() for bit in bits]))
    for inputs in trace:
        simulator.step(inputs)
        yield {
            name: f"{int(simulator.bits(bits), 2):0{(len(bits) + 3) // 4}X}"
            for name, bits in ports.items()
        }
