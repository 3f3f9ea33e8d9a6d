"""Under which feeds the data reaches an output at all, and when a word may then be taken."""

from collections.abc import Iterator, Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow, is_low
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, both, past, starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import messages, stacked, words_of

_HORIZONS = (160, 1280, 10240)
_KEPT, _MOST_FLAGS, _MOST_PROBED, _PROBED_CYCLES = 10, 5, 4, 160
_SLOWEST, _FEWEST_BITS = 6, 320
_CHANGES, _FEWEST_CYCLES, _FEWEST_SERIAL_CYCLES = 70, 64, 224


class Feed(NamedTuple):
    reading: Reading
    cycles: int
    """So many are enough to tell the code."""


def live(bench: Bench, groups: Sequence[Sequence[Reading]]) -> list[Feed]:
    """The settings in which other data gives other output, if no earlier one acts just the same."""
    settings = [(at, own) for group in groups for at, own in enumerate(group)]
    words = {r.width: r for _, r in settings}
    # The last lane holds one word, so that its output changes only at the design's own pace.
    texts = {w: [*(messages(w)[m] for m in (0, 1, 16)), ("01101" * w)[:w]] for w in words}
    twins = {w: stacked([words_of(own, text) for text in texts[w]]) for w, own in words.items()}
    is_named = any(map(is_flow, bench.design.inputs)) or len(groups) == 1
    for horizon in _HORIZONS if settings else ():
        traces = bench.run([Job(own, twins[own.width]) for _, own in settings], horizon)
        found, seen, kept = [], set(), dict[tuple[object, ...], int]()
        for (order, reading), trace in zip(settings, traces, strict=True):
            bench.spend(trace.cycles * 10)
            cycles, reach, behaviour = _activity(reading, trace)
            kind = (reading["in.data"], *reading.driven_by("reset"), *reading.paced)
            if cycles and (kind, behaviour) not in seen and kept.get(kind, 0) < 2 * _KEPT:
                seen.add((kind, behaviour))
                kept[kind] = kept.get(kind, 0) + 1
                found.append(
                    (
                        (
                            reading.width < 3 <= max(words)
                            and reading["in.data"] not in Meaning.DATA,
                            not is_named or order > 0,
                            -reach * (not is_named),
                            order,
                        ),
                        Feed(reading, cycles),
                    )
                )
        if any(feed.cycles < 16 * horizon for _, feed in found) or horizon >= bench.most_cycles:
            fastest = min((feed.cycles for _, feed in found), default=0)
            ranked = sorted(found, key=lambda pair: pair[0])
            return [
                feed
                for rank, feed in ranked
                if feed.cycles <= _SLOWEST * fastest or not any(rank[:2])
            ]
    return []


def _activity(reading: Reading, trace: Trace) -> tuple[int, int, bytes]:
    """The cycles that a run needs, how much of the design the data reaches, and what it does."""
    design = reading.design
    outputs = [trace.bits(pin) for pin in design.by_likeness_to_data(design.outputs)]
    moved = [bits for bits in outputs if (bits != bits[0]).any()]
    if not moved:
        return 0, 0, b""
    differs = moved[0][1:3] ^ moved[0][0]
    changes = max(1, int(np.count_nonzero(differs[:, 1:] != differs[:, :-1])) // 2)
    if differs.shape[2] == 1 and reading.width > 3:
        changes = min(changes, int(np.count_nonzero(np.diff(moved[0][3, :, 0]))) or changes)
    fewest = _FEWEST_SERIAL_CYCLES if differs.shape[2] < 4 else _FEWEST_CYCLES
    cycles = trace.cycles * _CHANGES // changes
    flags = [trace.bits(pin) for pin in design.flags]
    return (
        max(fewest, _FEWEST_BITS // reading.width, int(cycles)),
        len(moved) - len(trace.settled),
        b"".join(bits.tobytes() for bits in (*moved, *flags)),
    )


def with_takes(bench: Bench, feeds: Sequence[Feed], timed: bool) -> list[Feed]:
    """Each feed with each condition under which the design might take its word."""
    if feeds and "in.when" in feeds[0].reading.given:
        return list(feeds)
    probed = feeds[:_MOST_PROBED] if timed and bench.design.clock else []
    sampled = dict(enumerate(_sampled(bench, probed)))
    return [
        Feed(feed.reading.but({"in.when": take}), feed.cycles)
        for at, feed in enumerate(feeds)
        for take in dict.fromkeys(_takes(feed.reading, sampled.get(at)))
    ]


def _takes(reading: Reading, sampled: tuple[Trace, Mask] | None) -> Iterator[str]:
    design = reading.design
    flags = [flag for flag in design.flags if flag not in Meaning.ERROR]
    flags = [flag for flag in flags if is_flow(flag) or flag not in Meaning.DATA or len(flag) == 1]
    flags = sorted(flags, key=lambda flag: not is_flow(flag))[:_MOST_FLAGS]
    flags = flags if design.clock else [flag for flag in flags if is_flow(flag)]
    cores = ["1", *(at_level(flag, level) for flag in flags for level in (1, 0))]
    for pin in reading.paced:
        acts = at_level(pin, not (is_low(pin) or "!=" in reading.drive(pin)))
        yield from (both(acts, core) for core in cores)
        yield from ["cycle % 2 == 1"] * (not design.clock)
    yield from cores
    if sampled:
        trace, heeded = sampled
        cycles = np.flatnonzero(heeded)
        yield from _timetables(cycles.tolist(), design.is_serial)
        for core in cores[1:] if len(cycles) else ():
            # A read from a FIFO comes a cycle before its word.
            for take in starting_at(core, int(cycles[0])), starting_at(past(core, 1), 1):
                if (trace.where(take)[0, : len(heeded)] == heeded).all():
                    yield take


def _timetables(cycles: list[int], is_serial: bool) -> Iterator[str]:
    """Conditions on the cycle alone. A decoder may heed only every second bit that it is given."""
    if len(cycles) < 3:
        return
    whole = gcd(*np.diff(cycles[1:]).tolist())
    for period in [whole, whole // 2] if whole % 2 == 0 else [whole]:
        phase = f"cycle % {period} == {cycles[1] % period}" if period > 1 else "1"
        yield from (phase, starting_at(phase, cycles[0] * (cycles[0] >= period)))
    # A word that is read in place is heeded in every cycle.
    if whole == 1 and is_serial:
        yield from (f"cycle % {period} == {period - 1}" for period in (2, 4, 8, 16))
        yield "cycle % 2 == 0"


def _sampled(bench: Bench, feeds: Sequence[Feed]) -> Iterator[tuple[Trace, Mask]]:
    """The cycles whose data each feed heeds: lane n + 1 has other data in cycle n alone."""
    count = min(_PROBED_CYCLES, max((feed.cycles // 3 for feed in feeds), default=0))
    jobs = []
    for reading, _ in feeds:
        first = words_of(reading, messages(reading.width)[0])
        words = np.tile(first[np.arange(2 * count) % len(first)], (count + 1, 1, 1))
        words[np.arange(count) + 1, np.arange(count), 1:-1:2] ^= 1
        jobs.append(Job(reading, words))
    for trace in bench.run(jobs, 2 * count):
        outputs = (trace.bits(pin) for pin in bench.design.outputs)
        yield trace, np.any([(bits[1:] != bits[0]).any(axis=(1, 2)) for bits in outputs], axis=0)
