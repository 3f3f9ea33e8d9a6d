"""Work that adds to a report, and must not outlast the run's time-out."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import Finding, Task
from dkproof.spec.claims import Verdict

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of the work, done in a process of its own. None if time or memory runs out."""
    if seconds <= 0:
        return None
    (claim,) = run_tasks([Task("the report", "", "", "", partial(_finding, work))], seconds)
    result: T | None = claim.details.get("result")
    return result


def _finding(work: Callable[[], object]) -> Finding:
    return Finding(Verdict.CHECKED, details={"result": work()})
