"""The plain text that every form of a report shares."""

import re
from collections import Counter
from textwrap import indent

from dkproof.spec.claims import Caveat, Claim, Counterexample, Report, Verdict
from dkproof.spec.excerpts import bit_lines

_WINDOW = 72
_LABEL = 11

STRICT_FAILURE = "--strict allows no caveat, so this run fails"


def printable(text: str) -> str:
    """Show control characters as escapes: they would drive a terminal, and XML forbids them."""
    unsafe = "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unsafe, lambda found: ascii(found.group())[1:-1], text)


def summary(report: Report) -> str:
    counts = Counter(claim.verdict for claim in report.claims)
    names = {Verdict.ERRATUM: "errata"} if counts[Verdict.ERRATUM] > 1 else {}
    return ", ".join(f"{counts[v]} {names.get(v, v)}" for v in Verdict if counts[v])


def caveat_lines(report: Report) -> list[str]:
    return [f"caveat {caveat.id}: {caveat_text(caveat)}" for caveat in report.caveats or ()]


def caveat_text(caveat: Caveat) -> str:
    reason = "" if caveat.accepted is None else f" Accepted: {caveat.accepted}"
    return printable(caveat.text + reason)


def fact_lines(report: Report) -> list[str]:
    """A text of several lines, such as a manifest, stands indented under its name."""
    lines = []
    for name, value in report.facts.items():
        text = ("\n".join(value) if name == "notes" else _plain(value)).rstrip("\n")
        text = "\n" + indent(text, "  ") if "\n" in text else f" {text}"
        lines.append(f"{name.replace('_', ' ')}:{text}")
    return lines


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_plain(part)}" for name, part in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # An efficiency of 100 would say that the code is optimal.
        return "just under 100" if value < 100 and f"{value:.6g}" == "100" else f"{value:.6g}"
    return str(value)


def explanation(claim: Claim) -> str:
    """The note, then the counterexample."""
    lines = [claim.note] if claim.note else []
    if claim.counterexample:
        lines += counterexample_lines(claim.counterexample)
    return printable("\n".join(lines))


def counterexample_lines(example: Counterexample) -> list[str]:
    """The input over the output, with the fault marked. Long lines are cut to the fault."""
    rows = []
    for line in bit_lines(example, _WINDOW):
        rows.append((line.label, line.before + line.fault + line.after + line.size))
        if line.marked:
            place = f" bit {example.mark[0]:,}" if example.mark and line.size else ""
            rows.append(("", " " * len(line.before) + "^" * max(1, len(line.fault)) + place))
    return [f"{label:<{_LABEL}} {text}" for label, text in [*rows, *detail_rows(example)]]


def detail_rows(example: Counterexample) -> list[tuple[str, str]]:
    rows = [(name.replace("_", " "), _plain(value)) for name, value in example.details.items()]
    return [*rows, ("replay", example.replay)] if example.replay else rows
