"""Leaving a design's arithmetic out of a proof about its waits."""

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.kernel.abstraction import Abstraction
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness

_PACE, _DATA = 1, 2
"""Flags for the kinds of latches that a gate reads."""


def long_waits(system: System) -> list[BadState]:
    """Those that end by the design's control alone, though it may first send all that it holds."""
    waits = [BadState.NO_TAKE, BadState.NO_CLOSE, BadState.NO_END, BadState.NO_ERROR]
    return waits if system.requirements.decoding else [*waits, BadState.NO_SEND]


def pace_only(harness: Harness, checker: Checker) -> Abstraction:
    """Of the design it keeps the latches that the handshakes read, and of the checker the timers.

    Every other latch is free, and so is each gate that reads only those and the input's word.
    """
    wires, source, circuit = harness.wires, harness.source, checker.circuit
    paced = literals([wires.port_take, wires.port_valid, wires.port_until])
    model = Model(circuit, [*literals(checker.bad_states.values()), *paced])
    read = sources_under(model, [model[x] for x in paced], one_cycle=True)
    design = {latch & ~1 for latch in harness.lowering.latches}
    kept = {model.nodes[x >> 1] for x in read} | (harness.circuit.next_of.keys() - design)
    kept |= {bit for timer in checker.timers for bit in timer}

    kinds = {latch: _PACE if latch in kept else _DATA for latch in circuit.next_of}
    word = [circuit.first_cycle, *literals([*source.word, *source.keeps])]
    kinds |= {literal & ~1: 0 for literal in word}
    if (illegal := checker.comparison.illegal.literal) > TRUE:
        kinds[illegal & ~1] = _DATA
    for gate, a, b in ([model.nodes[x >> 1] for x in each] for each in model.gates):
        kinds.setdefault(gate, kinds.get(a, 0) | kinds.get(b, 0))
    return Abstraction(freed=sorted(node for node, kind in kinds.items() if kind == _DATA))
