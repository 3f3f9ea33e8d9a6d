"""Conditions that are all the same at full speed. Pauses then tell which is the real one."""

from itertools import combinations

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import is_low
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms, internal_terms
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import both, start_of, starting_at, terms, uses
from dkproof.proofs.rtl.discovery.simulation.trace import Trace

_MOST = 8


def covering(reading: Reading, trace: Trace, condition: str) -> list[str]:
    """The outputs that are at one level whenever the condition holds."""
    flags = flag_terms(reading.design, *reading.reads("out.data")[:1])
    return [flag for flag in flags if trace.where(flag)[trace.where(condition)].all()]


def aliases(reading: Reading, trace: Trace, key: str, inside: bool = False) -> list[str]:
    """Of `in.when` or `out.when`: on the ports and the clock, or else inside the design."""
    condition = reading[key]
    if key in reading.given:
        return [condition] * (not inside)
    flags, mask = covering(reading, trace, condition), trace.where(condition)
    own = starting_at(condition, 0)
    phases = [term for term in terms(own) if uses(term, "cycle")]
    options = [own, *flags, *(both(flag, phase) for flag in flags for phase in phases), *phases]
    options += ["1", *(both(*pair) for pair in combinations(flags, 2))]
    if inside:
        inner = [
            term for term in internal_terms(reading.design, trace) if trace.where(term)[mask].all()
        ]
        options = [both(flag, term) for flag in ("1", *flags[:2]) for term in inner]
        options += [both(*pair) for pair in combinations(inner[:16], 2)]
    found = []
    for option in dict.fromkeys(options):
        started = option, starting_at(option, start_of(condition))
        found += [each for each in started if np.array_equal(trace.where(each), mask)][:1]
    found.sort(key=lambda each: each[0] == "!" and not is_low(each))
    return found[: _MOST * (1 + inside)]
