"""The test of every wider reading: under pauses and noise, it must send what it sent without."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.fits import Fit, agrees, first_difference
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job, Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    Coder,
    expected,
    fill_of,
    frame_of,
    messages,
    traffic,
)

LONG, _SHORT, _MANY = range(10), range(10, 14), range(14, 24)
"""The lanes with one long pause, with one short one, and with many."""
ASLEEP, STOPPED = range(24, 27), range(27, 31)
"""In these the pin rests for ever, from the start or from later on. They have no score."""
MESSAGES = [*range(5), *range(12, 24), *range(5, 12), *range(1, 8)]
"""The message in each lane."""
SOME = 0.15
"""A job that works in this share of the lanes is no accident."""


class Score(NamedTuple):
    overall: float
    long: float


class Outcome(NamedTuple):
    reading: Reading
    score: Score
    trace: Trace

    @property
    def is_perfect(self) -> bool:
        return self.score.overall == 1


class Trials:
    def __init__(self, bench: Bench, fit: Fit) -> None:
        self.bench, self.design, self.fit, self.base = bench, bench.design, fit, fit.trace
        reading = fit.reading
        sends = np.flatnonzero(self.base.where(reading.sends)[1])
        takes = np.flatnonzero(self.base.taken[1])
        late = takes[len(takes) // 2 :]
        self.pace = -(-int(late[-1] - late[0]) // (len(late) - 1)) if len(late) > 1 else 1
        """Cycles for each word."""
        self.out_width = self.base.bits(reading["out.data"]).shape[2]
        first = min(first_difference(*fit.sent[1:3]) // self.out_width, len(sends) - 1)
        self.settled = int(max([*sends[first : first + 1], *takes[:1]], default=0)) + 1
        """By this cycle, data is going in and coming out."""
        self._span, self._long = max(24, 3 * self.pace), 8 + 3 * self.pace
        spacing = self.base.cycles // max(1, len(sends))
        self.tail = max(24, self.pace * max(4, 32 // reading.width), 4 * spacing) + self.settled
        self._resumed = self.settled + self._span + 2 * self._long
        self.cycles = self._resumed + self.tail
        self.words = traffic(reading, MESSAGES)

    def run(self, readings: Sequence[Reading], stir: Stir, longer: int = 0) -> list[Trace]:
        jobs = [Job(reading, self.words) for reading in readings]
        # A frame that may begin at any time begins at once.
        calm = np.zeros((len(MESSAGES), self.cycles + longer), np.bool_)
        stir = replace(
            stir, rests=dict.fromkeys(readings[0].driven_by("more"), calm) | {**stir.rests}
        )
        return self.bench.run(jobs, self.cycles + longer, stir)

    def restless(self, pin: str, chosen: Sequence[int], lanes: int, cycles: int) -> Mask:
        """Pauses of every length, for these lanes."""
        random = np.random.default_rng(self.design.inputs.index(pin))
        rests = np.zeros((lanes, cycles), np.bool_)
        for lane in chosen:
            length = (1, 2, self.pace + 1)[lane % 3]
            rests[lane] = np.repeat(random.random(cycles // length + 1) < 0.3, length)[:cycles]
        return rests

    def pausing(self, pins: Sequence[str], focus: str = "", inside: bool = False) -> Stir:
        """Single pauses of the focus, or of all pins in turn, and many pauses of all at once."""
        random, cycles = Random(0), self.bench.most_cycles if focus else self.cycles
        rests = {pin: np.zeros((len(MESSAGES), cycles), np.bool_) for pin in pins}
        for pin, own in rests.items():
            own[:, : self._resumed] = self.restless(pin, _MANY, len(MESSAGES), self._resumed)[
                :, :cycles
            ]
        for lane in [*LONG, *_SHORT, *ASLEEP, *STOPPED] if pins else ():
            start = 0 if lane in ASLEEP else self.settled + random.randrange(self._span)
            length = self._long + random.randrange(self._long) if lane in LONG else 1 + lane % 3
            end = start + length if lane < _MANY.start else cycles
            rests[focus or pins[lane % len(pins)]][lane, start:end] = True
        return Stir(rests, noise=True, inside=inside)

    def outcomes(self, readings: Sequence[Reading], stir: Stir | None = None) -> list[Outcome]:
        stir = stir or self.pausing(readings[0].pauses)
        return list(map(self.judged, readings, self.run(readings, stir)))

    def judged(self, reading: Reading, trace: Trace) -> Outcome:
        self.bench.spend(2000 + 2 * trace.cycles)
        late = slice(min(self._resumed, trace.cycles - self.tail // 2), None)
        moves = trace.where(reading.sends), trace.taken
        resumes = np.min([own[:, late].sum(axis=1) for own in moves], axis=0)
        streams = trace.streams(reading)[: _MANY.stop]
        right = [
            bool(resumes[at]) and self.is_right(reading, at, sent)
            for at, sent in enumerate(streams)
        ]
        return Outcome(
            reading, Score(sum(right) / len(right), sum(right[: LONG.stop]) / len(LONG)), trace
        )

    def is_right(self, reading: Reading, lane: int, sent: str) -> bool:
        """A design with a fault is held to what it sent at full speed, fault and all."""
        is_free = reading["fill"] or "*" in reading["frame"] or "+" in reading["frame"]
        if not is_free and self.fit.exact == 1 and reading["code"]:
            return agrees(sent, expected(reading, messages(reading.width)[MESSAGES[lane]]))
        if not is_free or reading.decoding:
            return agrees(sent, self.fit.sent[MESSAGES[lane]])
        items = [*frame_of(reading)[0], messages(reading.width)[MESSAGES[lane]]]
        return Coder.of(reading).rest(sent, items, fill_of(reading)) is not None

    def example(self, outcome: Outcome) -> str:
        """The soonest wrong bit, for a caveat to carry."""
        streams = enumerate(outcome.trace.streams(outcome.reading)[: _MANY.stop])
        pairs = [(sent, self.fit.sent[MESSAGES[lane]]) for lane, sent in streams]
        wrong = [(first_difference(*pair), *pair) for pair in pairs if not agrees(*pair)]
        wrong = [each for each in wrong if each[0] < min(map(len, each[1:]))]
        if not wrong:
            return "the output stops"
        at, sent, wanted = min(wrong)
        shown = slice(max(0, at - 15), at + 1)
        return f"a random run sends {sent[shown]} up to bit {at}, in place of {wanted[shown]}"
