"""Which fits can be believed, and which of them best.

Almost any logic follows some code if it is driven strangely enough, so the plainest reading wins.
"""

from itertools import product
from pathlib import Path

import numpy as np

from dkproof.impl.codes import PaperCode
from dkproof.proofs.rtl.discovery.evidence.names import (
    Meaning,
    flowing_level,
    is_flow,
    is_low,
    names_code,
)
from dkproof.proofs.rtl.discovery.fitting.fits import Fit, agrees
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import signals_in, start_of, terms, uses
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    UNIFORM,
    Coder,
    code_named,
    has_fixed_rate,
    messages,
)

NEAR, _NEAR_IF_NAMED = 0.5, 0.25
"""The share of stretches that must be right, for a design to be judged against a code."""
_LONGEST_WIRE = 6


def is_named(reading: Reading, code: str) -> bool:
    """The user, the module's name or that of its only file asks for this code."""
    if "code" in reading.given:
        return True
    files = reading["sources"] or ()
    names = [reading.design.top, *(Path(name).stem for name in files if len(files) == 1)]
    return any(names_code(name, code) for name in names)


def rank(fit: Fit) -> tuple[float, ...]:
    """A design that nearly follows the code in its name is judged by that one."""
    reading = fit.reading
    named = is_named(reading, reading["code"])
    meant = has_its_role(reading), named and fit.coverage >= NEAR
    nearness = 0 if fit.exact == 1 else fit.coverage + fit.exact / 3 - oddities(reading) / 10
    score = (
        fit.exact == 1,
        not only_copies(fit),
        not only_samples(reading),
        named and fit.exact < 1,
        nearness,
        named,
    )
    return *meant, *score, -_noisy_flags(fit), -oddities(reading), reading["code"] != "fm"


def oddities(reading: Reading) -> float:
    """How far a reading is from the plainest."""
    design, take, when, data = (
        reading.design,
        *map(reading.__getitem__, ("in.when", "out.when", "out.data")),
    )
    flags, ready = reading.reads("out.when"), reading.reads("in.when")
    low = sum(f"!{pin}" in terms(when) and not is_low(pin) for pin in flags)
    named = any(
        pin in Meaning.READY or pin in Meaning.ACKNOWLEDGE or pin in Meaning.STALL for pin in ready
    )
    inverted, idle = reading["in.line"] or (False, None)
    line = 2 * (data[0] in "!~" or inverted) + 3 * ("past(" in data or idle is not None)
    orders = sum(reading[key] == "lsb" for key in ("in.order", "out.order", "in.lane_order"))
    inside = signals_in(when) - design.netlist.ports.keys()
    timing = low + (not flags) / 2 + 2 * bool(flags and start_of(when)) + uses(take, "cycle")
    timing += len(terms(take)) / 4 + len(terms(when)) / 4 - 0.4 * named + start_of(when) / 1000
    timing += 2 * bool({*ready} & {*reading.reads("out.data")})
    timing += sum(
        2
        for pin in reading.tied
        if is_flow(pin) and reading.drive(pin) == str(1 - flowing_level(pin))
    )
    paces = sum(3 - uses(reading.drive(pin), "cycle") / 2 for pin in reading.paced)
    timing += len(reading["frame"]) / 100
    is_rare = bool(reading["code"]) and isinstance(code_named(reading["code"]), PaperCode)
    forms = (
        line
        + orders / 2
        + data.count("{") / 2
        + bool(reading["start"])
        + bool(reading["out.count"])
    )
    return float(timing + paces + forms + 4 * is_rare + 5 * bool(inside))


def has_its_role(reading: Reading) -> bool:
    """A faulty stuffer can be a sound destuffer, so a role that the names deny comes last."""
    top = reading.design.top
    encodes, decodes = top in Meaning.ENCODER, top in Meaning.DECODER
    if "role" in reading.given:
        return True
    if has_fixed_rate(code_named(reading["code"])):
        return not (only_samples(reading) and encodes)
    if not reading.decoding:
        return encodes or not decodes
    holds_back = any(pin in Meaning.STALL for pin in reading.reads("out.when"))
    return decodes or not (encodes or holds_back)


