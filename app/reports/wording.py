"""The plain text that every form of a report shares."""

import re
from collections import Counter
from textwrap import indent

from dkproof.reports.timelines import aligned, cycle_table, other_faults, timelines, word_table
from dkproof.spec.claims import MOST_WRONG_WORDS, Caveat, Claim, Counterexample, Report, Verdict
from dkproof.spec.excerpts import bit_lines

_WINDOW = 72
_LABEL = 11
_CYCLES = 16
_FILES = 4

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


def provenance_lines(report: Report) -> list[str]:
    """JSON, JUnit and the page have the manifest and the whole of each hash."""
    if not (origin := report.provenance):
        return []
    files = [f"{file['path']} ({(file['sha256'] or '?')[:12]})" for file in origin["sources"]]
    more = f" and {len(files) - _FILES:,} more" if len(files) > _FILES else ""
    return [printable(f"dkproof {origin['version']} read {', '.join(files[:_FILES])}{more}")]


def explanation(claim: Claim) -> str:
    """The note, the counterexample, and then whatever else is wrong."""
    lines = [claim.note] if claim.note else []
    if example := claim.counterexample:
        lines += counterexample_lines(example)
        for title, timeline in timelines(example):
            lines += ["", *[f"{title}:"] * bool(title), *aligned(cycle_table(timeline, _CYCLES))]
    if words := claim.details.get("wrong_words"):
        lines += ["", f"wrong words: {wrong_words_note(claim)}", *aligned(word_table(words))]
    for note, other in other_faults(claim):
        lines += ["", f"it also fails in another way: {note}", *counterexample_lines(other)]
    return printable("\n".join(lines))


def wrong_words_note(claim: Claim) -> str:
    count = len(claim.details["wrong_words"])
    found = f"these are the first {count} that fail" if count == MOST_WRONG_WORDS else "these fail"
    return f"Each word was tried in each state, at full speed, and {found}."


def counterexample_lines(example: Counterexample) -> list[str]:
    """The input over the output, with the fault marked. Long lines are cut to the fault."""
    rows = []
    for line in bit_lines(example, _WINDOW):
        rows.append((line.label, line.before + line.fault + line.after + line.size))
        if line.marked:
            place = f" bit {example.mark[0]:,}" if example.mark and line.size else ""
            rows.append(("", " " * len(line.before) + "^" * max(1, len(line.fault)) + place))
    rows += detail_rows(example)
    width = max(_LABEL, *(len(label) for label, _ in rows))
    return [f"{label:<{width}} {text}" for label, text in rows]


def detail_rows(example: Counterexample) -> list[tuple[str, str]]:
    plain = {name: value for name, value in example.details.items() if "timeline" not in name}
    rows = [(name.replace("_", " "), _plain(value)) for name, value in plain.items()]
    return [*rows, ("replay", example.replay)] if example.replay else rows
