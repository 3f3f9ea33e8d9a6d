"""The plain text that every form of a report shares."""

import re
from collections import Counter

from dkproof.spec.claims import Claim, Counterexample, Report, Verdict

_WINDOW = 72
_LABEL = 11


def printable(text: str) -> str:
    """Show control characters as escapes: they would drive a terminal, and XML forbids them."""
    unsafe = "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unsafe, lambda found: ascii(found.group())[1:-1], text)


def summary(report: Report) -> str:
    counts = Counter(claim.verdict for claim in report.claims)
    names = {Verdict.ERRATUM: "errata"} if counts[Verdict.ERRATUM] > 1 else {}
    return ", ".join(f"{counts[v]} {names.get(v, v)}" for v in Verdict if counts[v])


def fact_lines(report: Report) -> list[str]:
    return [f"{name.replace('_', ' ')}: {_plain(value)}" for name, value in report.facts.items()]


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_plain(part)}" for name, part in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def explanation(claim: Claim) -> str:
    """The note, then the counterexample."""
    lines = [claim.note] if claim.note else []
    if claim.counterexample:
        lines += counterexample_lines(claim.counterexample)
    return printable("\n".join(lines))


def counterexample_lines(example: Counterexample) -> list[str]:
    """The input over the output, with the fault marked. Long lines are cut to the fault."""
    taken, sent = ("channel", "data") if example.decoding else ("data", "channel")
    start, stop = example.mark or (0, 0)
    shift = max(0, start - _WINDOW // 2) if stop > _WINDOW else 0
    rows = [(taken, _window(example.input, 0))]
    if example.other_input is not None:
        rows.append((f"other {taken}", _window(example.other_input, 0)))
    if example.expected is not None:
        rows.append(("expected", _window(example.expected, shift)))
    rows.append((sent, _window(example.output, shift)))
    if example.mark:
        width = max(1, min(stop - start, _WINDOW - (start - shift)))
        rows.append(("", " " * (start - shift + bool(shift)) + "^" * width))
    rows += [(name.replace("_", " "), _plain(value)) for name, value in example.details.items()]
    if example.replay:
        rows.append(("replay", example.replay))
    return [f"{label:<{_LABEL}} {text}" for label, text in rows]


def _window(bits: str, shift: int) -> str:
    if not bits:
        return "(empty)"
    if not shift and len(bits) <= _WINDOW:
        return bits
    before, after = "…" * bool(shift), "…" * (len(bits) > shift + _WINDOW)
    return f"{before}{bits[shift : shift + _WINDOW]}{after} ({len(bits):,} bits)"
