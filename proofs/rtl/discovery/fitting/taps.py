"""Ways to read a stream of bits off the outputs of one run, the plainest first."""

from collections.abc import Iterator
from itertools import combinations, product
from math import gcd

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.intake import data_pins
from dkproof.proofs.rtl.discovery.names import Meaning, is_flow
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Is, Phase, Term
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import Tap, groupings

_MOST_PINS, _MOST_FLAGS, _MOST_PHASES = 5, 8, 4
_FEWEST_BITS = 40


def flag_terms(trace: Trace, besides: str = "") -> list[Is]:
    """Each output of one bit at each level, with what is named like a valid first."""
    flags = [flag for flag in trace.design.flags if flag != besides]
    flags.sort(key=lambda flag: (flag not in Meaning.VALID, not is_flow(flag)))
    return [Is(flag, value) for flag in flags[:_MOST_FLAGS] for value in (1, 0)]


def internal_terms(trace: Trace) -> Iterator[Is]:
    """States, and the values that counters keep coming back to."""
    for pin in trace.design.internals:
        if (width := trace.design.width(pin)) == 1:
            yield from (Is(pin, 1), Is(pin, 0))
            continue
        seen = np.unique(trace.values(pin)[:4]).tolist()
        for value, equal in product(seen if width <= 4 else [*seen[:2], seen[-1]], (True, False)):
            yield Is(pin, value, equal=equal, wide=True)


def taps(trace: Trace, thorough: bool) -> Iterator[Tap]:
    """Only a thorough search looks inside the design, or for a strobe beside its word."""
    design = trace.design
    pins = [pin for pin in data_pins(design, design.outputs) if _has_data(trace, pin)]
    for pin in [*pins[:_MOST_PINS], *_bypass(trace)]:
        width, seen = design.width(pin), set[bytes]()
        counts = [other for other in pins if 1 < design.width(other) < width]
        for when in _whens(trace, pin, thorough):
            sent = trace.where(when)
            key = np.packbits(sent).tobytes()
            if key in seen or sent.sum(axis=1).max() * width < _FEWEST_BITS:
                continue
            seen.add(key)
            for group, count in product(groupings(width), ["", *counts[:2]]):
                yield Tap(pin, when, group, count=count)
            for delay in _bit_times(trace, when) if width == 1 else ():
                yield Tap(pin, when, nrzi=delay)


def _bypass(trace: Trace) -> list[str]:
    """A destuffer may have no port for its data, and only say which bits of its input to keep."""
    design = trace.design
    if any(design.width(pin) > 1 or pin in Meaning.DATA for pin in design.outputs):
        return []

    def changes(pin: str) -> int:
        return int(np.count_nonzero(np.diff(trace.planes(pin)[0])))

    data = max(design.inputs, key=changes)
    has_only_flags = all(2 * changes(pin) < changes(data) for pin in design.outputs)
    return [data] if has_only_flags and design.width(data) == 1 else []


def _has_data(trace: Trace, pin: str) -> bool:
    return any((plane != plane[0]).any() for plane in trace.planes(pin))


def _whens(trace: Trace, pin: str, thorough: bool) -> Iterator[Condition]:
    terms, phases = flag_terms(trace, pin), list(_phases(trace, pin))
    flags: list[tuple[Is, ...]] = [*((term,) for term in terms), ()]
    levels = [flag for flag in flags[:-1] if _is_level(trace, flag)]
    yield from (
        flag for flag in flags[:-1] if flag not in levels and not _has_data_rate(trace, flag[0])
    )
    yield from ((phase,) for phase in phases)
    yield from ((flag[0], phase) for flag in levels for phase in phases)
    yield from sorted(flags, key=lambda flag: (not flag or not flag[0].value, bool(flag)))
    strobes = [term for term in terms if not _has_data_rate(trace, term)]
    yield from combinations(strobes, 2)
    if thorough:
        late = [Is(term.pin, term.value, delay) for term in terms for delay in (1, 2)]
        yield from ((term,) for term in late if term.pin not in Meaning.STREAM_VALID)
        inner: list[Term] = list(internal_terms(trace))
        yield from ((term,) for term in inner)
        yield from ((flag[0], term) for flag in levels[:2] for term in inner)


def _is_level(trace: Trace, flag: Condition) -> bool:
    """It is high for most of a run at full speed, as `busy` or an output enable is."""
    return bool(trace.where(flag).mean() > 0.6)


def _has_data_rate(trace: Trace, term: Is) -> bool:
    """It looks like a second wire of data, which is no strobe."""
    return _has_data(trace, term.pin) and 0.3 < trace.where((term,))[1:12].mean() < 0.7


def _phases(trace: Trace, pin: str) -> Iterator[Phase]:
    """If the pin changes only at some places in a period, the cycles just after each."""
    planes = [plane[:12] for plane in trace.planes(pin)]
    changes = np.any([plane[:, 1:] != plane[:, :-1] for plane in planes], axis=0)
    kinds = [changes] if len(planes) > 1 else [changes & (planes[0][:, 1:] == up) for up in (1, 0)]
    # The first change may be the line's start.
    times = [[np.flatnonzero(lane)[1:] + 1 for lane in kind] for kind in kinds]
    edges = [np.unique(np.concatenate(lanes)) for lanes in times]
    both = gcd(*np.diff(np.unique(np.concatenate(edges))).tolist())
    pulses = gcd(*(gap for cycles in edges for gap in np.diff(cycles).tolist()))
    for period in dict.fromkeys([pulses, both]):
        if period > 1:
            phases = dict.fromkeys(int(cycles[0]) % period for cycles in edges if len(cycles))
            yield from (Phase(period, phase) for phase in list(phases)[:_MOST_PHASES])


def _bit_times(trace: Trace, when: Condition) -> list[int]:
    """How far back the level of the bit before may be."""
    periods = [term.period for term in when if isinstance(term, Phase)]
    gaps = np.diff(np.flatnonzero(trace.where(when)[0]))
    return periods or list(dict.fromkeys([1, int(gaps.min()) if len(gaps) else 1]))
