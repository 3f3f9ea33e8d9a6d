"""What the user asks of one run."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dkproof.runtime.processes import Job
from dkproof.spec.claims import Verdict

Progress = Callable[[str, Verdict | None], None]
"""It is told each claim's id, first with None and then with its verdict."""


class Request(NamedTuple):
    job: Job
    timeout: float
    only: Sequence[str] = ()
    """Some of the claims. The default is all."""
    progress: Progress = lambda claim, verdict: None
