"""The constraint that an output keeps, for a design that follows none of the classic codes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.paper.families import CHAINS, TREE
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.proofs.rtl.discovery.fitting.intake import Feed
from dkproof.proofs.rtl.discovery.fitting.merit import oddities
from dkproof.proofs.rtl.discovery.fitting.taps import taps
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import as_bits, traffic
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint, View

_WIDEST_SWING, _MOST_PHRASES, _MOST_TREE_PHRASES = 32, 24, 12
_PATTERNS = ("111", "101", "1111", "11111")
_MOST_STREAMS, _MOST_FAMILIES = 12, 6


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


def _lines(bench: Bench, feeds: Sequence[Feed]) -> Iterator[tuple[Reading, Trace]]:
    """The streams that could be an encoder's line."""
    jobs = [Job(own := reading.but({"role": "encoder"}), traffic(own)) for reading, _ in feeds]
    traces = bench.run(jobs, max((feed.cycles for feed in feeds), default=0))
    for job, trace in zip(jobs, traces, strict=True):
        plain = (tap for tap in taps(job.reading, trace, False) if not tap["out.count"])
        for tap in islice((t for t in plain if t["out.data"] in t.design.outputs), _MOST_STREAMS):
            bench.spend(100 * trace.cycles)
            words = trace.bits(tap["out.data"])
            first = (
                0 if tap.reads("out.when") else int((words != words[0]).any(axis=(0, 2)).argmax())
            )
            yield tap.but({"out.when": starting_at(tap["out.when"], first)}), trace


def table_free(bench: Bench, feeds: Sequence[Feed]) -> tuple[Reading, Trace, Constraint] | None:
    """The likeliest stream, in the order of bits that keeps the tightest constraint."""
    lines = () if bench.design.top in Meaning.DECODER else _lines(bench, feeds)
    found = [(tap, trace, kept) for tap, trace in lines if (kept := measured(trace.streams(tap)))]
    return min(
        found,
        key=lambda line: (oddities(line[0].but({"out.order": None})), looseness(line[2])),
        default=None,
    )


def paper_codes(bench: Bench, feeds: Sequence[Feed]) -> Iterator[tuple[Feed, tuple[str, ...]]]:
    """Feeds, each with the paper's codes for the run lengths that one of its streams keeps."""
    found: dict[tuple[Constraint, str], tuple[float, Feed]] = {}
    for tap, trace in _lines(bench, feeds):
        lines = trace.streams(tap)
        seen = run_lengths(lines, View.ZEROS)
        if seen and (seen.d or (seen.k is not None and _is_a_limit(lines, seen))):
            bare = tap.but(dict.fromkeys(("out.data", "out.when", "out.order")))
            found.setdefault((seen, repr(bare.keys)), (oddities(tap), Feed(bare, trace.cycles)))
    ranked = sorted(found.items(), key=lambda pair: (not pair[0][0].d, pair[1][0]))
    for (seen, _), (_, feed) in ranked[:_MOST_FAMILIES]:
        yield feed, tuple(code.name for code in family(seen))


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
