"""A claim before it has a verdict, and what an attempt on it finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dkproof.spec.claims import Claim, Counterexample, Table, Verdict


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    note: str = ""
    counterexample: Counterexample | None = None
    table: Table | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    scope: str = ""
    method: str = ""
    """These two replace the task's own, where the attempt went another way."""

    @property
    def holds(self) -> bool:
        return self.verdict in (Verdict.PROVED, Verdict.CHECKED)


PROVED = Finding(Verdict.PROVED)


@dataclass(frozen=True)
class Task:
    id: str
    statement: str
    scope: str
    method: str
    attempt: Callable[[], Finding]
    """It runs in a copy of this process."""
    place: str = ""
    section: str = ""

    def claim(self, finding: Finding, seconds: float) -> Claim:
        return Claim(
            self.id,
            self.statement,
            finding.verdict,
            finding.scope or self.scope,
            finding.method or self.method,
            seconds,
            finding.counterexample,
            finding.note,
            self.section,
            self.place,
            finding.table,
            finding.details,
        )
