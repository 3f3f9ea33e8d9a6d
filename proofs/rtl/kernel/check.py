"""From sources, manifests and a certificate to a report. No search ever runs in this process."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.kernel.certificate import Step
from dkproof.proofs.rtl.kernel.request import Request
from dkproof.proofs.rtl.kernel.rules import Facts, Rules, restate
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.kernel.verdicts import proved
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import OutOfTime
from dkproof.runtime.workers import Send, Worker
from dkproof.spec.claims import Claim, Report, Verdict

NO_PROOF = "the certificate has no proof of this that the kernel accepts"


def check(
    manifests: Sequence[Manifest],
    netlists: Iterable[Netlist],
    certificate: Callable[[Statement], Iterable[Step]],
    request: Request,
) -> Report:
    """Each claim is proved or unknown. A step that no rule accepts adds nothing.

    `certificate` gives the steps. They may come one by one, from a search in another process.
    """
    statement = Statement(manifests, request.only, request.job, request.timeout)
    for name in statement.claims:
        request.progress(name, None)
    steps: Iterable[Step] = ()
    with suppress(OutOfTime):
        statement.build(netlists)
        steps = certificate(statement)
    facts, started, seconds = Facts(), time.monotonic(), dict[str, float]()
    for step in steps:
        with suppress(OutOfTime):
            facts, allowed = _apply(step, statement, facts)
            if allowed:
                restate(statement, step)
        for name, claim in statement.claims.items():
            if name not in seconds and proved(claim, statement, facts) is not None:
                seconds[name] = time.monotonic() - started
                request.progress(name, Verdict.PROVED)

    def judged(claim: Claim) -> Claim:
        if (holding := proved(claim, statement, facts)) is not None:
            return replace(holding, seconds=seconds[claim.id])
        with suppress(OutOfTime):
            statement.job.seconds_left()
            return replace(claim, note=NO_PROOF, seconds=time.monotonic() - started)
        return claim

    claims = tuple(map(judged, statement.claims.values()))
    notes = {"notes": statement.notes} if statement.notes else {}
    caveats, not_asked = tuple(statement.caveats), tuple(statement.not_asked)
    return Report(statement.subject, claims, notes, caveats, not_asked=not_asked)


def _apply(step: Step, statement: Statement, facts: Facts) -> tuple[Facts, bool]:
    """In a copy of this process, since a step can be made to crash a solver or never to end."""

    def work(send: Send[tuple[Facts, bool]]) -> None:
        with suppress(InputError):
            allowed = Rules(statement, facts).apply(step)
            send((facts, allowed))

    return next(iter([*Worker(statement.job, work).messages()]), (facts, False))
