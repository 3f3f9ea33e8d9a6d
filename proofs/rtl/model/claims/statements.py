"""The claims that a manifest makes, in words."""

from collections.abc import Sequence

from dkproof.proofs.rtl.model.claims.goals import OF_RULES
from dkproof.proofs.rtl.model.manifest.description import Interface, Requirements
from dkproof.runtime.time_limit import late_note
from dkproof.spec.claims import Claim, Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.symbols import Item, spelt


def open_claims(interface: Interface, requirements: Requirements, timeout: float) -> list[Claim]:
    """As they stand if the time runs out."""
    late, claims = late_note(timeout), []
    for name, text in _statements(interface, requirements).items():
        scope = _scope(interface, requirements, name)
        claims.append(Claim(name, text, Verdict.UNKNOWN, scope, "search", timeout, note=late))
    return claims


def _statements(interface: Interface, requirements: Requirements) -> dict[str, str]:
    """By the claims' ids, in the order of the report."""
    code, output = requirements.code, interface.output
    patience = f"within {requirements.patience:,} cycles"
    claims = (
        _of_rules(requirements) if requirements.rules or not (code or requirements.decoding) else {}
    )
    if code:
        claims["match"] = _match(requirements, code.name)
    calm = "In cycles with no stalls" + " and every `any` all ones" * interface.uses("any")
    sent = f" and the next {'owed bit' if code else 'output'} is sent" * requirements.owes_output
    claims["progress"] = f"{calm}, the next word is taken{sent} {patience}."
    if code and interface.input.valid:
        claims["progress"] += " Each whole word that is owed goes out with no more input."
    elif interface.input.valid:
        claims["progress"] += " What a word settles goes out with no more input."
    if requirements.frames_end:
        claims["progress"] += " Every frame's output ends"
        claims["progress"] += "." if requirements.decoding else ", and not before its last word."
    if code and interface.has_until:
        claims["ending"] = "Every frame's output ends, and nothing is owed when it does."
    elif code and interface.framed:
        claims["ending"] = "After a frame's last word, every bit that is owed is sent."
    if output.ready:
        claims["handshake"] = (
            "out.valid rises without waiting for out.ready, and holds its word until that is taken."
        )
    if code and output.error:
        claims["rejects"] = "The error flag is raised for all illegal input, and for no other."
        if interface.input.valid and not interface.framed:
            claims["rejects"] += " It may wait for more input."
        if output.error_with_word:
            claims["rejects"] += " It first comes with the word that answers the illegal one."
        if output.lane_errors:
            claims["rejects"] += " It marks the first illegal lane, and none before it."
        if requirements.framing.crc:
            claims["rejects"] += " A frame whose CRC is wrong is illegal."
        if requirements.framing.align:
            claims["rejects"] += " It is not judged until the first word is sent."
        if interface.overlapping and not output.error_in_order:
            claims["rejects"] += " It may be for any frame that is inside the design."
    if requirements.decodable:
        claims["decodable"] = "Different inputs never give the same line."
    return claims


def round_trip_claim(timeout: float) -> Claim:
    statement = "The decoder, fed the encoder's line with any gaps, gives back the encoder's input."
    scope, late = "all input, unbounded time", late_note(timeout)
    return Claim("round-trip", statement, Verdict.UNKNOWN, scope, "search", timeout, note=late)


def _of_rules(requirements: Requirements) -> dict[str, str]:
    whole, marks = requirements.constraint, requirements.code.marks if requirements.code else {}
    runs = Constraint(whole.d, whole.k, whole.view, whole.forbid)
    exempt = ", but for runs inside a symbol that holds a mark" if any(marks.values()) else ""
    claims = {"runs": f"The bits sent always meet {runs}{exempt}."}
    if whole.swing is not None:
        claims["balance"] = f"The running sum of the waveform stays in a band {whole.swing} wide."
    if marks:
        claims["marks"] = f"{' and '.join(marks)} can occur only inside a symbol that may hold it."
    return claims


def _match(requirements: Requirements, code: str) -> str:
    framing, role = requirements.framing, "decoding" if requirements.decoding else "encoding"
    extras = [f"in the frame {framing.text}"] if framing.text else []
    if trusted := requirements.reference:
        return f"The bits sent are those that {trusted.sources.top} sends for the same input."
    fill = dict.fromkeys(_fill_text(*entry) for entry in framing.link.fill)
    extras += [f"with {' or '.join(fill)} as fill"] if fill else []
    extras += ["from some state of the code"] if framing.any_start else []
    extras += ["each word from any state of the code"] if framing.stateless else []
    if scrambler := framing.link.scrambler:
        kind = "additive" if scrambler.additive else "self-synchronising"
        terms = " + ".join(f"x^{tap}" for tap in sorted(scrambler.taps))
        extras += [f"through the {kind} scrambler 1 + {terms}"]
        extras += ["once it is filled"] * (scrambler.seed is None)
    extras += ["on one unbroken line"] if framing.continuous else []
    extras += (
        [f"from the first {' or '.join(framing.align)} on, at any bit"] if framing.align else []
    )
    taken = "words" if requirements.symbols else "bits"
    sent = "the bits taken" if requirements.is_plain else f"the {code} {role} of the {taken} taken"
    sent = f"the line's own {code} words" if framing.aligner else sent
    return ", ".join([f"The bits sent are {sent}", *extras]) + "."


def _fill_text(items: Sequence[Item], state: str | None) -> str:
    return (str(items[0]) if len(items) == 1 else spelt(items)) + f" at {state}" * bool(state)


def _scope(interface: Interface, requirements: Requirements, claim: str) -> str:
    if claim == "decodable":
        return "all endless inputs, any timing"
    framing = requirements.framing
    if framing.recovers:
        again = " or ".join(framing.recover) or "word"
        return f"all input, but from an illegal word to the next {again}, unbounded time"
    judged = requirements.decoding and claim not in ("rejects", "handshake")
    kind = "frames" if interface.framed else "input"
    length = f" of {interface.input.length:,} words" if interface.input.length else ""
    repeats, alone = interface.input.repeats, ""
    if repeats and not framing.continuous and claim in (*OF_RULES, "progress"):
        alone = ", each by itself"
    if claim == "match" and not requirements.judges_past_errors(interface):
        alone = ", until an illegal word is offered"
    if claim == "rejects":
        whose = "each one's" if repeats else "the"
        alone = f", up to {whose} first illegal word"
    if claim == "handshake" and requirements.decoding and not interface.must_recover:
        alone = ", a wait up to the first illegal word"
    if repeats and not interface.overlapping:
        alone = f", offered one at a time{alone}"
    return f"all {'legal ' if judged else ''}{kind}{length}{alone}, unbounded time"
