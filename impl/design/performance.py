"""How well one of the paper's codes does, with ideal DTs."""

import math
from dataclasses import dataclass, field
from typing import Any

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.biases import ideal_rate, is_optimal, stream_biases
from dkproof.impl.paper.families import ONE_DT
from dkproof.runtime.library_settings import precision
from dkproof.spec.paper.capacity import capacity_of

_BITS = 96
_SURE_BITS = 20


@dataclass(frozen=True)
class Performance:
    code: str
    biases: tuple[float, ...]
    """Pr{0} of each DT, from the root of the split tree down."""
    rate: float
    efficiency: float
    """In percent. It is 100 only for an optimal code."""
    shortfall: str
    """100 − efficiency to three digits, as text, since it can be too small for a float."""
    optimal: bool
    """Decided exactly, and not from the figures."""
    j: int | None = None
    """The sliding index, for a code with one DT of that kind."""
    tree: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    """From `design`: what `nested_tree` gives."""

    @property
    def bias(self) -> float:
        """Pr{0} of the first DT."""
        return self.biases[0]

    @property
    def transformers(self) -> int:
        return len(self.biases)


def performance(code: PaperCode) -> Performance:
    optimal, bits = is_optimal(code), _BITS
    while True:
        with precision(bits):
            rate = ideal_rate(code)
            shortfall = 100 - 100 * rate / capacity_of(code.constraint)
        if optimal or shortfall.rel_accuracy_bits() > _SURE_BITS:
            break
        bits *= 3
    with precision(_BITS):
        biases = tuple(map(float, stream_biases(code)))
        efficiency = min(float(100 - shortfall), math.nextafter(100, 0))
    j = code.j if code.family in ONE_DT else None
    if optimal:
        return Performance(code.name, biases, float(rate), 100.0, "0", True, j)
    short = shortfall.str(3, radius=False)
    return Performance(code.name, biases, float(rate), efficiency, short, False, j)
