"""Runs with pauses. Each is held against what the design itself sent at full speed.

So a fault in its coding does not hide its handshakes, and a design with no known code has them too.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.fitting import likeness
from dkproof.proofs.rtl.discovery.fitting.codings import LANES, UNIFORM
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.simulation.bench import Traffic
from dkproof.proofs.rtl.discovery.simulation.trace import Trace, packed
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, Tap, Wiring

LONG, _SHORT, _MANY = range(24), range(24, 40), range(40, 64)
"""The lanes with one long pause, with one short pause, and with pauses everywhere."""
SOME = 0.25
"""If this share of lanes comes through, the design is meant to, and fails in the others."""

_LIVELY = [0, *UNIFORM, *range(19, LANES)]
SAMPLES = [_LIVELY[lane % len(_LIVELY)] for lane in range(_MANY.stop)]
"""The sample of data in each lane. Constant data would hide a lost word."""

Judge = Callable[[int, str], bool]
"""Whether a lane sent the right bits."""


class Score(NamedTuple):
    overall: float
    long: float

    @property
    def is_perfect(self) -> bool:
        return self.overall == 1


class Trials:
    def __init__(self, matcher: Matcher, fit: Fit) -> None:
        self.matcher, self.bench, self.design = matcher, matcher.bench, matcher.bench.design
        self.fit, self.width = fit, matcher.width(fit.wiring)
        self.base = base = matcher.trace(fit.wiring, fit.coding)
        self.sent = base.streams(fit.tap)
        sends = np.flatnonzero(base.where(fit.tap.when)[1])
        takes = np.flatnonzero(base.taken[1])
        late = takes[len(takes) // 2 :]
        self.pace = -(-int(late[-1] - late[0]) // (len(late) - 1)) if len(late) > 1 else 1
        """Cycles for each word."""
        head = len(fit.coding.encode("".join(fit.prefix))) if fit.coding else 0
        first = min(head // self.design.width(fit.tap.pin), len(sends) - 1)
        self.settled = int(max([*sends[first : first + 1], *takes[:1]], default=0)) + 1
        """By this cycle, data is going in and coming out."""
        self._span, self._long = max(40, 3 * self.pace), 8 + 5 * self.pace
        self.tail = self.settled + max(48, self.pace * max(4, 20 // self.width))
        self.cycles = self.settled + self._span + 2 * self._long + self.tail
        self._resumed = self.settled + self._span + 2 * self._long

    @cached_property
    def traffic(self) -> Traffic:
        plain = self.matcher.traffic(self.fit.coding, self.width)
        return Traffic(plain.words[SAMPLES], (1 << len(SAMPLES)) - 1 if plain.idle else 0)

    def run(self, wiring: Wiring, traffic: Traffic | None = None) -> Trace:
        return self.bench.run(wiring, traffic or self.traffic, self.cycles)

    def paused(self, wiring: Wiring, pin: str = "") -> Traffic:
        """Single pauses of this pin, or of all in turn, and many pauses of all at once."""
        pins, random = wiring.pins(*PAUSING), Random(0)
        rests = {each: self.restless(each, _MANY, len(SAMPLES), self.cycles) for each in pins}
        for lane in [*LONG, *_SHORT] if pins else ():
            start = self.settled + random.randrange(self._span)
            length = self._long + random.randrange(self._long) if lane in LONG else 1 + lane % 3
            rests[pin or pins[lane % len(pins)]][lane, start : start + length] = True
        for rest in rests.values():
            rest[:, self._resumed :] = False
        return replace(self.traffic, pauses={each: packed(rests[each]) for each in pins})

    def restless(self, pin: str, chosen: Sequence[int], lanes: int, cycles: int) -> np.ndarray:
        """Pauses of every length, for these lanes."""
        random = np.random.default_rng(self.design.inputs.index(pin))
        rests = np.zeros((lanes, cycles), np.bool_)
        for lane in chosen:
            length = (1, 2, self.pace + 1)[lane % 3]
            rests[lane] = np.repeat(random.random(cycles // length + 1) < 0.35, length)[:cycles]
        rests[:, -1] = False
        return rests

    def stopped(self, pin: str, from_start: bool) -> Traffic:
        """The pin rests for ever, from the start or from another cycle in each lane."""
        stops = [self.settled + 7 * lane % self._span for lane in range(len(SAMPLES))]
        rests = np.arange(self.cycles) >= np.array(stops)[:, None] * (not from_start)
        return replace(self.traffic, pauses={pin: packed(rests)})

    def once(self, sent: str) -> str:
        """With only one of the symbols that may fill the wait for a frame."""
        prefix, coding = self.fit.prefix, self.fit.coding
        bits = coding.encode(prefix[0]) if coding and prefix and prefix[0][0] == "<" else ""
        while bits and sent.startswith(2 * bits):
            sent = sent[len(bits) :]
        return sent

    def as_before(self, lane: int, sent: str) -> bool:
        return likeness.agrees(self.once(sent), self.once(self.sent[SAMPLES[lane]]))

    def score(self, trace: Trace, tap: Tap, judge: Judge | None = None) -> Score:
        self.bench.spend(trace.cycles // 8 + 16)
        late = trace.cycle >= min(self._resumed, trace.cycles - self.tail // 2)
        resumes = (trace.where(tap.when) & late).sum(axis=1) * (trace.taken & late).sum(axis=1)
        streams, judge = enumerate(trace.streams(tap)), judge or self.as_before
        right = [bool(resumes[lane]) and judge(lane, sent) for lane, sent in streams]
        return Score(sum(right) / len(right), sum(right[lane] for lane in LONG) / len(LONG))

    def under_pauses(self, fit: Fit, noise: bool = False) -> Score:
        traffic = replace(self.paused(fit.wiring), noise=noise)
        return self.score(self.run(fit.wiring, traffic), fit.tap, self.judge(fit))

    def judge(self, fit: Fit) -> Judge:
        if not fit.fill or fit.coding is None:
            return self.as_before
        coding, messages = fit.coding, fit.coding.messages(self.width)
        rows = coding.code.transducer.all_rows

        def with_fill(lane: int, sent: str) -> bool:
            state, at = coding.start, 0
            for word, _ in coding.rows("".join(fit.prefix) + messages[SAMPLES[lane]]):
                while sent.startswith((row := rows[state][f"<{fit.fill}>"]).output, at):
                    state, at = row.target, at + len(row.output)
                if not sent.startswith((row := rows[state][word]).output, at):
                    return row.output.startswith(sent[at:]) or len(sent) - at < len(row.output)
                state, at = row.target, at + len(row.output)
            return True

        return with_fill