def only_samples(reading: Reading) -> bool:
    """Whatever keeps every second bit decodes FM and Manchester. Even their encoders do."""
    is_meant = reading.design.top in Meaning.DECODER or "role" in reading.given
    is_serial = reading.width == 1 and reading.design.is_serial
    return (
        reading.decoding
        and is_serial
        and not is_meant
        and has_fixed_rate(code_named(reading["code"]))
    )


def is_believable(fit: Fit) -> bool:
    reading, code = fit.reading, code_named(fit.reading["code"])
    named, is_fixed = is_named(reading, code.name), has_fixed_rate(code)
    if fit.coverage < (_NEAR_IF_NAMED if named else NEAR):
        return False
    widest = max(map(reading.design.width, reading.tied), default=0)
    if fit.exact < 1 and widest > 2 >= reading.width and reading["in.data"] not in Meaning.DATA:
        return False
    taps_input = signals_in(reading["out.data"]) <= reading.design.netlist.inputs.keys()
    if taps_input and (is_fixed or fit.exact < 1) and "out.data" not in reading.given:
        return not is_fixed and named
    # A line that is held until some flag comes can make nearly any flag look right.
    taken = fit.trace.taken
    waits = reading.decoding and reading.width == 1 and (taken != taken[0]).any()
    if waits and (is_fixed or not any(map(is_flow, reading.reads("in.when")))):
        return False
    if only_samples(reading) or (is_fixed and _is_wire(fit)):
        strobes = fit.trace.where(reading["out.when"])
        return has_its_role(reading) and bool(
            reading.reads("out.when") and (strobes == strobes[0]).all()
        )
    if isinstance(code, PaperCode) and not named:
        return fit.exact == 1 and not _is_wire(fit)
    # A plain copy follows every stuffing code on most data.
    return is_fixed or fit.exact == 1 or named or not (only_copies(fit) or _is_wire(fit))


def only_copies(fit: Fit) -> bool:
    """A stuffer that is never enabled is nearer to its code than a faulty one that is."""
    reading, given = fit.reading, messages(fit.reading.width)
    if fit.exact == 1 or has_fixed_rate(code_named(reading["code"])):
        return False
    given = list(map(Coder.of(reading).encode, given)) if reading.decoding else given
    # A copy that gains or loses a bit at its start is still one.
    return any(
        all(agrees(sent[gained:], bits[lost:]) for sent, bits in zip(fit.sent, given, strict=True))
        for gained, lost in product((0, 1), repeat=2)
    )


def _is_wire(fit: Fit) -> bool:
    """The output only repeats the input, perhaps inverted or a few cycles late."""
    reading, trace = fit.reading, fit.trace
    if reading.width > 1 or reading["in.data"] not in reading.design.wires:
        return False
    pins = [pin for pin in reading.reads("out.data") if reading.design.width(pin) == 1]
    pasts = [trace.bits(f"past({reading['in.data']}, {delay})") for delay in range(_LONGEST_WIRE)]
    differences = (
        (trace.bits(pin) ^ past)[:, 2 * _LONGEST_WIRE :] for pin in pins for past in pasts
    )
    return any(bits.all() or not bits.any() for bits in differences)


def _noisy_flags(fit: Fit) -> int:
    """A decoder may fit several codes, and its error flags then tell which is its own."""
    reading, trace = fit.reading, fit.trace
    if fit.exact < 1 or not reading.decoding:
        return 0
    # The words go round, and the line is not legal where they do.
    end = np.count_nonzero(np.cumsum(trace.taken[1]) < len(fit.wanted[1]) // reading.width)
    early = (trace.bits(pin)[UNIFORM, end // 4 : end] for pin in reading.design.flags)
    return sum(bool(bits.any() and not bits.all()) for bits in early)
