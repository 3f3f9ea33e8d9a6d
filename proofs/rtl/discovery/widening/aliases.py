"""Conditions that are all the same at full speed. Pauses then tell which is the real one."""

from itertools import combinations

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms, internal_terms
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import (
    Condition,
    From,
    Is,
    Phase,
    pins_of,
    start_of,
    starting_at,
)
from dkproof.proofs.rtl.discovery.simulation.trace import Trace

_MOST = 10


class Aliases:
    """Of a condition, in a run. An output that `promise` names is in each, if it can be."""

    def __init__(self, trace: Trace, condition: Condition, data: str, promise: Meaning) -> None:
        self._trace, self._start, self._mask = trace, start_of(condition), trace.where(condition)
        self.flags = [term for term in flag_terms(trace, data) if self._covers(term)]
        """The outputs that are at one level whenever the condition holds."""
        self._flags = sorted(self.flags, key=lambda term: (term.pin not in promise, -term.value))
        own = starting_at(condition, 0)
        phases = [(term,) for term in own if isinstance(term, Phase)]
        singles: list[Condition] = [(term,) for term in self._flags]
        timed = [(*flag, *phase) for flag in singles for phase in phases]
        found = self._alike([*singles, own, *timed, *combinations(self._flags, 2), (), *phases])
        promised = [each for each in found if any(pin in promise for pin in pins_of(each))]
        found = promised or found
        outputs = set(trace.design.outputs)
        self.on_ports = [each for each in found if outputs.intersection(pins_of(each))][:_MOST]
        self.timed = [each for each in found if not outputs.intersection(pins_of(each))]
        self._is_promised = bool(promised)

    def inside(self) -> list[Condition]:
        inner = [term for term in internal_terms(self._trace) if self._covers(term)]
        pairs: list[Condition] = [(flag, term) for flag in self._flags[:2] for term in inner]
        if self._is_promised:
            return self._alike(pairs)[:_MOST]
        singles: list[Condition] = [(term,) for term in inner]
        return self._alike([*singles, *pairs, *combinations(inner[:16], 2)])[: 2 * _MOST]

    def _covers(self, term: Is) -> bool:
        return bool(self._trace.where((term,))[self._mask].all())

    def _alike(self, conditions: list[Condition]) -> list[Condition]:
        """Each with the late start, unless it does without."""
        found = []
        for condition in dict.fromkeys(conditions):
            for each in condition, (*condition, From(self._start)):
                if np.array_equal(self._trace.where(each), self._mask):
                    found.append(each)
                    break
        return found
