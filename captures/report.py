"""What a check of a capture finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from dkproof.captures.charts import Charts
from dkproof.captures.disks.survey import TrackSurvey
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint, View


class _Place(NamedTuple):
    position: int
    """The index of its first bit, from 0. A run of no zeros is at the second of its two ones."""
    length: int
    line: int | None = None
    """Where each line is a message, the line that `position` counts from."""


class Violation(_Place):
    """A place that breaks a rule. As a tuple it is its position, length and line."""

    kind: str = "run"
    """`run`, `two-edges`, `forbidden-pattern`, `swing-too-wide`, `invalid-word` or
    `word-out-of-place`."""
    bits: str | None = None
    """The pattern or the word."""
    seconds: float | None = None
    """On the file's own time axis. In a disk image, from the start of the track."""
    track: str | None = None

    def described(
        self, kind: str, bits: str | None, seconds: float | None, track: str | None
    ) -> Self:
        self.kind, self.bits, self.seconds, self.track = kind, bits, seconds, track
        return self

    def to_json(self) -> dict[str, Any]:
        more = {"track": self.track, "seconds": self.seconds, "bits": self.bits}
        fields = self._asdict() | {"kind": None if self.kind == "run" else self.kind} | more
        return {name: value for name, value in fields.items() if value is not None}


class TrackResult(NamedTuple):
    bits: int
    violations: int


class WordCount(NamedTuple):
    size: int
    boundary: int | None
    """The position of the first whole word."""
    checked: int
    bad: int


@dataclass(frozen=True)
class CaptureReport:
    """It is true if nothing was violated."""

    constraint: Constraint
    format: str
    start: int
    bits: int
    """How many were checked. Where the file holds levels, these are levels."""
    violations: int
    first_violations: tuple[Violation, ...]
    histogram: Mapping[int, int]
    """For each length, how many runs between two ones have it."""
    code: str | None = None
    has_marks: bool = False
    """Whether the code has symbols inside which a run is not judged."""
    cell_seconds: float | None = None
    channel: str | None = None
    edge: str | None = None
    tracks: Mapping[str, TrackResult] = field(default_factory=dict)
    words: WordCount | None = None
    notes: tuple[str, ...] = ()
    """What the verdict leaves out, or had to assume."""
    charts: Charts | None = field(default=None, compare=False, repr=False)
    disk: tuple[TrackSurvey, ...] = field(default=(), repr=False)
    """Each track that was checked whole, with the likely cause of its bad runs."""

    @property
    def verdict(self) -> Verdict:
        return Verdict.REFUTED if self.violations else Verdict.CHECKED

    @property
    def d(self) -> int:
        return self.constraint.d

    @property
    def k(self) -> int | None:
        return self.constraint.k

    @property
    def view(self) -> View:
        return self.constraint.view

    @property
    def forbid(self) -> list[str]:
        return list(self.constraint.forbid)

    @property
    def swing(self) -> int | None:
        return self.constraint.swing

    @property
    def causes(self) -> list[dict[str, Any]]:
        """Each stretch of bad runs on a disk."""
        return [
            {"track": track.name, **stretch._asdict(), "cause": stretch.cause.value}
            for track in self.disk
            for stretch in track.stretches
        ]

    def __bool__(self) -> bool:
        return not self.violations

    def to_json(self) -> dict[str, Any]:
        where_it_applies = {
            "code": self.code,
            "channel": self.channel,
            "edge": self.edge,
            "cell_seconds": self.cell_seconds,
            "words": self.words and self.words._asdict(),
            "tracks": {name: result._asdict() for name, result in self.tracks.items()},
            "causes": self.causes,
            "notes": list(self.notes),
        }
        return {
            "verdict": self.verdict.value,
            **self.constraint.to_table(),
            "format": self.format,
            "start": self.start,
            "bits": self.bits,
            "violations": self.violations,
            "first_violations": [violation.to_json() for violation in self.first_violations],
            "histogram": {str(length): count for length, count in self.histogram.items()},
            **{name: value for name, value in where_it_applies.items() if value},
        }
