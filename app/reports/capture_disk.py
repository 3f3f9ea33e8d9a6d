"""A disk's bad runs by cause and by track, in words."""

from collections.abc import Sequence
from itertools import groupby

from dkproof.captures.disks.survey import Cause
from dkproof.captures.report import CaptureReport

NAMES = {
    Cause.DAMAGE: "damage",
    Cause.BRIEF: "splice or flaw",
    Cause.SPLICE: "write splice",
    Cause.OTHER_CODE: "another code",
    Cause.UNFORMATTED: "unformatted",
}
_REASONS = {
    Cause.DAMAGE: "inside a sector or too long for a splice",
    Cause.BRIEF: "as brief as a write splice but with no sectors found to place them",
    Cause.SPLICE: "between sectors or at the ends of a track",
    Cause.OTHER_CODE: "regular runs that break it from end to end",
    Cause.UNFORMATTED: "noise from end to end",
}
_MOST_RANGES, _MOST_WORST = 6, 5


def summary(report: CaptureReport) -> list[str]:
    """A line for each cause, the gravest first."""
    lines = []
    for cause in Cause:
        counts = {track.name: runs for track in report.disk if (runs := track.runs(cause))}
        if total := sum(counts.values()):
            where = "" if None in counts else f" on {_tracks(report, list(map(str, counts)))}"
            lines.append(
                f"{NAMES[cause]}: {total:,} bad run{'s' * (total > 1)}{where}, {_REASONS[cause]}"
            )
        if cause is Cause.DAMAGE and len(set(counts.values())) > 1:
            worst = sorted(counts, key=lambda name: -counts[name])[:_MOST_WORST]
            lines[-1] += f"; most on {', '.join(f'{name} ({counts[name]:,})' for name in worst)}"
    clean = sum(not track.violations for track in report.tracks.values())
    if lines and clean:
        lines.append(f"clean: {clean} of {len(report.tracks)} tracks")
    return lines


def _tracks(report: CaptureReport, names: Sequence[str]) -> str:
    """Three or more in a row are a range."""
    parts = []
    for chosen, group in groupby(report.tracks, set(names).__contains__):
        if chosen:
            row = list(group)
            parts += row if len(row) < 3 else [f"{row[0]} to {row[-1]}"]
    if len(names) == 1:
        return f"track {names[0]}"
    more = ", ..." * (len(parts) > _MOST_RANGES)
    return f"{len(names)} tracks ({', '.join(parts[:_MOST_RANGES])}{more})"


def causes(report: CaptureReport) -> dict[str | None, str]:
    """For each track."""
    return {
        track.name: ", ".join(NAMES[cause] for cause in Cause if track.runs(cause))
        for track in report.disk
    }
