"""Where a found manifest asks less of a design than its reader may think, or asks something odd.

Each of these can be how the design is meant to be used, or a fault that the search took for the
rule. Behaviour cannot tell which, so each goes into the manifest's own table of caveats.
"""

import re
from collections.abc import Iterator

from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.evidence.names import (
    Meaning,
    flowing_level,
    is_flow,
    is_low,
    names_code,
)
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import (
    at_level,
    both,
    signals_in,
    start_of,
    terms,
    uses,
)
from dkproof.proofs.rtl.discovery.simulation.traffic import classic_codes, code_named

_USUAL_RESET_CYCLES = 2
_OUTPUT_KEYS = ("out.data", "out.when", "out.count", "out.control", "out.until", "out.error")
# The frames that the codes' standards have.
_FRAMES = {
    "usb": r"1*0{7}(0{24})?1 DATA",
    "hdlc-framed": r"(<FLAG>[+*]? )*DATA( <FLAG>[+*]?)*",
    "4b5b": r"(<I>[+*]? )*<J> <K> DATA( <T> <R>)?( <I>[+*]?)*",
    "manchester": r"(10){31}11 DATA",
    "mfm-ibm": r"(0+ )?(<A1> ){3}DATA",
}
# The end of a word that comes first, on the side of the data and on that of the line.
_ORDERS = {
    **dict.fromkeys(("usb", "hdlc", "hdlc-framed"), ("lsb", None)),
    **dict.fromkeys(
        ("can", "fm", "mfm", "mfm-ibm", "rll17", "rll27-ibm", "rll27-wd"), ("msb", "msb")
    ),
    **dict.fromkeys(("gcr-cbm", "gcr-ibm", "gcr-apple62", "4b5b"), ("msb", "msb")),
    "8b10b": ("msb", None),
    "tmds": ("msb", "lsb"),
}


def caveats_of(reading: Reading, habits: Habits) -> dict[str, list[str]]:
    """Sentences, by the id of their caveat. What the user has set needs none."""
    found = {
        "tied-input": list(_narrowed(reading, habits)),
        "unread-output": list(_unread(reading)),
        "unused-input": list(_unused(reading)),
        "unusual": [*_against_names(reading), *(_unusual(reading) if reading["code"] else ())],
    }
    for name, text in reading.caveats:
        found[name].append(text)
    return {name: [*dict.fromkeys(texts)] for name, texts in found.items() if texts}


def _narrowed(reading: Reading, habits: Habits) -> Iterator[str]:
    drives = {pin: reading.drive(pin) for pin in reading.design.inputs}
    for pin, text in drives.items():
        if not text or f"drive.{pin}" in reading.given:
            continue
        if uses(text, "more") and pin not in reading.pauses:
            yield f"The input {pin} stayed on until each frame ended, with no gap."
        elif pin in reading.paced:
            yield f"The input {pin} was driven as {text}."
        elif uses(text, "any") and uses(text, "cycle", "reset"):
            yield f"The input {pin} did not pause at the start: it was {text}."
        elif uses(text, "reset") and uses(text, "control"):
            yield f"The input {pin} asked for a symbol in reset."
        elif uses(text, "reset") and pin not in Meaning.RESET and not reading.pauses:
            yield f"The input {pin} was taken for the reset, and never came again."
        elif text.isdecimal() and (pin in Meaning.VALID or len(habits.values.get(pin, ())) > 1):
            moves = ", though it moves in the waveform" * (pin in habits.values)
            yield f"The input {pin} was held at {text}{moves}."
    if reading["reset_cycles"] > _USUAL_RESET_CYCLES and "reset_cycles" not in reading.given:
        yield f"The reset lasted {reading['reset_cycles']} cycles, since a shorter one fails."
    if "in.when" not in reading.given:
        if reading.holds_line:
            yield f"The line changed only after {reading['in.when']}, with no jitter."
        if start := start_of(reading["in.when"]):
            yield f"No word counted as taken before cycle {start}."
    for pin in reading["in.enables"] or ():
        if (
            pin in Meaning.VALID
            and f"drive.{pin}" not in reading.given
            and not reading["in.repeat"]
        ):
            yield f"The input {pin} was judged as an enable: a word may wait for the next one."


