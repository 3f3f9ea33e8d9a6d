"""The full test of a reading: many messages at full speed, each compared with the code."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import mean

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.intake import Feed
from dkproof.proofs.rtl.discovery.fitting.screening import WINDOW, samples, windows
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    UNIFORM,
    Coder,
    expected,
    fill_of,
    frame_of,
    messages,
    shortest,
    traffic,
    with_symbols,
)

_FEWEST_BITS, _LONGEST_HEADER, _SHORTEST_BLOCK = 16, 1024, 4
_WORK_A_FIT = 30_000


@dataclass(frozen=True, eq=False)
class Fit:
    reading: Reading
    trace: Trace
    sent: list[str]
    wanted: list[str]
    exact: float
    """The share of messages of which every bit was right."""
    coverage: float
    """The share of short stretches that were right, on uniform data."""

    @property
    def feed(self) -> Feed:
        return Feed(self.reading, self.trace.cycles)

    @property
    def latency(self) -> int:
        """The most cycles from the take of a word to the last bit that it settles."""
        reading, trace, waits = self.reading, self.trace, [1]
        for lane, data in enumerate(messages(reading.width)):
            rows = list(Coder.of(reading).rows(shortest(frame_of(reading)[0]) + data))
            ends = np.cumsum(
                [(len(word) * (word[0] != "<"), len(row.output)) for word, row in rows], 0
            )
            ends[:, 0] -= sum(len(item) for item in frame_of(reading)[0] if item[0] != "<")
            given, owed = ends[ends[:, 0] > 0].T[:: -1 if reading.decoding else 1]
            takes, sends = map(
                np.flatnonzero, (trace.taken[lane], trace.where(reading.sends)[lane])
            )
            words = (given - 1) // reading.width, (owed - 1) * len(sends) // len(self.sent[lane])
            seen = (words[0] < len(takes)) & (words[1] < len(sends))
            waits += (sends[words[1][seen]] - takes[words[0][seen]]).tolist()
        return max(waits)

    @property
    def right_bits(self) -> list[int]:
        return list(map(first_difference, self.sent, self.wanted))


def agrees(sent: str, wanted: str) -> bool:
    """Either may be the longer, since a run ends where it does."""
    length = min(len(sent), len(wanted))
    return length >= _FEWEST_BITS and sent[:length] == wanted[:length]


def first_difference(sent: str, wanted: str) -> int:
    length = min(len(sent), len(wanted))
    return length - (int(sent[:length] or "0", 2) ^ int(wanted[:length] or "0", 2)).bit_length()


def tested(bench: Bench, feeds: Sequence[Feed]) -> list[Fit]:
    jobs = [Job(reading, traffic(reading)) for reading, _ in feeds]
    traces = bench.run(jobs, max((feed.cycles for feed in feeds), default=0))
    bench.spend(_WORK_A_FIT * len(jobs))
    return [_aligned(scored(job.reading, trace)) for job, trace in zip(jobs, traces, strict=True)]


def scored(reading: Reading, trace: Trace) -> Fit:
    sent = trace.streams(reading)
    wanted = [expected(reading, data) for data in messages(reading.width)]
    if reading["fill"] or re.search("[+*]", reading["frame"]):
        wanted = [
            _with_choices(reading, *lane)
            for lane in zip(sent, wanted, messages(reading.width), strict=True)
        ]
    exact = mean(map(agrees, sent, wanted))
    if exact == 1:
        return Fit(reading, trace, sent, wanted, 1, 1)
    found = [(samples(sent[lane]), windows(wanted[lane])) for lane in UNIFORM]
    stretches = mean(len(own & right) / max(len(own), 3) for own, right in found)
    return Fit(reading, trace, sent, wanted, exact, max(stretches, _right_blocks(reading, sent)))


def _with_choices(reading: Reading, sent: str, wanted: str, data: str) -> str:
    items = [*frame_of(reading)[0], data]
    is_right = (
        not reading.decoding and Coder.of(reading).rest(sent, items, fill_of(reading)) is not None
    )
    return sent if is_right else wanted


def _right_blocks(reading: Reading, sent: list[str]) -> float:
    """The share of codewords that are their data's in some state, so a wrong disparity is near."""
    rows = Coder.of(reading).code.transducer.rows
    size, length = next((len(word), len(row.output)) for word, row in rows[0].items())
    if reading.decoding or size < _SHORTEST_BLOCK or len(rows[0]) != 2**size:
        return 0
    data, shares = messages(reading.width), []
    for lane in UNIFORM:
        places = range(min(len(sent[lane]) // length, 32))
        pairs = [
            (data[lane][at * size :][:size], sent[lane][at * length :][:length]) for at in places
        ]
        shares += [
            any(word in own and own[word].output == bits for own in rows) for word, bits in pairs
        ]
    return 0.9 * mean(shares or [0])


def _aligned(fit: Fit) -> Fit:
    """With what comes before the data accounted for, as a preamble or as a latency."""
    lead = 0 if fit.exact == 1 else _lead(fit)
    if not lead:
        return fit
    options = [scored(reading, fit.trace) for reading in _accounts(fit, lead)]
    best = max(options, key=lambda each: (each.exact, each.coverage))
    # An early fault that adds a bit looks like a late start, until the first bits are compared.
    return fit if best.exact < 1 and sum(fit.right_bits) > sum(best.right_bits) else best


def _lead(fit: Fit) -> int:
    offsets = Counter[int]()
    for lane in UNIFORM:
        sent, wanted = fit.sent[lane], fit.wanted[lane]
        places = ((sent.find(wanted[at : at + WINDOW]), at) for at in range(0, 128, 10))
        offsets.update([found - at for found, at in places if found >= 0][:1])
    return max(0, offsets.most_common(1)[0][0]) if offsets else 0


def _accounts(fit: Fit, lead: int) -> Iterator[Reading]:
    """The first judges most."""
    reading, width = fit.reading, fit.trace.bits(fit.reading["out.data"]).shape[2]
    head, lanes = Counter(bits[:lead] for bits in fit.sent).most_common(1)[0]
    is_open = not reading.decoding and "frame" not in reading.given
    if is_open and lead <= _LONGEST_HEADER and 2 * lanes > len(fit.sent):
        options = ((skipped, _framed(reading, head[skipped:])) for skipped in range(0, lead, width))
        for skipped, framed in options:
            if framed:
                yield _skipping(framed, fit.trace, skipped // width)
                break
    yield _skipping(reading, fit.trace, lead // width)


def _skipping(reading: Reading, trace: Trace, words: int) -> Reading:
    if not words:
        return reading
    cycles = [np.flatnonzero(lane) for lane in trace.where(reading["out.when"])]
    starts = Counter(int(lane[words - 1]) + 1 for lane in cycles if len(lane) >= words)
    start = starts.most_common(1)[0][0] if starts else 0
    return reading.but({"out.when": starting_at(reading["out.when"], start)})


def _framed(reading: Reading, head: str) -> Reading | None:
    """A stray bit or two is a fault, and one word over and over is an empty pipeline."""
    flagged = bool(reading.reads("out.when"))
    for coded in reading.but({"start": None}), with_symbols(reading).but({"start": None}):
        coder = Coder.of(coded)
        if not (items := coder.parsed(head)):
            continue
        bits = "".join(item for item in items if item[0] != "<")
        varied = len({word for word, _ in coder.rows("".join(items))}) > 1
        is_whole = (
            len(bits) % 8 == 0
            if len(items) > 1 or not bits
            else len(bits) % 4 == 0 or len(bits) > 8
        )
        # An unflagged head is a preamble only if the design holds its input off meanwhile.
        waits = flagged or reading["in.when"] != "1"
        if is_whole and waits and (varied or (flagged and (not bits or len(bits) >= 8))):
            return coded.but({"frame": " ".join([*items, "DATA"])})
    return None
