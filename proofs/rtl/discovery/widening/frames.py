"""Frames: the input that ends one, the output that says it is out, and what follows its data."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.codings import Coding, stacked, with_symbols
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.prefixes import items, parsed
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.bench import LAST, Traffic
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Differs, Is
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace, packed
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, SOURCES, Drive, Job
from dkproof.proofs.rtl.discovery.widening.trials import SAMPLES, SOME, Trials

_LANES, _STEADY = 48, 24
_CHECK_BITS = 5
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
    fit: Fit
    sign: Sign
    share: float
    """Of the lanes whose frame was right."""
    has_checksum: bool = False


class Frames:
    def __init__(self, trials: Trials, coding: Coding) -> None:
        self._trials, self._coding = trials, coding
        self._words = max(4, 24 // trials.width)
        self._cycles = 2 * trials.tail + 4 * trials.pace * (self._words + 4)

    @cached_property
    def _frames(self) -> list[tuple[str, str]]:
        """Two for each lane. A decoder's must fill whole words of the line."""
        coding, width, random = self._coding, self._trials.width, Random(0)
        messages = coding.messages(width)
        unit = self._trials.design.width(self._trials.fit.tap.pin) if coding.decoding else width

        def frame(lane: int) -> str:
            for _ in range(50):
                start, bits = random.randrange(12) * unit, random.randint(1, self._words) * width
                data = messages[SAMPLES[lane]][start : start + max(unit, bits - bits % unit)]
                if not coding.decoding or len(coding.encode_frame(data)) % width == 0:
                    break
            return data + coding.started.transducer.padding(data) * coding.decoding

        return [(frame(lane), frame(lane)) for lane in range(_LANES)]

    def _run(self, fit: Fit, again: bool) -> Trace:
        coding, width, lanes = self._coding, self._trials.width, []
        for frames in self._frames:
            texts = [coding.encode_frame(data) if coding.decoding else data for data in frames]
            parts = [coding.words(text + "0" * (-len(text) % width), width) for text in texts]
            for words in parts:
                words[-1, LAST] = 1
            lanes.append(np.concatenate(parts))
        cycles, paused = self._cycles * (1 + again), range(_STEADY, _LANES)
        rests = {
            pin: self._trials.restless(pin, paused, _LANES, cycles)
            for pin in fit.wiring.pins(*PAUSING)
        }
        traffic = Traffic(
            stacked(lanes),
            self._trials.traffic.idle & (1 << _LANES) - 1,
            {pin: packed(rest) for pin, rest in rests.items()},
            restart=(fit.tap.when, fit.until) if again else None,
        )
        return self._trials.bench.run(fit.wiring, traffic, cycles)

    def framed(self, fit: Fit) -> Framing:
        """The clearest sign with which some frames come out right, or else the likeliest."""
        trace, found = self._run(fit, again=False), dict[Sign, Framing]()
        for when in self._whens(fit):
            for sign, until in self._untils(fit.sending(when)):
                framing = self._judged(replace(fit.sending(when), until=until), sign, trace)
                if sign not in found or framing.share > found[sign].share:
                    found[sign] = framing
        ranked = [found[sign] for sign in sorted(found)]
        return next((each for each in ranked if each.share >= SOME), ranked[0])

    @cached_property
    def _pairs(self) -> list[Differs]:
        base, tap = self._trials.base, self._trials.fit.tap
        others = [
            flag for flag in base.design.flags if flag != tap.pin and tap.pin in base.design.flags
        ]
        pairs = [Differs(tap.pin, other) for other in others]
        return [pair for pair in pairs if base.where((pair,))[base.where(tap.when)].all()]

    def _whens(self, fit: Fit) -> list[Condition]:
        """A line that never paused so far may have a flag that tells a frame from the silence."""
        base, when = self._trials.base, fit.tap.when
        sent = base.where(self._trials.fit.tap.when)
        flags = [term for term in flag_terms(base, fit.tap.pin) if base.where((term,))[sent].all()]
        more: list[Condition] = [(), *((term,) for term in flags if term not in when)]
        pairs: list[Condition] = [(), *((pair,) for pair in self._pairs)]
        return [(*when, *flag, *pair) for flag, pair in product(more[:4], pairs)]

    def _untils(self, fit: Fit) -> Iterator[tuple[Sign, Condition]]:
        trials, when = self._trials, fit.tap.when
        endless = trials.run(fit.wiring) if fit.wiring.pins(Job.LAST) else trials.base
        late = endless.cycle >= trials.settled
        yield Sign.NONE, ()
        yield from ((Sign.LINE, (replace(pair, equal=True),)) for pair in self._pairs)
        for term in flag_terms(endless, fit.tap.pin):
            if term.pin in Meaning.ERROR or term in when:
                continue
            opposite = Is(term.pin, 1 - term.value)
            quiet = not endless.where((term,))[:, late].any() and opposite not in when
            named = term.pin in Meaning.DONE and term.value != (term.pin in Meaning.ACTIVE_LOW)
            sign = Sign.NAMED if named else Sign.FLAG if quiet and term.value else Sign.IDLE
            marker = (sign, (*when, term))
            is_marker = sign is Sign.FLAG or term.pin in Meaning.LAST
            yield from [marker, (sign, (term,))] if is_marker else [(sign, (term,)), marker]
            if sign is Sign.IDLE:
                yield sign, (replace(opposite, delay=1), term)

    def _closings(self, fit: Fit, trace: Trace, earlier: int = 0) -> Mask:
        """The cycles that could end a frame that has so many before it."""
        if not fit.until:
            return np.zeros_like(trace.taken)
        return trace.where(fit.until) & ((trace.frames_taken > earlier) | trace.where(fit.tap.when))

    def _judged(self, fit: Fit, sign: Sign, trace: Trace) -> Framing:
        self._trials.bench.spend(trace.cycles // 4 + 32)
        closings = self._closings(fit, trace)
        within = _up_to_first(closings)
        sent = trace.streams(fit.tap, within=within)
        closed = closings.sum(axis=1) if fit.until else trace.frames_taken[:, -1]
        if sign is not Sign.NAMED and self._is_early(fit, trace, within & ~closings):
            return Framing(fit, sign, 0)
        plain = [self._expected(fit, frames[0]) for frames in self._frames]
        sent = list(map(self._trials.once, sent))
        tails = [
            bits[len(due) :] if bits.startswith(due) else None
            for bits, due in zip(sent, plain, strict=True)
        ]
        if not self._coding.decoding and sum(map(bool, tails)) > SOME * _LANES:
            fit = self._with_suffix(fit, tails)
        right = [
            bool(closed[lane]) and self._is_right(fit, bits, self._frames[lane][0])
            for lane, bits in enumerate(sent)
        ]
        checks = {tail for tail in tails if tail and _CHECK_BITS <= len(tail) <= 100}
        return Framing(fit, sign, sum(right) / _LANES, len(checks) > _LANES // 2)

    def _is_early(self, fit: Fit, trace: Trace, before: Mask) -> bool:
        """The sign shows while bits are still to come."""
        owing = np.cumsum(trace.taken, axis=1) - trace.taken > 0 if not fit.prefix else before
        return bool(fit.until) and bool((trace.where(fit.until) & before & owing)[:_STEADY].any())

    def _expected(self, fit: Fit, data: str) -> str:
        assert fit.coding
        if fit.coding.decoding:
            return data
        padding = fit.coding.started.transducer.padding("".join(fit.prefix) + data)
        text = "".join([*fit.prefix, data, padding, *fit.suffix]).replace("+", "")
        return self._trials.once(fit.coding.encode_frame(text))

    def _is_right(self, fit: Fit, sent: str, data: str) -> bool:
        if fit.suffix and fit.suffix[-1].endswith("+"):
            endless = replace(fit, suffix=(*fit.suffix, *fit.suffix[-1:] * 8))
            return sent.startswith(self._expected(endless, data)[: max(len(sent), 1)])
        return sent == self._expected(fit, data)

    def _with_suffix(self, fit: Fit, tails: list[str | None]) -> Fit:
        coding = replace(self._coding, code=with_symbols(self._coding.code))
        suffixes = Counter[tuple[str, ...]]()
        for tail, (data, _) in list(zip(tails, self._frames, strict=True))[:12]:
            rows = list(coding.rows("".join(fit.prefix) + data))
            state = rows[-1][1].target if rows else coding.start
            if tail and fit.until and len(tail) <= 100 and (words := parsed(coding, state, tail)):
                suffixes[items(words)] += 1
            for name in coding.code.control if tail and not fit.until else ():
                if (tail or "").startswith(replace(coding, start=state).encode(f"<{name}>" * 3)):
                    suffixes[(f"<{name}>+",)] += 1
        suffix, lanes = suffixes.most_common(1)[0] if suffixes else ((), 0)
        has_symbol = any(item[0] == "<" for item in suffix)
        if lanes < 4 or not (has_symbol or len("".join(suffix)) >= 4):
            return fit
        return replace(fit, suffix=suffix, coding=coding if has_symbol else fit.coding)

    def repeated(self, framing: Framing) -> Fit:
        """Frame follows frame, unless the manifest has no way to say what lies between them."""
        fit = framing.fit
        if not fit.until:
            return fit
        sent = self._second_frames(fit)
        pairs = list(zip(sent, self._frames, strict=True))
        fresh = self._share(fit, sent)
        for pin in fit.wiring.pins(Job.VALID) if self._share(fit, sent[:_STEADY]) < SOME else ():
            # It is built for a pause between frames, which `in.valid` does not leave.
            spaced = fit.driving(pin, Drive(Job.OFFERS))
            if self._share(spaced, self._second_frames(spaced)) >= max(framing.share, SOME):
                return replace(spaced, repeats=True)
        unsure = framing.sign > Sign.FLAG or not fit.wiring.pins(*SOURCES)
        if unsure and fresh < SOME:
            return fit
        # A running disparity rightly outlasts its frame, and `in.repeat` would start it afresh.
        if self._coding.has_fixed_rate and not self._coding.decoding and fresh < framing.share:
            carried = sum(self._carries_on(fit, bits, *frames) for bits, frames in pairs) / _LANES
            if carried >= framing.share:
                return fit
        return replace(fit, repeats=True)

    def _second_frames(self, fit: Fit) -> list[str]:
        trace = self._run(fit, again=True)
        later = ~_up_to_first(self._closings(fit, trace))
        within = later & _up_to_first(self._closings(fit, trace, earlier=1) & later)
        return list(map(self._trials.once, trace.streams(fit.tap, within=within)))

    def _share(self, fit: Fit, sent: list[str]) -> float:
        pairs = zip(sent, self._frames, strict=False)
        return sum(self._is_right(fit, bits, second) for bits, (_, second) in pairs) / len(sent)

    def _carries_on(self, fit: Fit, sent: str, first: str, second: str) -> bool:
        assert fit.coding
        frames = ["".join([*fit.prefix, data, *fit.suffix]) for data in (first, second)]
        return sent == fit.coding.encode("".join(frames))[len(fit.coding.encode(frames[0])) :]


def _up_to_first(marks: Mask) -> Mask:
    return np.asarray(np.cumsum(marks, axis=1) == marks)


def shows_an_end(framing: Framing) -> bool:
    """Whether the design has frames of its own, and does not merely fall silent."""
    signed = framing.sign in (Sign.NAMED, Sign.LINE)
    return signed or bool(framing.fit.prefix or framing.fit.suffix)
