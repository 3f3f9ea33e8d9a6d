"""Frames: the input that ends one, the output that says it is out, and what follows its data."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cached_property
from itertools import groupby, product
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_low
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms
from dkproof.proofs.rtl.discovery.simulation.bench import Job, Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, both, past, period_of, terms
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    Coder,
    fill_of,
    frame_of,
    messages,
    shortest,
    stacked,
    with_symbols,
    words_of,
)
from dkproof.proofs.rtl.discovery.widening.aliases import covering
from dkproof.proofs.rtl.discovery.widening.trials import MESSAGES, SOME, Trials

_LANES, _STEADY = 31, 16
_CHECK_BITS, _LONGEST_TRAILER = 5, 100
"""So many bits that depend on the data, after every frame, are a checksum."""


class Sign(IntEnum):
    """How a design shows that a frame is out, the clearest first."""

    NAMED = 0
    FLAG = 1
    LINE = 2
    """Both wires of a pair are at one level."""
    IDLE = 3
    NONE = 4


class Framing(NamedTuple):
    reading: Reading
    sign: Sign
    share: float
    """Of the lanes whose frame was right."""
    has_checksum: bool = False

    @property
    def is_shown(self) -> bool:
        """The design has frames of its own, and does not merely fall silent."""
        return self.sign in (Sign.NAMED, Sign.LINE) or self.reading["frame"] != "DATA"


class Frames:
    def __init__(self, trials: Trials) -> None:
        self._trials, self._design, self._plain = trials, trials.design, trials.fit.reading
        self._words = max(4, 24 // self._plain.width)
        self._cycles = 2 * trials.tail + 3 * trials.pace * (self._words + 4)

    @cached_property
    def _frames(self) -> list[tuple[str, str]]:
        """Two for each lane. A decoder's must fill whole words of the line."""
        reading, width, random = self._plain, self._plain.width, Random(0)
        unit = self._trials.out_width if reading.decoding else width

        def frame(lane: int) -> str:
            for _ in range(50):
                start, bits = random.randrange(12) * unit, random.randint(1, self._words) * width
                data = messages(width)[MESSAGES[lane]][
                    start : start + max(unit, bits - bits % unit)
                ]
                if not reading.decoding or len(self._line(reading, data)) % width == 0:
                    break
            return self._padded(reading, data) if reading.decoding else data

        return [(frame(lane), frame(lane)) for lane in range(_LANES)]

    def _padded(self, reading: Reading, data: str) -> str:
        head = shortest(frame_of(reading)[0])
        return data + Coder.of(reading).code.transducer.padding(head + data)

    def _line(self, reading: Reading, data: str) -> str:
        header, trailer = map(shortest, frame_of(reading))
        text, coder = header + self._padded(reading, data) + trailer, Coder.of(reading)
        return coder.encode(text) + coder.code.transducer.finish[coder.after(text).start]

    def _run(self, reading: Reading) -> Trace:
        lanes, cycles = [], self._cycles * (1 + bool(reading["in.repeat"]))
        for frames in self._frames:
            texts = [self._line(reading, data) if reading.decoding else data for data in frames]
            whole = (text + "0" * (-len(text) % reading.width) for text in texts)
            lanes.append(np.concatenate([words_of(reading, text, ends=True) for text in whole]))
        pins = [
            *reading.pauses,
            *(pin for pin in reading.driven_by("more") if pin in reading.driven_by("any")),
        ]
        rests = {
            pin: self._trials.restless(pin, range(_STEADY, _LANES), _LANES, cycles) for pin in pins
        }
        return self._trials.bench.run([Job(reading, stacked(lanes))], cycles, Stir(rests, True))[0]

    def framed(self, reading: Reading) -> Framing:
        """The clearest sign with which some frames come out right, or else the likeliest."""
        trace, found = self._run(reading), dict[Sign, Framing]()
        for timed in self._timings(reading):
            for sign, until in self._untils(timed):
                framing = self._judged(timed.but({"out.until": until}), sign, trace)
                if sign not in found or framing.share > found[sign].share:
                    found[sign] = framing
        ranked = [found[sign] for sign in sorted(found)]
        return next((each for each in ranked if each.share >= SOME), ranked[0])

    @cached_property
    def _pairs(self) -> list[str]:
        base, sent = self._trials.base, self._trials.base.where(self._plain.sends)
        lines = [pin for pin in self._plain.reads("out.data") if pin in self._design.flags]
        pairs = [f"{line} != {other}" for line in lines for other in self._design.flags]
        return [pair for pair in pairs if base.where(pair)[sent].all()]

    def _timings(self, reading: Reading) -> Iterator[Reading]:
        """A line that never paused so far may have a flag that tells a frame from the silence."""
        when = reading["out.when"]
        flags = ["1", *covering(self._plain, self._trials.base, self._plain.sends)[:3]]
        # After a pair's end of packet, one bit of the idle level is still driven.
        pairs = [both(pair, past(pair, period_of(when) or 1)) for pair in self._pairs]
        whens = [both(when, *more) for more in product(flags, [*pairs, *self._pairs, "1"])]
        whens = [when] if "out.when" in reading.given else [*dict.fromkeys(whens)]
        return (reading.but({"out.when": when}) for when in whens)

    def _untils(self, reading: Reading) -> Iterator[tuple[Sign, str | None]]:
        if "out.until" in reading.given:
            yield Sign.NAMED, reading["out.until"]
            return
        yield Sign.NONE, None
        yield from ((Sign.LINE, pair.replace("!=", "==")) for pair in self._pairs)
        base, own = self._trials.base, terms(reading["out.when"])
        for term in flag_terms(self._design, *reading.reads("out.data")[:1]):
            pin, opposite = term.lstrip("!"), at_level(term, 0)
            if pin in Meaning.ERROR or term in own:
                continue
            is_active = (term == pin) != is_low(pin)
            quiet = not base.where(term)[:, self._trials.settled :].any() and opposite not in own
            sign = (
                Sign.NAMED
                if pin in Meaning.DONE and is_active
                else Sign.FLAG
                if quiet and is_active
                else Sign.IDLE
            )
            options = [both(reading.sends, term), term]
            for until in options[:: 1 if sign is Sign.FLAG or pin in Meaning.LAST else -1]:
                yield sign, until
            if sign is Sign.IDLE:
                yield sign, both(past(opposite, 1), term)

    def _closings(self, reading: Reading, trace: Trace, earlier: int = 0) -> Mask:
        """The cycles that could end a frame that has so many before it."""
        if not reading["out.until"]:
            return np.zeros_like(trace.taken)
        ripe = (trace.frames_taken > earlier) | trace.where(reading.sends)
        return np.asarray(trace.where(reading["out.until"]) & ripe)

    def _judged(self, reading: Reading, sign: Sign, trace: Trace) -> Framing:
        self._trials.bench.spend(4 * trace.cycles + 5000)
        closings = self._closings(reading, trace)
        within, until = _up_to_first(closings), reading["out.until"]
        closed = closings.sum(axis=1) if until else trace.frames_taken[:, -1]
        # A sign that shows while bits are still to come is none.
        owing = np.cumsum(trace.taken, axis=1) > trace.taken
        is_early = until and (trace.where(until) & within & ~closings & owing)[:_STEADY].any()
        if not closed.any() or (is_early and sign is not Sign.NAMED):
            return Framing(reading, sign, 0)
        sent, firsts = trace.streams(reading, within), [first for first, _ in self._frames]
        tails = [
            self._tail(reading, bits, data)
            for bits, data in zip(sent[:_STEADY], firsts, strict=False)
        ]
        checks = {tail for tail in tails if tail and _CHECK_BITS <= len(tail) <= _LONGEST_TRAILER}
        found = [
            Framing(own, sign, self._share(own, sent, firsts, closed), 2 * len(checks) > _STEADY)
            for own in (reading, *self._other_frames(reading, tails))
        ]
        return max(found, key=lambda framing: framing.share)

    def _tail(self, reading: Reading, sent: str, data: str) -> str | None:
        """What follows the frame. None if the frame is wrong or cut short."""
        if reading.decoding:
            return sent[len(data) :] if sent.startswith(data) else None
        (header, trailer), coder = frame_of(reading), Coder.of(reading)
        items, line = [*header, self._padded(reading, data), *trailer], self._line(reading, data)
        if not reading["fill"] and not any(item[-1] in "+*" for item in items):
            return sent[len(line) :] if sent.startswith(line) else None
        items += [f"{word}*" for word in fill_of(reading)]
        return coder.rest(sent, items, fill_of(reading)) if len(sent) >= len(line) else None

    def _share(
        self, reading: Reading, sent: list[str], data: list[str], closed: Iterable[object]
    ) -> float:
        lanes = zip(sent, data, closed, strict=False)
        return sum(
            bool(ends) and self._tail(reading, bits, own) == "" for bits, own, ends in lanes
        ) / len(sent)

    def _other_frames(self, reading: Reading, tails: list[str | None]) -> Iterator[Reading]:
        """With what most frames end in as a trailer, and with symbols that may repeat."""
        if reading.decoding or "frame" in reading.given:
            return
        coded, trailers = with_symbols(reading), Counter[tuple[str, ...]]()
        header = frame_of(reading)[0]
        for tail, (data, _) in zip(tails[:8], self._frames, strict=False):
            coder = Coder.of(coded).after(shortest(header) + self._padded(reading, data))
            if tail and (len(tail) <= _LONGEST_TRAILER or not reading["out.until"]):
                cuts = (
                    [None]
                    if reading["out.until"]
                    else range(min(len(tail), _LONGEST_TRAILER), 0, -1)[:10]
                )
                items = next(filter(None, (coder.parsed(tail[:cut]) for cut in cuts)), [])
                trailers[
                    tuple(items if reading["out.until"] else _repeats(items, endless=True))
                ] += 1
        trailer, lanes = trailers.most_common(1)[0] if trailers else ((), 0)
        if lanes < 4 or not ("<" in "".join(trailer) or len("".join(trailer)) >= 4):
            trailer = ()
        headers = [header, _repeats(header, endless=False)]
        for idle in (item[:-1] for item in trailer[-1:] if item[-1] in "+*"):
            headers.append([f"{idle}*", *(item for item in header if item != idle)])
        for frame in dict.fromkeys(" ".join([*own, "DATA", *trailer]) for own in headers):
            yield (coded if "<" in frame else reading).but({"frame": frame})

    def second(self, reading: Reading) -> tuple[float, float]:
        """The shares of second frames that are right: afresh, and from the first's state."""
        trace = self._run(reading)
        later = ~_up_to_first(self._closings(reading, trace))
        closings = self._closings(reading, trace, earlier=1) & later
        sent, closed = trace.streams(reading, later & _up_to_first(closings)), closings.sum(axis=1)
        fresh = self._share(reading, sent, [second for _, second in self._frames], closed)
        carried, coder, (header, trailer) = 0, Coder.of(reading), frame_of(reading)
        for bits, (first, second) in zip(sent, self._frames, strict=True):
            state = coder.after(shortest([*header, self._padded(reading, first), *trailer])).start
            resumed = reading.but({"start": coder.code.transducer.names[state]})
            carried += not reading.decoding and self._tail(resumed, bits, second) == ""
        return fresh, carried / _LANES


def _repeats(items: list[str], endless: bool) -> list[str]:
    """
    >>> _repeats(["<F>", "01"], False), _repeats(["<T>", "<I>", "<I>"], True)
    (['<F>+', '01'], ['<T>', '<I>*'])
    """
    runs = [(item, len(list(run))) for item, run in groupby(items)]
    if endless:
        is_idle = runs and runs[-1][0][0] == "<" and runs[-1][1] > 1
        return [*items[: -runs[-1][1]], f"{runs[-1][0]}*"] if is_idle else []
    if not runs or runs[0][0][-1] != ">":
        return items
    return [f"{runs[0][0]}+", *items[runs[0][1] :]]


def _up_to_first(marks: Mask) -> Mask:
    return np.asarray(np.cumsum(marks, axis=1) == marks)
