"""The commonest way not to be decodable: two words give one line, and leave the same state.

Two copies that move in step show that in a few cycles, however wide the word is.
"""

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.signals import Signal, constant, literals, signals, some
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.shortening import polished
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.products.instance import Instance
from dkproof.runtime.processes import Job

_MOST_CYCLES = 200


def merging_runs(system: System, job: Job) -> list[list[Inputs]] | None:
    """Two traces, if a brief search finds them."""
    harness, model, circuit = system.harness, system.model, Circuit()
    copies = a, b = Instance(harness, circuit), Instance(harness, circuit)
    wires, (last, *word) = harness.wires, harness.source.fresh
    a.bind(last, constant(circuit, False))
    for literal in sorted({*model.inputs, last.literal} - {*literals(word)}):
        b.bind(shared := Signal(harness.circuit, literal), a[shared])

    differs = a[wires.port_take] & ~a.bits(wires.word).equals(b.bits(wires.word))
    parted = ~a.bits(wires.shown).equals(b.bits(wires.shown))
    parted |= a[wires.port_take] ^ b[wires.port_take]
    state = signals(harness.circuit, [model.nodes[latch >> 1] for latch, _ in model.latches])
    bad = differs.earlier() & ~parted.earlier() & ~some(circuit, (a[x] ^ b[x] for x in state))
    for copy in copies:
        copy.close(stepped=constant(circuit, True))
    pair = Model(circuit, [bad.literal])
    if (trace := abc.shortest_trace(job, pair, bad.literal, _MOST_CYCLES)) is None:
        return None
    trace = polished(job, pair, bad.literal, trace)
    return [copy.share_of(trace.cycles) for copy in copies]
