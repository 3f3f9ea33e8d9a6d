"""A latch may hold anything in a proof, but a fault that rests on that need not be the design's."""

from collections.abc import Iterable

from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.wires import literals_of
from dkproof.runtime.errors import InputError


def require_certain(harness: Harness, run: Iterable[Inputs]) -> None:
    """Refuse the design if one of the lowering's doubts reaches the streams in this run."""
    if not (doubts := harness.lowering.doubts):
        return
    watched = literals_of(harness.wires)
    model = Model(harness.circuit, watched)

    # A value is 0, 1, or the doubt that it may come from.
    def value(literal: int) -> int:
        own = values[literal >> 1]
        return own if own > 1 else own ^ literal & 1

    state = [0] * len(model.latches)
    for inputs in run:
        values = [0, *(x if x in doubts else inputs.get(x, 0) for x in model.inputs), *state]
        for _, a, b in model.gates:
            values.append((x := value(a)) and (y := value(b)) and max(x, y))
        if (doubt := max(value(model[literal]) for literal in watched)) > 1:
            raise InputError(doubts[doubt])
        state = [value(following) for _, following in model.latches]
