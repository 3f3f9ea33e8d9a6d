"""A decoder's error flags: low while the line is legal, and high when it is noise."""

from dataclasses import replace

import numpy as np

from dkproof.proofs.rtl.assist.fitting.fit import Fit
from dkproof.proofs.rtl.assist.fitting.taps import flag_terms
from dkproof.proofs.rtl.assist.names import Meaning
from dkproof.proofs.rtl.assist.simulation.conditions import (
    Condition,
    Is,
    pins_of,
    start_of,
    starting_at,
)
from dkproof.proofs.rtl.assist.simulation.trace import Trace
from dkproof.proofs.rtl.assist.widening.trials import SAMPLES, Trials


def with_errors(trials: Trials, fit: Fit) -> Fit:
    if fit.coding is None or not fit.coding.decoding:
        return fit
    paused = replace(trials.paused(fit.wiring), noise=True, power_up=True)
    legal = trials.run(fit.wiring, paused)
    noise = trials.matcher.traffic(None, trials.width).words[SAMPLES]
    illegal = trials.run(fit.wiring, replace(trials.traffic, words=noise))
    used = {
        *pins_of(fit.wiring.take),
        *pins_of(fit.tap.when),
        *pins_of(fit.until),
        *fit.symbol_pins,
    }
    errors = []
    for term in flag_terms(legal, fit.tap.pin):
        named = term.pin in Meaning.ERROR and term.value != (term.pin in Meaning.ACTIVE_LOW)
        is_other = term.pin in used or (fit.control and term.pin == fit.control.pin)
        if is_other or term.pin in Meaning.EVENT or not (named or term.value):
            continue
        quiet = _quiet(trials, fit, legal, term)
        if named or (quiet and illegal.where(quiet).any(axis=1).mean() > 0.25):
            errors.append(quiet or (term,))
    return replace(fit, errors=tuple(errors))


def _quiet(trials: Trials, fit: Fit, trace: Trace, flag: Is) -> Condition:
    """The flag, heeded as often as it can be: always, from the first word, or with each word."""
    when = fit.tap.when
    # The words go round, and the line is not legal where they do.
    first_round = np.cumsum(trace.taken, axis=1) < trials.traffic.words.shape[1] // 2
    for condition in (flag,), starting_at((flag,), start_of(when)), (flag, *when):
        if (trace.where(condition) & first_round).any(axis=1).mean() < 0.2:
            return condition
    return ()
