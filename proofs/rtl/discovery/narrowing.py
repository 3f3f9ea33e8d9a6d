"""Where a found manifest asks less of a design than its reader may think.

Each of these can be how the design is meant to be used, or a fault that the search drove around.
Behaviour cannot tell which, so each goes into the manifest's own table of caveats. Constant inputs
are left out, since the kernel lists those.
"""

from collections.abc import Iterator

from dkproof.proofs.rtl.discovery.fitting.codings import Line
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.resets import forced
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import (
    Differs,
    Is,
    Phase,
    Term,
    pins_of,
    written,
)
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, SOURCES, Job

_USUAL_RESET_CYCLES = 2


def narrowings(fit: Fit, design: Design) -> dict[str, list[str]]:
    """Sentences, by the id of their caveat."""
    found = {
        "tied-input": [*_paced(fit), *_resets(fit, design)],
        "unread-output": [*_unread(fit, design), *_partly_read(fit, design)],
    }
    return {name: texts for name, texts in found.items() if texts}


def conventions(fit: Fit) -> Iterator[str]:
    """Notes on where the design departs from its code, by choice or by a slip."""
    assert fit.coding
    coding, tap = fit.coding, fit.tap
    pin = fit.wiring.data if coding.decoding else tap.pin
    is_inverted = coding.line is Line.INVERTED or (tap.inverted and not tap.nrzi)
    if is_inverted and pin not in Meaning.ACTIVE_LOW:
        yield f"The line {pin} is {coding.code.name} inverted, and is judged so."
    if coding.start:
        names = coding.code.transducer.names
        yield f"The design starts in the state {names[coding.start]}, not {names[0]}."


def _paced(fit: Fit) -> Iterator[str]:
    for pin, drive in fit.wiring.drives:
        if drive.job is Job.MORE:
            yield f"The input {pin} stayed on until each frame ended, with no gap."
        if drive.job is Job.FOLLOWS:
            yield f"The input {pin} was {drive.level} just when {written(drive.gate)}."
        elif drive.gate:
            yield f"The input {pin} came only when {written(drive.gate)}."
        if drive.job in PAUSING and (start := fit.wiring.steady_until):
            yield f"The input {pin} did not pause before cycle {start}, nor in reset."


def _resets(fit: Fit, design: Design) -> Iterator[str]:
    wiring = fit.wiring
    for pin in wiring.pins(Job.RESET):
        clears_all = len(forced(design, pin, wiring.drive(pin).level)) >= design.latches - 1
        # It could be a valid whose gaps lose data.
        if pin not in Meaning.RESET and not clears_all and not wiring.pins(*SOURCES):
            yield f"The input {pin} was taken for the reset, and never came again."
    if wiring.reset_cycles > _USUAL_RESET_CYCLES:
        yield f"The reset lasted {wiring.reset_cycles} cycles, since a shorter one fails."


def _unread(fit: Fit, design: Design) -> Iterator[str]:
    gates = [term for _, drive in fit.wiring.drives for term in drive.gate]
    flags = [term for error in fit.errors for term in error] + [fit.control] * bool(fit.control)
    terms = [*fit.wiring.take, *fit.tap.when, *fit.until, *gates, *flags]
    read = {fit.tap.pin, fit.tap.count, *fit.symbol_pins}
    read |= {term.pin for term in terms if isinstance(term, Is)}
    read |= {term.other for term in terms if isinstance(term, Differs)}
    if unread := [pin for pin in design.outputs if pin not in read]:
        yield f"Nothing is proved of {', '.join(unread)}."


def _partly_read(fit: Fit, design: Design) -> Iterator[str]:
    """A flag that counts only at some times may be wrong at all others."""
    wiring, when = fit.wiring, fit.tap.when
    # The other half of a flag's handshake is no limit on it.
    halves = [(wiring.take, wiring.pins(Job.VALID) or wiring.pins(*PAUSING, Job.MORE))]
    halves += [(condition, wiring.pins(Job.READY)) for condition in (when, *fit.errors)]
    for condition, ours in halves:
        flags = [pin for pin in pins_of(condition) if pin in design.outputs]
        flags = [pin for pin in flags if {Is(pin), Is(pin, 0)}.intersection(condition)]
        limits = [term for term in condition if _limits(term, design, ours)]
        if flags and limits:
            yield f"The output {flags[0]} counted only when {written(limits)}."
    phases = [term for term in when if isinstance(term, Phase)]
    if phases and design.width(fit.tap.pin) == 1:
        yield f"The line {fit.tap.pin} was read only when {written(phases)}."


def _limits(term: Term, design: Design, halves: list[str]) -> bool:
    if isinstance(term, Is):
        return term.pin in design.inputs and bool(term.delay or term.pin not in halves)
    return not isinstance(term, Differs)