def _unread(reading: Reading) -> Iterator[str]:
    design = reading.design
    read = reading.reads("in.when", *_OUTPUT_KEYS, *(f"drive.{pin}" for pin in design.inputs))
    if unread := [pin for pin in design.outputs if pin not in read]:
        yield f"Nothing is proved of {', '.join(unread)}."
    # A flag that counts only at some times may be wrong at all others.
    for key in (
        key for key in ("out.when", "out.error") if reading[key] and key not in reading.given
    ):
        own = terms(reading[key])
        limits = [
            term for term in own if uses(term, "cycle") or signals_in(term) & set(design.inputs)
        ]
        limits = [term for term in limits if term != reading["out.ready"]]
        if (flags := reading.reads(key)) and limits:
            yield f"The output {flags[0]} counted only when {both(*limits)}."
        elif key == "out.when" and "%" in reading[key]:
            yield f"The output {reading['out.data']} was read only when {reading[key]}."


def _unused(reading: Reading) -> Iterator[str]:
    pins = [pin for pin in reading.design.inputs if reading.drive(pin) == "any"]
    pins = [
        pin for pin in pins if pin not in reading.pauses and f"drive.{pin}" not in reading.given
    ]
    if pins:
        yield f"Nothing that was judged depends on {', '.join(pins)}. A feature may be dead."


def _against_names(reading: Reading) -> Iterator[str]:
    for pin in (pin for pin in reading.design.inputs if f"drive.{pin}" not in reading.given):
        if pin in Meaning.RESET and reading.drive(pin) == at_level("reset", is_low(pin)):
            yield f"The reset {pin} acts at {int(is_low(pin))}, against its name."
    for key in (key for key in ("in.when", "out.when") if key not in reading.given):
        for pin in filter(is_flow, reading.reads(key)):
            # A serial line is rightly sent while its design is busy.
            is_busy = key == "out.when" and pin in Meaning.STALL
            if at_level(pin, not flowing_level(pin)) in terms(reading[key]) and not is_busy:
                yield f"The output {pin} acts at {1 - flowing_level(pin)}, against its name."


def _unusual(reading: Reading) -> Iterator[str]:
    design, code, given = reading.design, code_named(reading["code"]), reading.given
    frame = reading["frame"]
    if (
        frame != "DATA"
        and "frame" not in given
        and not re.fullmatch(_FRAMES.get(code.name, ""), frame)
    ):
        usual = ", where USB's SYNC is 00000001" * (code.name == "usb")
        yield f"The frame {frame} was taken from the design, and is no standard's{usual}."
    sides = ("out", "in") if reading.decoding else ("in", "out")
    for side, usual_order in zip(sides, _ORDERS.get(code.name, ()), strict=False):
        key = f"{side}.order"
        if usual_order and reading[key] not in (None, usual_order) and key not in given:
            yield f"It has {key} = {reading[key]}, where {code.name} is {usual_order} first."
    (inverted, idle), data = reading["in.line"] or (False, None), reading["out.data"]
    [line, *_] = [reading["in.data"]] if reading.decoding else [*reading.reads("out.data"), data]
    if not reading.decoding and "out.data" not in given:
        inverted, idle = data[0] in "!~" or " == past(" in data, 0 if "past(" in data else None
    if idle is None and inverted != is_low(line) and inverted:
        yield f"The line {line} is {code.name} inverted."
    if idle is not None and inverted != (code.name in ("usb", "hdlc", "hdlc-framed")):
        yield f"The line {line} is NRZI that changes level for each {int(not inverted)}."
    if reading["start"] and "start" not in given and code.name != "biphase-mark":
        yield f"The design starts in the state {reading['start']}, not {code.transducer.names[0]}."
    named = [name for name in classic_codes() if names_code(design.top, name)]
    if named and "code" not in given and not names_code(design.top, code.name):
        yield f"The module is called after {named[0]}, and follows {code.name}."
