"""A run is judged for as long as every assumption has held."""

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import Signal, free, latch, signals, some


def can_hold_for_ever(holds: Signal) -> Signal:
    """All that the assumptions read is as it was in an earlier cycle, so those cycles can repeat.

    Without this, an assumption that fails after a while would end every run and pass the claims.
    """
    if not (~holds).possible:
        return holds
    circuit, model = holds.circuit, Model(holds.circuit, [holds.literal])
    saves, changed = free(circuit), []
    for bit in signals(circuit, [model.nodes[own >> 1] for own, _ in model.latches]):
        saved = latch(circuit)
        saved.becomes(saves.choose(bit, saved))
        changed.append(saved ^ bit)
    return saves.earlier() & ~some(circuit, changed)
