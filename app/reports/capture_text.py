"""A capture's report in words, for the terminal and for the page."""

from dkproof.captures.report import CaptureReport, Violation
from dkproof.captures.units import spelt_seconds
from dkproof.spec.claims import Table

_BAR_WIDTH = 40
_MOST_BARS = 40
_EDGES = {
    "rising": "rising edges",
    "falling": "falling edges",
    "both": "both edges",
    "none": "levels",
}


def reading(report: CaptureReport) -> str:
    """How the file became bits. Empty if it held them."""
    parts = [
        report.channel and f"channel {report.channel}",
        report.edge and _EDGES[report.edge],
        report.tracks and f"{len(report.tracks)} track{'s' * (len(report.tracks) > 1)}",
        report.cell_seconds and f"a cell of {spelt_seconds(report.cell_seconds)}",
    ]
    return ", ".join(part for part in parts if isinstance(part, str) and part)


def place(violation: Violation) -> str:
    line = "" if violation.line is None else f"line {violation.line}, "
    track = "" if violation.track is None else f"track {violation.track}, "
    return f"{line}{track}bit {violation.position}"


def moment(report: CaptureReport, violation: Violation) -> str:
    """With the digits that tell one cell from the next."""
    if violation.seconds is None:
        return ""
    cells = abs(violation.seconds) / report.cell_seconds if report.cell_seconds else 1e9
    return spelt_seconds(violation.seconds, min(14, max(4, len(str(int(cells))) + 1)))


def fault(report: CaptureReport, violation: Violation) -> str:
    constraint = report.constraint
    return {
        "run": f"a run of length {violation.length} {constraint.breach(violation.length)}",
        "two-edges": "two edges fall in one cell",
        "forbidden-pattern": f"the forbidden pattern {violation.bits} occurs",
        "swing-too-wide": f"the running sum breaks swing = {constraint.swing}",
        "invalid-word": f"{violation.bits} is no word of {report.code}",
        "word-out-of-place": f"{report.code} cannot send {violation.bits} after the last word",
    }[violation.kind]


def words(report: CaptureReport) -> str:
    if not report.words:
        return ""
    size, boundary, checked, bad = report.words
    if boundary is None:
        return f"no whole word of {size} bits"
    counted = f"{checked:,} word{'s' * (checked > 1)} of {size} bits, the first at bit {boundary:,}"
    return f"{counted}; {report.code} {f'cannot send {bad:,}' if bad else 'can send all'} of them"


def conclusion(report: CaptureReport) -> str:
    count, many = f"{report.violations:,}" if report.violations else "no", report.violations > 1
    if report.constraint.runs_only and not report.words:
        found = f"{count} {'runs break' if many else 'run breaks'} {report.constraint}"
    else:
        subject = report.code if report.words else report.constraint
        found = f"{count} violation{'s' * many} of {subject}"
    part = f" from bit {report.start:,}" if report.start else ""
    return f"{found} in {report.bits:,} bits{part}"


def histogram(report: CaptureReport) -> Table:
    counts = list(report.histogram.items())
    most = max(report.histogram.values())
    rows = []
    for length, count in counts[:_MOST_BARS]:
        bar = "#" * round(_BAR_WIDTH * count / most)
        bound = report.constraint.breach(length)
        excuse = ", except inside a mark" if bound and report.has_marks else ""
        rows.append((str(length), f"{count:,}", f"{bar} {bound}{excuse}".strip()))
    if rest := counts[_MOST_BARS:]:
        rows.append((f"{rest[0][0]} to {rest[-1][0]}", f"{sum(count for _, count in rest):,}", ""))
    return Table("", ("run", "count", ""), tuple(rows))
