"""Control symbols: the input that asks an encoder for one, and a decoder's flag for one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from dkproof.proofs.rtl.assist.fitting.codings import Coding, with_symbols
from dkproof.proofs.rtl.assist.fitting.fit import Fit
from dkproof.proofs.rtl.assist.fitting.taps import flag_terms
from dkproof.proofs.rtl.assist.names import Meaning
from dkproof.proofs.rtl.assist.simulation.trace import Trace
from dkproof.proofs.rtl.assist.simulation.wiring import Drive, Job
from dkproof.proofs.rtl.assist.widening.trials import Trials

_LANES_A_SYMBOL, _WORDS = 4, 12


def with_control(trials: Trials, fit: Fit) -> Fit:
    if fit.coding is None or fit.coding.group > 1 or fit.coding.line.idle is not None:
        return fit
    coding = replace(fit.coding, code=with_symbols(fit.coding.code))
    find = _decoder if coding.decoding else _encoder
    return (coding.code.control and find(trials, replace(fit, coding=coding), coding)) or fit


def _lanes(coding: Coding, width: int, names: list[str]) -> list[tuple[str, str, str]]:
    """For each lane a symbol, with the data before and after it."""
    messages, lanes = coding.messages(width), []
    for index, name in enumerate(names * _LANES_A_SYMBOL):
        data, cut = messages[1 + index % 12], width * (1 + index // len(names))
        lanes.append((data[:cut], name, data[cut : cut + _WORDS * width]))
    return lanes


def _encoder(trials: Trials, fit: Fit, coding: Coding) -> Fit | None:
    width, values = trials.width, coding.code.control
    names = [name for name, value in values.items() if not value >> width]
    if not names or width % min(map(len, coding.code.transducer.rows[0])):
        return None
    lanes, head = _lanes(coding, width, names), "".join(fit.prefix)
    traffic = coding.traffic([coding.words(f"{a}<{name}>{b}", width) for a, name, b in lanes])
    best, known = None, set[str]()
    for drives in _control_drives(trials, fit, max(values.values()).bit_length()):
        wiring = fit.wiring.driving(drives)
        sent = trials.run(wiring, traffic).streams(fit.tap)
        found = {
            name
            for bits, (before, name, _) in zip(sent, lanes, strict=True)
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
    for pin in (pin for pin in tied if design.width(pin) == 1):
        control = {pin: Drive(Job.CONTROL, 1 - fit.wiring.drive(pin).level)}
        others = [other for other in tied if other != pin]
        yield control
        for other in (other for other in others if design.width(other) == bits <= trials.width):
            yield control | {other: Drive(Job.SYMBOL, 0)}
        singles = [other for other in others if design.width(other) == 1]
        for low, high in permutations(singles[:4], 2) if bits == 2 <= trials.width else ():
            yield control | {low: Drive(Job.SYMBOL, 0), high: Drive(Job.SYMBOL, 1)}


def _decoder(trials: Trials, fit: Fit, coding: Coding) -> Fit | None:
    width, values = trials.design.width(fit.tap.pin), coding.code.control
    if width % min(map(len, coding.code.transducer.rows[0])):
        return None
    lanes = _lanes(coding, width, list(values))
    words = [coding.input_for(f"{a}<{name}>{b}", trials.width) for a, name, b in lanes]
    trace = trials.run(fit.wiring, coding.traffic(words))
    sends = [np.flatnonzero(lane) for lane in trace.where(fit.tap.when)]
    places = [len(before) // width for before, _, _ in lanes]
    if any(len(cycles) <= place + 1 for cycles, place in zip(sends, places, strict=True)):
        return None
    rows = np.arange(len(lanes))
    before, at, after = (
        [cycles[place + step] for cycles, place in zip(sends, places, strict=True)]
        for step in (-1, 0, 1)
    )
    wanted = np.array([values[name] for _, name, _ in lanes])
    for term in flag_terms(trace, fit.tap.pin):
        high = trace.where((term,))
        if (high[rows, at] & ~high[rows, before] & ~high[rows, after]).mean() <= 0.5:
            continue
        for pins in _value_pins(trace, fit.tap.pin, term.pin):
            value = sum(
                trace.values(pin)[rows, at] << place for place, pin in enumerate(pins[::-1])
            )
            if np.mean(value == wanted) > 0.5:
                return replace(
                    fit, control=term, symbol_pins=() if pins == (fit.tap.pin,) else pins
                )
    return None


def _value_pins(trace: Trace, data: str, control: str) -> Iterator[tuple[str, ...]]:
    design = trace.design
    yield (data,)
    yield from ((pin,) for pin in design.outputs if 1 < design.width(pin) < design.width(data))
    yield from permutations([flag for flag in design.flags if flag != control], 2)
