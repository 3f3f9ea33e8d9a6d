"""Finding out whether a design ever holds two frames, since it is much easier to prove if not."""

from contextlib import suppress

from dkproof.proofs.rtl.engines.interface import Task, Trace
from dkproof.proofs.rtl.kernel.back_to_back import overtaking, watching_every_frame
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.portfolio.findings import DeadEnd
from dkproof.proofs.rtl.portfolio.race import settle
from dkproof.runtime.processes import Job, OutOfTime, open_job

_MOST_SECONDS = 10
_MOST_SHARE = 0.2


def never_overlaps(harness: Harness, job: Job) -> Invariant | None:
    """An invariant for the rule `back-to-back`, if a brief search finds one."""
    seconds = min(_MOST_SECONDS, _MOST_SHARE * job.seconds_left())
    with suppress(OutOfTime), open_job(seconds) as brief:
        found = settle(Task(brief, overtaking(watching_every_frame(harness))))
        return None if isinstance(found, Trace | DeadEnd) else found
    return None
