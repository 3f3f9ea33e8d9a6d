"""A design's counterexample as tables: its cycles, and the words that it gets wrong."""

from collections.abc import Mapping, Sequence
from typing import Any

from dkproof.spec.claims import Claim, Counterexample, Table

Timeline = Mapping[str, Any]

WORD_COLUMNS = ("state", "taken", "sent", "expected")
_RUNS = {"encoder_timeline": "the encoder", "timeline": "", "other_timeline": "the other input"}


def timelines(example: Counterexample) -> list[tuple[str, Timeline]]:
    """Each run with its title. `decodable` and `round-trip` have two."""
    own = "the decoder" if "encoder_timeline" in example.details else ""
    found = [(title or own, example.details.get(key)) for key, title in _RUNS.items()]
    return [(title, timeline) for title, timeline in found if timeline and timeline["rows"]]


def cycle_label(row: Mapping[str, Any]) -> str:
    first, last = row["cycle"], row["cycle"] + row["cycles"] - 1
    return str(first) if first == last else f"{first}-{last}"


def cycle_table(timeline: Timeline, most_rows: int | None = None) -> Table:
    """Ports are in hex. The last column marks the cycle of the fault."""
    rows = timeline["rows"][-(most_rows or 0) :]
    words = [name for name in WORD_COLUMNS if any(name in row for row in rows)]
    sums = ["sum"] * any("sums" in row for row in rows)
    cells = [
        (
            cycle_label(row),
            *(row["ports"][port] for port in timeline["ports"]),
            *(row.get(name, "") for name in words),
            *(f"{row['sums'][-1]:+}" if "sums" in row else "" for _ in sums),
            "<- fault" if row.get("fault") else "",
        )
        for row in rows
    ]
    return Table("", ("cycle", *timeline["ports"], *words, *sums, ""), tuple(cells))


def word_table(words: Sequence[Mapping[str, str]]) -> Table:
    named = any(word["name"] not in (word["input"], word["expected"]) for word in words)
    columns = ("state", *["name"] * named, "input", "expected", "output", "fault")
    return Table("", columns, tuple(tuple(word[key] for key in columns) for word in words))


def other_faults(claim: Claim) -> list[tuple[str, Counterexample]]:
    """The note and the counterexample of each further way in which the claim fails."""
    own = vars(Counterexample("", "")).keys()
    found = []
    for other in claim.details.get("other_faults", ()):
        fields = other["counterexample"]
        details = {name: value for name, value in fields.items() if name not in own}
        known = {name: value for name, value in fields.items() if name in own}
        found.append((other["note"], Counterexample(**known, details=details)))
    return found


def aligned(table: Table) -> list[str]:
    """Never wrapped, so that each column stays under its name."""
    rows = [table.columns, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
