"""Claims, their verdicts, and the report that gathers them."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Any


class Verdict(StrEnum):
    PROVED = "proved"
    """True for everything in its scope, with no bound on length."""
    CHECKED = "checked"
    """Bounded or sampled. The scope says how far."""
    UNKNOWN = "unknown"
    """A time-out, or an induction step that failed without a counterexample."""
    REFUTED = "refuted"
    ERRATUM = "erratum"
    """A place where the paper, as printed, is wrong, ambiguous or incomplete."""


class ExitCode(IntEnum):
    HOLDS = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    INTERNAL_FAULT = 4


MOST_WRONG_WORDS = 64
"""How many of a design's wrong words a claim lists."""

_WEAKEST_FIRST = (Verdict.REFUTED, Verdict.UNKNOWN, Verdict.CHECKED, Verdict.PROVED)
_EXIT_CODES = {Verdict.REFUTED: ExitCode.REFUTED, Verdict.UNKNOWN: ExitCode.UNKNOWN}


class _JsonFields:
    """Each field of `to_json` is an attribute too."""

    # Hidden from type checkers, which would otherwise accept any misspelt name.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # Pickle asks for special names before the object has its fields.
            if name.startswith("_") or name not in (fields := self.to_json()):
                raise AttributeError(f"{type(self).__name__} has no field {name!r}")
            return fields[name]


@dataclass(frozen=True)
class Counterexample(_JsonFields):
    """An input that shows a fault, and what came out."""

    input: str
    output: str
    expected: str | None = None
    other_input: str | None = None
    mark: tuple[int, int] | None = None
    """The slice of `output` that is at fault."""
    replay: str | None = None
    """A one-line shell command that shows the fault again."""
    decoding: bool = False
    """The input is channel bits and the output is data, not the other way round."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further JSON fields, such as `code` or `cycle`."""
    raised: BaseException | None = field(default=None, compare=False, repr=False)
    """What the function under test raised, with its traceback."""

    def to_json(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if value is not None}
        fields.update(fields.pop("details"))
        if raised := fields.pop("raised", None):
            fields["traceback"] = "".join(traceback.format_exception(raised))
        return fields


@dataclass(frozen=True)
class Table:
    """Figures that a claim shows beside its verdict."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Claim(_JsonFields):
    """A statement with its verdict. It is false, as a condition, if it is refuted or unknown."""

    id: str
    statement: str
    verdict: Verdict
    scope: str
    method: str
    seconds: float = 0.0
    counterexample: Counterexample | None = None
    note: str = ""
    """In words: what went wrong, why the verdict is unknown, or an erratum's witness."""
    section: str = ""
    """The heading that the claim stands under."""
    place: str = ""
    """Where the paper states it."""
    table: Table | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further JSON fields."""

    def __bool__(self) -> bool:
        return self.holds

    @property
    def holds(self) -> bool:
        return self.verdict not in _EXIT_CODES

    def to_json(self) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "id": self.id,
            "statement": self.statement,
            "verdict": self.verdict.value,
            "scope": self.scope,
            "method": self.method,
            "seconds": round(self.seconds, 3),
        }
        optional = {
            "section": self.section,
            "place": self.place,
            "note": self.note,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "table": self.table and vars(self.table),
        }
        return (
            fields | {name: value for name, value in optional.items() if value} | {**self.details}
        )


@dataclass(frozen=True)
class Caveat:
    """Something that a verdict assumed or left out. The text names what removes it."""

    id: str
    text: str
    accepted: str | None = None
    """The user's reason for accepting it. It then no longer fails a strict run."""

    def to_json(self) -> dict[str, str]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class NotAsked:
    """Something that this kind of design could be asked, and the manifest's key that asks it."""

    key: str
    text: str


@dataclass(frozen=True)
class Report(_JsonFields):
    """The claims of one run about one subject. As a condition it is true if its exit code is 0."""

    subject: str
    claims: tuple[Claim, ...]
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Findings that are not verdicts. They become top-level JSON fields."""
    caveats: tuple[Caveat, ...] | None = None
    """None for a kind of report that never has any."""
    strict: bool = False
    """A caveat fails the run, as an unknown claim does. The verdicts stay as they are."""
    not_asked: tuple[NotAsked, ...] | None = None
    """None for a report that is not about a design."""
    provenance: Mapping[str, Any] = field(default_factory=dict)
    """What a report on a design was made from. These too become top-level JSON fields."""

    def __post_init__(self) -> None:
        if not self.claims:
            raise ValueError("a report with no claims would pass vacuously")

    def __bool__(self) -> bool:
        return self.exit_code is ExitCode.HOLDS

    def __getitem__(self, claim_id: str) -> Claim:
        return {claim.id: claim for claim in self.claims}[claim_id]

    @property
    def verdict(self) -> Verdict:
        """The weakest verdict, with errata left aside unless there is nothing else."""
        present = {claim.verdict for claim in self.claims}
        return next((verdict for verdict in _WEAKEST_FIRST if verdict in present), Verdict.ERRATUM)

    @property
    def fails_strict(self) -> bool:
        """The run is strict, and has a caveat that the user has not accepted."""
        return self.strict and any(caveat.accepted is None for caveat in self.caveats or ())

    @property
    def exit_code(self) -> ExitCode:
        otherwise = ExitCode.UNKNOWN if self.fails_strict else ExitCode.HOLDS
        return _EXIT_CODES.get(self.verdict, otherwise)

    def to_json(self) -> dict[str, Any]:
        lists = {}
        if self.caveats is not None:
            lists["caveats"] = [caveat.to_json() for caveat in self.caveats]
        if self.not_asked is not None:
            lists["not_asked"] = [vars(question) for question in self.not_asked]
        return {
            "verdict": self.verdict.value,
            "subject": self.subject,
            **self.provenance,
            **self.facts,
            **lists,
            **({"strict": True} if self.strict else {}),
            "claims": [claim.to_json() for claim in self.claims],
        }
