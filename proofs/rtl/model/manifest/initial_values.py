"""Which initial values a design's reset leaves in place."""

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.frontend.lowering import Lowering
from dkproof.proofs.rtl.model.manifest.wires import Wires, literals_of

_RESET_CYCLES_FOLLOWED = 32
_UNKNOWN = 2


def initial_values_in_use(wires: Wires, lowering: Lowering, reset_cycles: int) -> list[str]:
    """The flip-flops whose initial value can still show, anywhere, when the reset has ended.

    The reset is simulated with those values and all inputs unknown, and each unknown value
    carries the set of the flip-flops that it may come from.
    """
    model = Model(wires.sent.circuit, literals_of(wires))
    named = {model[a & ~1]: name for a, name in lowering.initialised.items() if a in model}
    names = sorted({*named.values()})
    masks = {name: 1 << index for index, name in enumerate(names)}
    state = {a: (_UNKNOWN, masks[named[a]]) if a in named else (0, 0) for a, _ in model.latches}
    for _ in range(min(reset_cycles, _RESET_CYCLES_FOLLOWED) if names else 0):
        values = [(0, 0), *[(_UNKNOWN, 0)] * (model.size - 1)]
        for latch, value in state.items():
            values[latch >> 1] = value
        for gate, a, b in model.gates:
            (x, from_x), (y, from_y) = _value(values, a), _value(values, b)
            values[gate >> 1] = (max(x, y), from_x | from_y) if x and y else (0, 0)
        state = {latch: _value(values, following) for latch, following in model.latches}
    return [name for name in names if any(origins & masks[name] for _, origins in state.values())]


def _value(values: list[tuple[int, int]], literal: int) -> tuple[int, int]:
    value, origins = values[literal >> 1]
    return (value if value == _UNKNOWN else value ^ literal & 1), origins
