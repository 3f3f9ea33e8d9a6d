"""Finding out whether a design ever holds two frames, since it is much easier to prove if not."""

from contextlib import suppress

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.problem import Invariant, Problem
from dkproof.proofs.rtl.engines.answers import DeadEnd, Trace
from dkproof.proofs.rtl.kernel.back_to_back import watching_every_frame
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.portfolio.race import settle
from dkproof.runtime.processes import Job, OutOfTime, open_job

_MOST_SECONDS = 10
_MOST_SHARE = 0.2


def simplest_harness(harness: Harness, job: Job) -> Harness:
    seconds = min(_MOST_SECONDS, _MOST_SHARE * job.seconds_left())
    with suppress(OutOfTime), open_job(seconds) as brief:

        def search(circuit: Circuit, bad: int) -> Invariant | None:
            problem = Problem(circuit, [bad])

            def likely(found: Invariant) -> Invariant | None:
                # An induction is only a guess. The others are left to the kernel's one check.
                guess = isinstance(found, Induction)
                return None if guess and not problem.accepts(found, brief.seconds_left) else found

            found = settle(brief, problem, likely)
            return None if isinstance(found, Trace | DeadEnd) else found

        return watching_every_frame(harness, search, brief.seconds_left)
    return harness
