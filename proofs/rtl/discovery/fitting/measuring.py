"""The constraint that an output keeps, for a design that follows none of the classic codes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.paper.families import CHAINS, TREE
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.taps import taps
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import pins_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Trace, as_bits
from dkproof.proofs.rtl.discovery.simulation.wiring import Tap, Wiring
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint, View

_WIDEST_SWING, _MOST_PHRASES, _MOST_TREE_PHRASES = 32, 24, 12
_PATTERNS = ("111", "101", "1111", "11111")


def run_lengths(lines: list[str], view: View) -> Constraint | None:
    """None if all the runs are alike, as on a clock."""
    runs = [list(map(len, view.of(line).split("1"))) for line in lines if line]
    inner = [run for lane in runs for run in lane[1:-1]]
    if not inner:
        return None
    longest = max(max(lane[:-1], default=0) for lane in runs)
    endless = any(lane[-1] > longest for lane in runs)
    with suppress(InputError):
        return Constraint(min(inner), None if endless else longest, view)
    return None


def _swing(lines: list[str], view: View) -> int:
    widest = 0
    for line in lines:
        levels = (
            as_bits(line)
            if view is View.LEVELS
            else np.bitwise_xor.accumulate(as_bits(view.of(line)))
        )
        widest = max(widest, int(np.ptp(np.cumsum([0, *(2 * levels.astype(np.int64) - 1)]))))
    return widest


def _is_a_limit(lines: list[str], constraint: Constraint) -> bool:
    """A longest run that came only once or twice is the longest by chance."""
    longest = "0" * (constraint.k or 0)
    return sum(constraint.view.of(line).count(longest) for line in lines) > 2


def measured(lines: list[str]) -> Constraint | None:
    """The tightest constraint that all these lines keep."""
    found = [constraint for view in View if (constraint := run_lengths(lines, view))]
    found = [each for each in found if each.d or _is_a_limit(lines, each)]
    for index, constraint in enumerate(found):
        # A band that a quarter of each line already fills is no accident.
        swing = _swing(lines, constraint.view)
        early = _swing([line[: len(line) // 4] for line in lines], constraint.view)
        if swing <= min(_WIDEST_SWING, early + 2):
            found[index] = replace(constraint, swing=swing)
    found = [each for each in found if each.d or each.k is not None or each.swing]
    if not found:
        return None
    best, zeros = min(found, key=looseness), found[0]
    # A limit on ones as well as on zeros is written as a pattern.
    if best.view is View.ONES and zeros.view is View.ZEROS and not best.d:
        best = zeros
    absent = [bits for bits in _PATTERNS if not any(bits in best.view.of(line) for line in lines)]
    return replace(best, forbid=tuple(absent[:1])) if not best.d else best


def looseness(constraint: Constraint) -> tuple[bool, float]:
    spread = float("inf") if constraint.k is None else (constraint.k + 1) / (constraint.d + 1)
    return constraint.swing is None, spread


def coded_streams(trace: Trace, width: int) -> Iterator[Tap]:
    """Those that could be an encoder's line: no fewer bits than were taken, nor very many more."""
    taken = trace.taken[1].sum() * width
    for tap in taps(trace, thorough=False):
        is_line = not tap.count and tap.pin in trace.design.outputs
        if is_line and 0 < 0.6 * taken <= len(trace.streams(tap, [1])[0]) <= 12 * taken:
            yield tap if pins_of(tap.when) else _from_first_data(trace, tap)


def _from_first_data(trace: Trace, tap: Tap) -> Tap:
    words = trace.words(tap)
    differs = (words != words[0]).any(axis=(0, 2))
    return replace(tap, when=starting_at(tap.when, int(differs.argmax())))


def table_free(trace: Trace, wiring: Wiring) -> Fit | None:
    """The likeliest stream, in the order of bits that keeps the tightest constraint."""
    streams = [tap for tap in coded_streams(trace, trace.design.width(wiring.data)) if not tap.nrzi]
    fits = [
        Fit(wiring, tap, None, constraint=constraint)
        for tap in streams[:12]
        if tap.group < 2 and (constraint := measured(trace.streams(tap)))
    ]
    alike = [fit for fit in fits if replace(fit.tap, group=0) == replace(fits[0].tap, group=0)]
    if not alike or trace.design.netlist.top in Meaning.DECODER:
        return None
    return min(alike, key=lambda fit: looseness(fit.constraint or Constraint(0, None)))


def paper_codes(trace: Trace, width: int) -> Iterator[tuple[Tap, tuple[Code, ...]]]:
    """Each likely stream, with the paper's codes for the run lengths that it keeps."""
    for plain in islice(coded_streams(trace, width), 12):
        for tap in plain, replace(plain, inverted=True):
            seen = run_lengths(trace.streams(tap), View.ZEROS)
            if seen and (seen.d or seen.k is not None):
                yield replace(tap, when=starting_at(tap.when, 0)), tuple(family(seen))


def family(constraint: Constraint) -> Iterator[Code]:
    phrases = 2 if constraint.k is None else constraint.k - constraint.d + 1
    for after in [False, True][: 1 + bool(constraint.d)]:
        yield PaperCode("stuffing", constraint, 0, after)
        yield PaperCode("flipping", constraint, 1, after)
        if constraint.k is not None and phrases <= _MOST_PHRASES:
            yield from (PaperCode("sliding", constraint, j, after) for j in range(2, phrases))
            yield from (PaperCode(name, constraint, 0, after) for name in CHAINS)
        if constraint.k is not None and phrases <= _MOST_TREE_PHRASES:
            yield PaperCode(TREE, constraint, 0, after)
