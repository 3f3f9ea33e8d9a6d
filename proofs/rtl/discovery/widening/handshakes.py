"""The strong form of a manifest: which pausing inputs are a stream's `valid` and `ready`."""

from contextlib import suppress
from dataclasses import replace

from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import Is, pins_of, start_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, Drive, Job
from dkproof.proofs.rtl.discovery.widening.trials import SAMPLES, Trials
from dkproof.runtime.errors import InputError


def strengthened(trials: Trials, fit: Fit) -> Fit:
    fit = _without_late_start(trials, fit)
    wiring = fit.wiring
    pins = sorted(
        wiring.pins(*PAUSING),
        key=lambda pin: (pin not in Meaning.VALID, pin not in pins_of(wiring.take)),
    )
    for pin in pins:
        if source := _as_source(trials, fit, pin):
            fit = source
            break
    for pin in sorted(fit.wiring.pins(Job.ENABLES), key=lambda pin: pin not in Meaning.READY):
        if _is_ready(trials, fit, pin):
            return fit.driving(pin, Drive(Job.READY))
    return fit


def _without_late_start(trials: Trials, fit: Fit) -> Fit:
    """An output that is called valid is believed from the first cycle, right or wrong."""
    free = replace(fit, wiring=replace(fit.wiring, steady_until=0))
    early = free.sending(starting_at(fit.tap.when, 0))
    if not fit.wiring.steady_until:
        return fit
    score = trials.under_pauses(fit)
    return next((each for each in (early, free) if trials.under_pauses(each) >= score), fit)


def _as_source(trials: Trials, fit: Fit, pin: str) -> Fit | None:
    """With this pin as what offers the input, unless it also holds the output back."""
    drive, take = fit.wiring.drive(pin), fit.wiring.take
    acts = Is(pin, drive.level)
    # A design that answers in the same cycle sends a word just when it is offered one.
    gates_output = acts in fit.tap.when
    if trials.design.is_stream_ready(pin) or (gates_output and acts not in take):
        return None
    if gates_output and pin not in Meaning.VALID:
        return None
    named = pin in Meaning.STREAM_VALID
    offering = fit.driving(pin, drive._replace(job=Job.OFFERS))
    fetches = any(isinstance(term, Is) and term.delay for term in take)
    whole_port = (
        pin in trials.design.netlist.ports or pin.strip("\\ ") in trials.design.netlist.ports
    )
    if not drive.level or drive.gate or fetches or not whole_port:
        return offering if acts in take or fetches else None
    wiring = replace(fit.wiring, take=tuple(dict.fromkeys([acts, *take])), steady_until=0)
    strong = replace(fit, wiring=wiring.driving({pin: Drive(Job.VALID)}))
    early = strong.sending(starting_at(fit.tap.when, 0))
    score = trials.under_pauses(fit)
    if start_of(fit.tap.when) and trials.under_pauses(early) >= trials.under_pauses(strong):
        strong = early
    flushed = _flushed(trials, strong, pin)
    if named and (flushed >= 0.5 or fit.wiring.pins(Job.LAST)):
        return strong
    # If it picks the cycles in which words are taken, a failure under noise is the design's.
    is_needed = acts in take and pin not in Meaning.ENABLE
    if flushed == 1 and (
        is_needed or trials.under_pauses(strong, noise=True).overall >= 0.8 * score.overall
    ):
        return strong
    if drive.job is Job.VALID and trials.under_pauses(offering).overall < 0.8 * score.overall:
        return fit
    return offering if acts in take else None


def _flushed(trials: Trials, fit: Fit, pin: str) -> float:
    """The share of lanes in which all that is owed goes out, though no more input comes."""
    coding, width = fit.coding, trials.design.width(fit.tap.pin)
    if Is(pin) in fit.tap.when and coding is None:
        return 0
    if coding is None or fit.fill:
        return 1
    trace = trials.bench.run(fit.wiring, trials.stopped(pin, from_start=False), _drain(trials))
    messages, whole = coding.messages(trials.width), []
    for lane, sent in enumerate(trace.streams(fit.tap)):
        data, taken = messages[SAMPLES[lane]], int(trace.taken[lane].sum()) * trials.width
        owed = coding.encode("".join(fit.prefix) + data[:taken])
        if coding.decoding:
            owed = ""
            with suppress(InputError):
                owed = coding.started.decoding().feed(coding.encode(data)[:taken])
        whole.append(len(sent) >= len(owed) - (0 if fit.tap.count else len(owed) % width))
    return sum(whole) / len(whole)


def _drain(trials: Trials) -> int:
    """Long enough for a FIFO, which has taken many words before its first is out."""
    held = int(trials.base.taken[1, : trials.cycles].sum())
    return trials.cycles + held * trials.pace


def _is_ready(trials: Trials, fit: Fit, pin: str) -> bool:
    drive, when = fit.wiring.drive(pin), fit.tap.when
    if Is(pin) not in when or drive.gate or fit.wiring.steady_until or fit.tap.nrzi:
        return False
    if trials.design.is_stream_ready(pin):
        return True
    valid = tuple(term for term in when if term != Is(pin))
    if pin in Meaning.ENABLE or not set(pins_of(valid)).intersection(trials.design.outputs):
        return False
    # Under a clock enable nothing moves, so no word is ever on offer while it is low.
    trace = trials.run(fit.wiring, trials.stopped(pin, from_start=True))
    return bool(
        trace.where(valid)[:, trace.cycles // 2 :].any() and pin not in pins_of(fit.wiring.take)
    )
