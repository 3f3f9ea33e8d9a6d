"""What to tell the user when a design does not quite fit, and what to draft when nothing does."""

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.rtl.discovery.fitting import likeness
from dkproof.proofs.rtl.discovery.fitting.codings import Coding, classic_codes
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.intake import data_pins
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.fitting.resets import resets
from dkproof.proofs.rtl.discovery.names import Meaning, active_level, is_flow, names_code
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Is
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.discovery.simulation.wiring import Drive, Job, Tap, Wiring

_SHOWN_BITS = 24


def _called(fit: Fit) -> str:
    assert fit.coding
    return f"the {fit.coding.code.name} {'decoder' if fit.coding.decoding else 'encoder'}"


def misfit(matcher: Matcher, fit: Fit) -> str:
    pairs = zip(matcher.sent(fit), matcher.expected(fit), strict=True)
    wrong = [
        (likeness.first_difference(*pair), *pair) for pair in pairs if not likeness.agrees(*pair)
    ]
    start = f"The nearest fit is {_called(fit)}, from {fit.wiring.data} to {fit.tap.pin}."
    if not wrong:
        return start
    at, sent, expected = min(wrong)
    shown = slice(max(0, at + 1 - _SHOWN_BITS), at + 1)
    return (
        f"{start} It fails in {len(wrong)} of {len(matcher.sent(fit))} random runs, soonest at"
        f" output bit {at}: the design sends {sent[shown] or 'nothing'} where the code has"
        f" {expected[shown]}."
    )


def other_code(exact: Fit, judged: Code) -> str:
    assert exact.coding
    return (
        f"On random input the design is {_called(exact)}, but it is judged as {judged.name}."
        f" If that is not meant, give --code {exact.coding.code.name}."
    )


def too_far(matcher: Matcher, nearest: Fit | None, wanted: Code | None) -> str:
    start = f"The design does not follow {wanted.name}." if wanted else "No built-in code fits."
    if nearest is None:
        return f"{start} No output came near, however the inputs were driven."
    return f"{start} {misfit(matcher, nearest)}"


def guessed_fit(design: Design, wanted: Code | None) -> Fit:
    """From the names alone, as a start for a manifest written by hand."""
    reset = resets(design)[0]
    pins = data_pins(design, [pin for pin in design.inputs if not reset or pin != reset[0]])
    data, *others = pins or design.inputs
    output = data_pins(design, design.outputs)[0]
    drives = {pin: _guessed_drive(design, pin) for pin in others}
    drives |= {reset[0]: Drive(Job.RESET, reset[1])} if reset and pins else {}
    inputs = [pin for pin, drive in drives.items() if drive.job is Job.ENABLES]
    flags = [flag for flag in design.flags if flag != output]
    top = design.netlist.top
    code = wanted or next((code for code in classic_codes() if names_code(top, code.name)), None)
    fit = Fit(
        Wiring(data, tuple(drives.items()), _handshake(inputs, flags)),
        Tap(output, _handshake(flags, inputs)),
        Coding(code or load_code("mfm"), top in Meaning.DECODER),
    )
    keys = ["role", "in.data", "in.when", "out.data", "out.when"]
    for key in [*keys, *(f"drive.{design.pins[pin].signal}" for pin in drives)]:
        fit = fit.doubting(key, "from the names")
    for key in "in.order", "out.order":
        fit = fit.doubting(key, 'or "lsb", if the lowest bit comes first')
    reason = "from the module's name" if code else "a placeholder; `dkproof codes` lists them"
    return fit if wanted else fit.doubting("code", reason)


def _guessed_drive(design: Design, pin: str) -> Drive:
    flows = is_flow(pin) and design.width(pin) == 1
    return Drive(Job.ENABLES, active_level(pin)) if flows else Drive(Job.TIED, 0)


def _handshake(offering: list[str], accepting: list[str]) -> Condition:
    valid = [pin for pin in offering if pin in Meaning.VALID or pin in Meaning.ENABLE]
    ready = [pin for pin in accepting if pin in Meaning.READY or pin in Meaning.STALL]
    return tuple(Is(pin, active_level(pin)) for pin in [*valid[:1], *ready[:1]])
