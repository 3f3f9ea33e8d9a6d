"""A decoder's error flags: low while the line is legal, and high when it is noise."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import (
    Condition,
    Is,
    pins_of,
    start_of,
    starting_at,
)
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import Drive, Job
from dkproof.proofs.rtl.discovery.widening.trials import SAMPLES, SOME, Trials

_MOST_LOOPS = 12


def with_errors(trials: Trials, fit: Fit) -> Fit:
    """An input that the data does without may still be a disparity, which only a flag needs."""
    if fit.coding is None or not fit.coding.decoding:
        return fit
    design, fits = trials.design, [fit]
    spare = [pin for pin in fit.wiring.pins(Job.FREE, Job.TIED) if design.width(pin) == 1]
    for pin, flag, delay in list(product(spare, design.flags, (1, 0)))[:_MOST_LOOPS]:
        if delay or not design.follows_at_once(flag, pin):
            fits.append(fit.driving(pin, Drive(Job.FOLLOWS, 1, (Is(flag, delay=delay),))))
    return max((_flagged(trials, each) for each in fits), key=lambda pair: pair[0])[1]


def _flagged(trials: Trials, fit: Fit) -> tuple[tuple[float, int], Fit]:
    """With its flags, and how well it does: in its data, and by the flags that are borne out."""
    legal = trials.run(fit.wiring, replace(trials.paused(fit.wiring), noise=True, power_up=True))
    noise = trials.matcher.traffic(None, trials.width).words[SAMPLES]
    illegal = trials.run(fit.wiring, replace(trials.traffic, words=noise))
    errors, borne_out = [], 0
    for term, named in _candidates(fit, legal):
        quiet = _quiet(trials, fit, legal, term)
        fires = bool(quiet) and illegal.where(quiet).any(axis=1).mean() > SOME
        borne_out += bool(fires)
        if named or fires:
            errors.append(quiet or (term,))
    return (round(trials.score(legal, fit.tap).overall), borne_out), replace(
        fit, errors=tuple(errors)
    )


def _candidates(fit: Fit, trace: Trace) -> Iterator[tuple[Is, bool]]:
    """Each output that has no other job, and whether it is named as an error."""
    design, control = trace.design, (fit.control,) if fit.control else ()
    used = {*pins_of((*fit.wiring.take, *fit.tap.when, *fit.until, *control)), *fit.symbol_pins}
    wide = [pin for pin in design.outputs if 1 < design.width(pin) == fit.lanes]
    for term in [*flag_terms(trace, fit.tap.pin), *(Is(pin, 0, 0, False, True) for pin in wide)]:
        is_high = bool(term.value or term.wide)
        named = term.pin in Meaning.ERROR and is_high != (term.pin in Meaning.ACTIVE_LOW)
        if term.pin not in used and term.pin not in Meaning.EVENT and (named or is_high):
            yield term, named


def _quiet(trials: Trials, fit: Fit, trace: Trace, flag: Is) -> Condition:
    """The flag, heeded as often as it can be: always, from the first word, or with each word."""
    when = fit.tap.when
    # The words go round, and the line is not legal where they do.
    first_round = np.cumsum(trace.taken, axis=1) < trials.traffic.words.shape[1] // 2
    for condition in (flag,), starting_at((flag,), start_of(when)), (flag, *when):
        if (trace.where(condition) & first_round).any(axis=1).mean() < SOME / 2:
            return condition
    return ()
