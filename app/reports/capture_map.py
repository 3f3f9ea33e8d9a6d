"""A map of a disk: a ring for each track, with its bad stretches where they pass the head."""

from collections.abc import Iterator
from math import cos, sin, tau
from typing import NamedTuple

from dkproof.captures.disks.survey import Cause, TrackSurvey
from dkproof.captures.report import CaptureReport
from dkproof.reports.capture_disk import NAMES

_OUTER, _INNER = 200, 70
_LEAST_LENGTH = 3
"""A stretch is drawn at least so long, or a single bad run would not show."""
_MOST_MARKS = 200
"""On one track. More are joined to their neighbours."""


class Arc(NamedTuple):
    path: str
    kind: str
    title: str


class Side(NamedTuple):
    head: str
    width: float
    rings: list[Arc]
    marks: list[Arc]
    labels: list[tuple[float, int]]
    """The radius of some cylinders."""


def sides(report: CaptureReport) -> list[Side]:
    """The start of each track is at the top, and it runs clockwise."""
    places = [(*_place(track.name), track) for track in report.disk if track.name]
    if not places:
        return []
    cylinders = sorted({cylinder for cylinder, _, _ in places})
    first, last = cylinders[0], cylinders[-1]
    width = min(16.0, (_OUTER - _INNER) / (last - first + 1))

    def radius(cylinder: int) -> float:
        return round(_OUTER - (cylinder - first + 0.5) * width, 2)

    step = next(n for n in (1, 2, 5, 10, 20, 50, 100, 10**4) if n * width >= 14)
    labels = [
        (radius(cylinder), cylinder) for cylinder in cylinders if not (cylinder - first) % step
    ]
    found: dict[str, Side] = {}
    for cylinder, head, track in places:
        side = found.setdefault(head, Side(head, round(width, 2), [], [], labels))
        kind, text = ("clean", f"{track.bits:,} bits") if track.bits else ("blank", "blank")
        side.rings.append(Arc(_path(radius(cylinder), 0, 1), kind, f"track {track.name}: {text}"))
        side.marks.extend(_marks(track, radius(cylinder)))
    return [found[head] for head in sorted(found)]


def _place(name: str) -> tuple[int, str]:
    cylinder, _, head = name.partition(".")
    return int(cylinder), head


def _marks(track: TrackSurvey, radius: float) -> Iterator[Arc]:
    """The gravest come last, so that they lie on top. Revolutions lie on each other."""
    turn = track.bits / track.revolutions
    for cause in reversed(Cause):
        joined: list[list[int]] = []
        for _, start, end, runs in (each for each in track.stretches if each.cause is cause):
            if joined and start - joined[-1][1] < track.bits / _MOST_MARKS:
                joined[-1][1:] = end, joined[-1][2] + runs
            else:
                joined.append([start, end, runs])
        for start, end, runs in joined:
            length = min(1, max((end - start) / turn, _LEAST_LENGTH / (tau * radius)))
            what = f"{NAMES[cause]}, {runs:,} bad run{'s' * (runs > 1)}"
            title = f"track {track.name}, bit {start:,}: {what}"
            yield Arc(
                _path(radius, (start + end) / 2 / turn - length / 2, length), cause.value, title
            )


def _path(radius: float, start: float, length: float) -> str:
    """In turns. It is two arcs, since one cannot close a circle."""
    first, *rest = (
        f"{radius * sin(tau * at):.2f} {-radius * cos(tau * at):.2f}"
        for at in (start, start + length / 2, start + length)
    )
    return f"M{first}" + "".join(f"A{radius} {radius} 0 0 1 {point}" for point in rest)
