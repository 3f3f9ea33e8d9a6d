"""Control symbols: the input that asks an encoder for one, and a decoder's flag for one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.codings import Coding, with_symbols
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import Is, pins_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import Drive, Job
from dkproof.proofs.rtl.discovery.widening.trials import Trials

_RUNS_A_SYMBOL, _WORDS = 4, 12


def with_control(trials: Trials, fit: Fit) -> Fit:
    if fit.coding is None or fit.coding.line.idle is not None:
        return fit
    coding = replace(fit.coding, code=with_symbols(fit.coding.code))
    size = min(map(len, coding.code.transducer.rows[0]))
    pin, group = (
        (fit.tap.pin, fit.tap.group) if coding.decoding else (fit.wiring.data, coding.group)
    )
    width, find = trials.design.width(pin), _decoder if coding.decoding else _encoder
    if not coding.code.control or width % size:
        return fit
    # A port of several bytes has a flag for each, or one for the whole word.
    for lanes in dict.fromkeys([width // size if size > 1 else 1, 1]):
        is_ordered = group < 2 or group * lanes == width
        if is_ordered and (found := find(trials, replace(fit, coding=coding, lanes=lanes), coding)):
            return found
    return _by_data_enable(trials, replace(fit, coding=coding), coding) or fit


def _by_data_enable(trials: Trials, fit: Fit, coding: Coding) -> Fit | None:
    """What was taken for a valid may be low just for a symbol, whose value is on other pins."""
    sends = trials.base.where(fit.tap.when)
    timed = starting_at((), int(sends[0].argmax()))
    flags = pins_of(fit.tap.when)
    if not coding.decoding or not flags or not np.array_equal(trials.base.where(timed), sends):
        return None
    found = _decoder(trials, fit.sending(timed), coding)
    return found if found and found.control and found.control.pin in flags else None


def _messages(coding: Coding, width: int, names: list[str]) -> list[tuple[str, str, str]]:
    """For each run a symbol, with the data before and after it."""
    messages, runs = coding.messages(width), []
    for index, name in enumerate(names * _RUNS_A_SYMBOL):
        data, cut = messages[1 + index % 12], width * (1 + index // len(names))
        runs.append((data[:cut], name, data[cut : cut + _WORDS * width]))
    return runs


def _encoder(trials: Trials, fit: Fit, coding: Coding) -> Fit | None:
    width, values = trials.width, coding.code.control
    names = [name for name, value in values.items() if not value >> width // fit.lanes]
    if not names:
        return None
    runs, head = _messages(coding, width, names), "".join(fit.prefix)
    traffic = coding.traffic([coding.words(f"{a}<{n}>{b}", width, fit.lanes) for a, n, b in runs])
    best, known = None, set[str]()
    for drives in _control_drives(trials, fit, max(values.values()).bit_length()):
        wiring = fit.wiring.driving(drives)
        sent = trials.run(wiring, traffic).streams(fit.tap)
        found = {
            name
            for bits, (before, name, _) in zip(sent, runs, strict=True)
            if bits.startswith(coding.encode(f"{head}{before}<{name}>"))
        }
        # One symbol whenever valid is low is no choice of the user's, but the fill of a gap.
        fills = len(found) == 1 and next(iter(drives)) in Meaning.VALID
        if len(found) > len(known) and not fills:
            best, known = wiring, found
    if best is None:
        return None
    # A design that has most of the symbols is meant to have all, and a missing one is a fault.
    some = tuple(name for name in values if name in known) if 2 * len(known) <= len(values) else ()
    return replace(fit, wiring=best, symbols=some)


def _control_drives(trials: Trials, fit: Fit, bits: int) -> Iterator[dict[str, Drive]]:
    """The symbol's value is on the data pin, on a pin of its own, or on two."""
    design, tied = trials.design, fit.wiring.pins(Job.TIED)
    for pin in (pin for pin in tied if design.width(pin) == fit.lanes):
        control = {pin: Drive(Job.CONTROL, int(not fit.wiring.drive(pin).level))}
        others = [other for other in tied if other != pin and fit.lanes == 1]
        yield control
        for other in (other for other in others if design.width(other) == bits <= trials.width):
            yield control | {other: Drive(Job.SYMBOL, 0)}
        singles = [other for other in others if design.width(other) == 1]
        for low, high in permutations(singles[:4], 2) if bits == 2 <= trials.width else ():
            yield control | {low: Drive(Job.SYMBOL, 0), high: Drive(Job.SYMBOL, 1)}


def _decoder(trials: Trials, fit: Fit, coding: Coding) -> Fit | None:
    width, values = trials.design.width(fit.tap.pin), coding.code.control
    runs = _messages(coding, width, list(values))
    texts = [before + f"<{name}>" * fit.lanes + after for before, name, after in runs]
    words = [coding.input_for(text, trials.width) for text in texts]
    trace = trials.run(fit.wiring, coding.traffic(words))
    sends = [np.flatnonzero(lane) for lane in trace.where(fit.tap.when)]
    places = [(cycles, len(run[0]) // width) for cycles, run in zip(sends, runs, strict=True)]
    if any(len(cycles) <= place + 1 for cycles, place in places):
        return None
    rows, wanted = np.arange(len(runs)), [values[name] for _, name, _ in runs]
    before, at, after = ([cycles[place + step] for cycles, place in places] for step in (-1, 0, 1))
    for term in _control_flags(trace, fit):
        high = trace.where((term,))
        if (high[rows, at] & ~high[rows, before] & ~high[rows, after]).mean() <= 0.5:
            continue
        for pins in _value_pins(trace, fit.tap.pin, term.pin):
            value = sum(trace.values(pin)[rows, at] << bit for bit, pin in enumerate(pins[::-1]))
            if np.mean(np.equal(value % 2 ** min(width // fit.lanes, 32), wanted)) > 0.5:
                return replace(fit, control=term, symbol_pins=pins * (pins != (fit.tap.pin,)))
    return None


def _control_flags(trace: Trace, fit: Fit) -> list[Is]:
    if fit.lanes == 1:
        return flag_terms(trace, fit.tap.pin)
    pins = [pin for pin in trace.design.outputs if trace.design.width(pin) == fit.lanes]
    return [Is(pin, 2**fit.lanes - 1) for pin in pins]


def _value_pins(trace: Trace, data: str, control: str) -> Iterator[tuple[str, ...]]:
    design = trace.design
    yield (data,)
    yield from ((pin,) for pin in design.outputs if 1 < design.width(pin) < design.width(data))
    yield from permutations([flag for flag in design.flags if flag != control], 2)
