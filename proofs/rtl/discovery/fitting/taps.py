"""Ways to read a stream of bits off the outputs of one run, the plainest first."""

from collections.abc import Iterator
from itertools import combinations, product
from math import gcd

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow, is_low
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, both, past, period_of
from dkproof.proofs.rtl.discovery.simulation.trace import Trace

_MOST_PINS, _MOST_FLAGS, _MOST_PHASES = 4, 8, 4
_FEWEST_BITS = 40
_RATES = {True: (0.15, 1.1), False: (0.6, 12)}
"""Bits sent for each bit taken, by a decoder and by an encoder."""


def flag_terms(design: Design, besides: str = "") -> list[str]:
    """Each output of one bit at each level, with what is named like a valid first."""
    flags = [flag for flag in design.flags if flag != besides and flag not in Meaning.ERROR]
    flags.sort(key=lambda flag: (flag not in Meaning.VALID, not is_flow(flag)))
    levels = ((flag, level != is_low(flag)) for level in (1, 0) for flag in flags[:_MOST_FLAGS])
    return [at_level(*pair) for pair in levels]


def internal_terms(design: Design, trace: Trace) -> Iterator[str]:
    """States, and the values that counters keep coming back to."""
    for name, width in design.internals.items():
        if width == 1:
            yield from (name, f"!{name}")
            continue
        seen = np.unique(trace.numbers(name)[:4]).tolist()
        for value, sign in product(seen if width <= 4 else [*seen[:2], seen[-1]], ("==", "!=")):
            yield f"{name} {sign} {value}"


def groupings(width: int) -> list[int]:
    """Besides either end, a wide port may begin with its lowest nibble, byte or codeword."""
    return [size for size in (4, 5, 8, 10) if size < width and width % size == 0]


def taps(reading: Reading, trace: Trace, thorough: bool) -> Iterator[Reading]:
    """Only a thorough search looks inside the design, or for a strobe beside its word."""
    design, (least, most) = reading.design, _RATES[reading.decoding]
    pins = [pin for pin in design.by_likeness_to_data(design.outputs) if _has_data(trace, pin)]
    pins = [pin for pin in pins if pin not in Meaning.ERROR or pin in Meaning.DATA][:_MOST_PINS]
    pins = [pin for pin in pins if design.width(pin) > 1 or design.is_serial or pin in Meaning.DATA]
    # A destuffer may have no port for its data, and only say which bits of its input to keep.
    if reading.decoding and reading.width == 1 and design.is_serial:
        is_bare = not any(
            pin in Meaning.DATA and pin not in Meaning.VALID for pin in design.outputs
        )
        pins += [reading["in.data"]] * (is_bare and reading["in.data"] in design.wires)
    taken = int(trace.taken.sum(axis=1).max()) * reading.width
    for pin in [reading["out.data"]] if "out.data" in reading.given else pins:
        width, seen = trace.bits(pin).shape[2], set[bytes]()
        counts = [other for other in pins if 1 < design.width(other) < width][:2]
        given = [reading["out.when"]] if "out.when" in reading.given else None
        for when in given or _whens(reading, trace, pin, thorough):
            sent = trace.where(when)
            bits = int(sent.sum(axis=1).max()) * width
            fits = max(_FEWEST_BITS, least * taken) <= bits and (bits <= most * taken or counts)
            if fits and (key := sent.tobytes()) not in seen:
                seen.add(key)
                timed = reading.but({"out.data": pin, "out.when": when})
                yield from _forms(timed, trace, width, counts)


def _forms(reading: Reading, trace: Trace, width: int, counts: list[str]) -> Iterator[Reading]:
    pin, when = reading["out.data"], reading["out.when"]
    for order, count in product(["msb", "lsb"] if width > 1 else [None], [None, *counts]):
        yield reading.but({"out.order": order, "out.count": count})
    for size in groupings(width) if pin in reading.design.wires else ():
        parts = (reading.design.part(pin, low, size) for low in range(0, width, size))
        yield reading.but({"out.data": "{" + ", ".join(parts) + "}", "out.order": "msb"})
    if width == 1 and not reading.decoding and "out.data" not in reading.given:
        # NRZI: the level of the bit before is a bit's time back, or was held until now.
        for delay in dict.fromkeys([period_of(when) or 1, 1]):
            yield reading.but({"out.data": f"{pin} != {past(pin, delay)}"})


def inverted(text: str, width: int) -> str:
    if " != past(" in text:
        return text.replace(" != ", " == ")
    return at_level(text, 0) if width == 1 else f"~{text}"


def _has_data(trace: Trace, pin: str) -> bool:
    return bool((trace.bits(pin) != trace.bits(pin)[0]).any())


def _whens(reading: Reading, trace: Trace, pin: str, thorough: bool) -> Iterator[str]:
    flags, phases = flag_terms(reading.design, pin), _phases(trace, pin)
    shares = {flag: trace.where(flag).mean() for flag in flags}
    # One that is high half the time, and follows the data, is a second wire of the line.
    strobes = [flag for flag in flags if not (0.3 < shares[flag] < 0.7 and _has_data(trace, flag))]
    strobes += [flag for flag in flags if flag in Meaning.VALID]
    levels = [flag for flag in strobes if shares[flag] > 0.5]
    if reading.decoding:
        # One that never moves on a legal line may flag an illegal one, and is then no gap.
        yield "1"
    yield from (flag for flag in strobes if flag not in levels)
    yield from (both(flag, phase) for flag in ("1", *levels) for phase in phases)
    yield from (*(flag for flag in levels if shares[flag] < 1), "1", *flags)
    yield from (both(*pair) for pair in combinations(strobes, 2))
    ticks = [past(tick, delay) for tick in reading.paced for delay in (0, 1, 2)]
    yield from (both(flag, tick) for tick in ticks for flag in ("1", *strobes))
    if thorough:
        yield from (past(flag, n) for flag in flags if flag not in Meaning.VALID for n in (1, 2))
        inner = list(internal_terms(reading.design, trace))
        yield from (both(flag, term) for flag in ("1", *levels[:2]) for term in inner)


def _phases(trace: Trace, pin: str) -> list[str]:
    """If the pin changes only at some places in a period, the cycles just after each."""
    bits = trace.bits(pin)[:12]
    changes = (bits[:, 1:] != bits[:, :-1]).any(axis=2)
    # The first change may be the line's start.
    changes &= np.cumsum(changes, axis=1) > 1
    kinds = [changes] if bits.shape[2] > 1 else [changes & (bits[:, 1:, 0] == up) for up in (1, 0)]
    edges = [np.flatnonzero(kind.any(axis=0)) + 1 for kind in kinds]
    either = gcd(*np.diff(np.flatnonzero(changes.any(axis=0))).tolist())
    pulses = gcd(*(gap for cycles in edges for gap in np.diff(cycles).tolist()))
    periods = [period for period in dict.fromkeys([pulses, either]) if period > 1]
    found = (f"cycle % {n} == {cycles[0] % n}" for n in periods for cycles in edges if len(cycles))
    return [*dict.fromkeys(found)][:_MOST_PHASES]
