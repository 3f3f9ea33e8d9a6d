"""How far a fit that is not exact can be believed, and what to say when nothing fits."""

from collections.abc import Iterator

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, flowing_level, is_flow
from dkproof.proofs.rtl.discovery.fitting import merit
from dkproof.proofs.rtl.discovery.fitting.fits import Fit, agrees, first_difference
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import (
    at_level,
    both,
    signals_in,
    start_of,
    starting_at,
    uses,
)
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    classic_codes,
    code_named,
    has_fixed_rate,
)

_SHOWN_BITS, _EARLY_BITS = 24, 8
_MOSTLY = 0.5
"""If so many messages are right to their last bit, the reading is the design's own."""


def doubts(fit: Fit, wide: Reading) -> Iterator[Guess]:
    """A wrong bit at full speed is a fault only if none of these could explain it."""
    reading, code = fit.reading, code_named(fit.reading["code"])
    if fit.exact == 1:
        return
    if not merit.is_named(reading, code.name) and not has_fixed_rate(code):
        yield Guess(
            "code", f"Is the design meant to follow {code.name}? If so, give --code {code.name}."
        )
    if wide.reads("out.when") and start_of(reading["out.when"]) and wide.paced:
        yield Guess("in.when", f"Is a word taken just when {wide['in.when']}?")
    if fit.exact >= _MOSTLY:
        return
    if not merit.is_named(reading, code.name) and fit.trace.bits(reading["out.data"]).shape[2] < 4:
        yield Guess(
            "code", f"Is the design meant to follow {code.name}? If so, give --code {code.name}."
        )
    for pin in (pin for pin in wide.tied if pin not in Meaning.RESET and pin not in Meaning.LAST):
        yield Guess(f"drive.{pin}", f"Is {pin} meant to stay at {wide.drive(pin)}?")
    for pin in wide.paced:
        if pin not in Meaning.DISPARITY:
            yield Guess(f"drive.{pin}", f"Is {pin} meant to be driven as {wide.drive(pin)}?")
    for key, verb in ("in.when", "taken"), ("out.when", "sent"):
        is_inside = signals_in(wide[key]) - wide.design.netlist.ports.keys()
        if is_inside or uses(starting_at(wide[key], 0), "cycle"):
            yield Guess(key, f"Is a word {verb} just when {wide[key]}?")
    flagged = any(pin in Meaning.VALID for pin in wide.reads("out.when"))
    if max(fit.right_bits) < _EARLY_BITS and not flagged:
        yield Guess(
            "frame",
            "Every run goes wrong at its start. If the data comes first, give --set frame=DATA.",
        )


def _called(fit: Fit) -> str:
    return f"the {fit.reading['code']} {fit.reading['role']}"


def misfit(fit: Fit) -> str:
    pairs = zip(fit.sent, fit.wanted, strict=True)
    wrong = [(first_difference(*pair), *pair) for pair in pairs if not agrees(*pair)]
    pins = " to ".join(fit.reading[f"{side}.data"] for side in ("in", "out"))
    start = f"The nearest fit is {_called(fit)}, from {pins}."
    if not wrong:
        return start
    at, sent, wanted = min(wrong)
    shown = slice(max(0, at + 1 - _SHOWN_BITS), at + 1)
    return (
        f"{start} It fails in {len(wrong)} of {len(fit.sent)} random runs, soonest at output bit"
        f" {at}: the design sends {sent[shown] or 'nothing'} where the code has {wanted[shown]}."
    )


def other_code(exact: Fit, judged: str) -> str:
    return (
        f"On random input the design is {_called(exact)}, but it is judged as {judged}."
        f" If that is not meant, give --code {exact.reading['code']}."
    )


def too_far(fits: list[Fit], wanted: str | None) -> str:
    start = f"The design does not follow {wanted}." if wanted else "No built-in code fits."
    if not fits:
        return f"{start} No output came near, however the inputs were driven."
    return f"{start} {misfit(max(fits, key=lambda fit: fit.coverage))}"


def named_code(reading: Reading) -> str | None:
    return next((name for name in classic_codes() if merit.is_named(reading, name)), None)


def from_names(reading: Reading) -> Reading:
    """From a first setting, a start for a manifest written by hand."""
    design = reading.design
    output = design.by_likeness_to_data(design.outputs)[0]
    enables = [pin for pin in reading.tied if is_flow(pin) and design.width(pin) == 1]
    flags = [flag for flag in design.flags if flag != output]
    code = named_code(reading)
    keys = {f"drive.{pin}": at_level("any", flowing_level(pin)) for pin in enables}
    keys |= {"role": "decoder" if design.top in Meaning.DECODER else "encoder", "out.data": output}
    keys |= {"in.when": _handshake(enables, flags), "out.when": _handshake(flags, enables)}
    reading = reading.but(keys | {"code": code or "mfm"})
    question = "Which code is meant? Give --code, or a waveform of its testbench with --wave."
    if code:
        question = "How is the design driven? Give a waveform of its testbench with --wave."
    reading = reading.guessing(Guess("", question))
    for key in "code", "role", "in.data", "in.when", "out.data", "out.when", *keys:
        reading = reading.guessing(Guess(key, "from the names"))
    return reading


def _handshake(offering: list[str], accepting: list[str]) -> str:
    valid = [pin for pin in offering if pin in Meaning.VALID or pin in Meaning.ENABLE]
    ready = [pin for pin in accepting if pin in Meaning.READY or pin in Meaning.STALL]
    return both(*(at_level(pin, flowing_level(pin)) for pin in [*valid[:1], *ready[:1]]))
