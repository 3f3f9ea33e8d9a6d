"""A decoder's error flags: low while the line is legal, and high when it is noise."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow, is_low
from dkproof.proofs.rtl.discovery.fitting.feeds import feedback
from dkproof.proofs.rtl.discovery.simulation.bench import Job
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import (
    at_level,
    both,
    start_of,
    starting_at,
    terms,
    without,
)
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import Coder, messages, stacked, words_of
from dkproof.proofs.rtl.discovery.widening.symbols import Symbols
from dkproof.proofs.rtl.discovery.widening.trials import MESSAGES, SOME, Trials

_MOST_LOOPS = 12
_JOBS = ("in.when", "out.data", "out.when", "out.count", "out.control", "out.until")


class _Flag(NamedTuple):
    pin: str
    condition: str
    is_seen: bool
    """It was quiet on the legal line, and rose on noise."""
    is_noisy: bool
    """It rose on nearly every legal line, so it may mean something else."""


def without_false_gaps(trials: Trials, reading: Reading) -> Reading:
    """A flag that is on for each word of a legal line, and drops on noise, flags errors."""
    flags, sent = reading.reads("out.when"), trials.base.where(reading.sends)
    pins = [pin for pin in reading.tied if is_flow(pin)]
    if not reading.decoding or not flags or pins or reading.pauses or "out.when" in reading.given:
        return reading
    timed = starting_at(without(reading["out.when"], flags), int(sent[1].argmax()))
    if not np.array_equal(trials.base.where(timed)[:, : trials.cycles], sent[:, : trials.cycles]):
        return reading
    [noisy] = trials.bench.run([Job(reading, _noise(reading))], trials.cycles)
    drops = not np.array_equal(noisy.where(timed), noisy.where(reading.sends))
    return reading.but({"out.when": timed}) if drops else reading


def _noise(reading: Reading) -> Bits:
    return stacked([words_of(reading, messages(reading.width)[index]) for index in MESSAGES])


def with_errors(trials: Trials, reading: Reading) -> Reading:
    """An input that the data does without may still be a disparity, which only a flag needs."""
    design = trials.design
    if not reading.decoding or "out.error" in reading.given or not any(_candidates(reading)):
        return reading
    spare = [pin for pin in reading.tied if design.width(pin) == 1 and design.is_used(pin)]
    loops = [reading.driving(pin, text) for pin in spare for text in feedback(reading, pin)]
    options = [reading, *loops[:_MOST_LOOPS]]
    noise = _noise(reading)
    legal = trials.outcomes(options, replace(trials.pausing(reading.pauses), power_up=True))
    illegal = trials.bench.run([Job(option, noise) for option in options], trials.cycles)
    found = [
        (round(own.score.overall), list(_flags(trials, own.reading, own.trace, bad)), own.reading)
        for own, bad in zip(legal, illegal, strict=True)
    ]
    _, flags, reading = max(
        found, key=lambda each: (each[0], sum(flag.is_seen for flag in each[1]))
    )
    return _guessed(trials, reading, flags)


def _candidates(reading: Reading) -> Iterator[tuple[str, str]]:
    """Each output that has no other job, and a level at which it might flag."""
    design, used = reading.design, reading.reads(*_JOBS)
    for pin in (pin for pin in design.outputs if pin not in used):
        if pin in Meaning.ERROR and design.width(pin) <= 8:
            yield pin, at_level(pin, not is_low(pin)) if pin in design.flags else f"{pin} != 0"
        elif pin in design.flags and pin not in Meaning.EVENT and pin not in Meaning.DONE:
            yield from ((pin, at_level(pin, level)) for level in (1, 0))


def _flags(trials: Trials, reading: Reading, legal: Trace, illegal: Trace) -> Iterator[_Flag]:
    # The words go round, and the line is not legal where they do.
    first_round = np.cumsum(legal.taken, axis=1) < trials.words.shape[1] // 2
    for pin, term in _candidates(reading):
        # It is heeded as often as it can be: always, from the first word, or with each word.
        heeded = term, starting_at(term, start_of(reading["out.when"])), both(term, reading.sends)
        alarms = [(legal.where(own) & first_round).any(axis=1).mean() for own in heeded]
        quiet = heeded[int(np.argmin(alarms))]
        is_seen = min(alarms) < SOME and illegal.where(quiet).any(axis=1).mean() > SOME
        if is_seen or pin in Meaning.ERROR:
            yield _Flag(pin, quiet, bool(is_seen), bool(min(alarms) > 1 - SOME))


def _guessed(trials: Trials, reading: Reading, flags: list[_Flag]) -> Reading:
    """A flag's name, or nothing, tells a fault from an output that has some other meaning."""
    symbols, silent = Symbols(trials, reading), False
    if flags and symbols.exist and trials.out_width > 1:
        lanes = trials.base.bits(reading["out.control"]).shape[2] if reading["out.control"] else 1
        [trace] = trials.bench.run([symbols.line(reading, lanes)], trials.cycles)
        early = np.cumsum(trace.taken, axis=1) < 16
        fired = {flag: (trace.where(flag.condition) & early).any(axis=1) for flag in flags}
        if reading["out.control"]:
            # One that rises for a legal symbol tells of that symbol.
            flags = [flag for flag in flags if flag.pin in Meaning.ERROR or not fired[flag].any()]
        else:
            silent = np.any([*fired.values()], axis=0).mean() < 0.5
    flags = [flag for flag in flags if flag.pin in Meaning.ERROR] or flags
    if not flags:
        return reading
    shared = [
        term
        for term in terms(flags[0].condition)[1:]
        if all(term in terms(f.condition) for f in flags)
    ]
    own = (both(*(term for term in terms(f.condition) if term not in shared)) for f in flags)
    reading = reading.but({"out.error": both(" || ".join(own), *shared)})
    coder = Coder.of(reading)
    keeps_state = any(pin in Meaning.DISPARITY for pin in trials.design.wires)
    size, length = next((len(w), len(r.output)) for w, r in coder.code.transducer.rows[0].items())
    is_by_words = size > 1 and reading.width % length == 0 and reading["frame"] == "DATA"
    if is_by_words and len(coder.code.transducer.rows) > 1 and not keeps_state:
        text = "The error flag was asked only about words that no state of the code sends"
        keys = {"out.error_for": "words"}
        reading = reading.guessing(Guess("out.error_for", text, keys, "unread-output"))
    is_named = all(flag.pin in Meaning.ERROR or flag.pin in Meaning.VALID for flag in flags)
    if silent or not is_named or any(flag.is_noisy for flag in flags):
        pins = " or ".join(flag.pin for flag in flags)
        question = f"Is {pins} meant to flag all illegal input, and nothing else?"
        reading = reading.guessing(
            Guess("out.error", question, {"out.error": None, "out.error_for": None})
        )
    return reading
