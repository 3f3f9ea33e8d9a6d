"""The kernel in this process, fed by a search in another.

The search starts as a copy of this process, so nothing that it does can change what the kernel
sees. It hands over text, which is read as any certificate is, and claims that do not hold.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.kernel.certificate import FORMAT, MAX_BYTES, VERSION, Safety, Step, decoded
from dkproof.proofs.rtl.kernel.check import check
from dkproof.proofs.rtl.kernel.request import Request
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.portfolio.session import Hint, Message, Session, Update
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import open_job
from dkproof.runtime.workers import Send, Worker
from dkproof.spec.claims import Claim, Report, Verdict

Result = TypeVar("Result")

_SHARE_APART = 0.9
_SECONDS_TO_REPORT = 10
"""After the time-out, the search may still explain what it has found."""


class Search:
    def __init__(self, request: Request, traces: Path | None, hint: Hint | None) -> None:
        self._request, self._traces, self._hint = request, traces, hint
        self._left: dict[str, Claim] = {}
        self.steps: list[Step] = []

    def report(self, manifests: Sequence[Manifest], netlists: Iterable[Netlist]) -> Report:
        checked = check(manifests, netlists, self._start, self._request)
        return replace(
            checked, claims=tuple(_merged(c, self._left.get(c.id)) for c in checked.claims)
        )

    def _start(self, statement: Statement) -> Iterator[Step]:
        def work(send: Send[Message]) -> None:
            Session(statement, self._traces, self._hint, send).run()

        return self._steps(Worker(statement.job, work, _SECONDS_TO_REPORT))

    def _steps(self, worker: Worker[Message]) -> Iterator[Step]:
        for message in worker.messages():
            if isinstance(message, Update):
                self._request.progress(*message)
            elif isinstance(message, Claim):
                self._left[message.id] = message
                self._request.progress(message.id, message.verdict)
            else:
                step: Step = decoded(message, Step)  # type: ignore[arg-type]
                self.steps = [old for old in self.steps if not _extends(step, old)] + [step]
                yield step
        _require_ended_well(worker)

    @property
    def certificate(self) -> str:
        """JSON, with a line for each step."""
        head = {"format": FORMAT, "version": VERSION, "dkproof": version("dkproof"), "steps": []}
        steps = ",\n".join(msgspec.json.encode(step).decode() for step in self.steps)
        text = msgspec.json.format(msgspec.json.encode(head), indent=0).decode()
        text = text.replace("[]", f"[\n{steps}\n]") + "\n"
        if len(text) > MAX_BYTES:
            raise InputError(f"the certificate would be past the limit of {MAX_BYTES:,} bytes")
        return text


def apart(request: Request, work: Callable[[Request], Result]) -> Result:
    """Run some work in a copy of this process. It leaves time for the kernel to follow it."""

    def serve(send: Send[Any]) -> None:
        send([work(request._replace(job=shorter, progress=lambda *told: send(told)))])

    # Even a time-out that has passed gets its report from the work.
    with open_job(_SHARE_APART * request.timeout) as shorter, open_job(request.timeout + 1) as job:
        worker, results = Worker(job, serve, _SECONDS_TO_REPORT), list[Result]()
        for message in worker.messages():
            if isinstance(message, tuple):
                request.progress(*message)
            else:
                results += message
    _require_ended_well(worker)
    if not results:
        raise RuntimeError("the search ended with no result")
    return results[0]


def rechecked(
    report: Report,
    manifests: Sequence[Manifest],
    netlists: Iterable[Netlist],
    steps: Sequence[Step],
    request: Request,
) -> Report:
    """A report from another process, in which the kernel has the word on all that holds."""
    checked = check(manifests, netlists, lambda _: steps, Request(*request[:3]))
    left = {claim.id: claim for claim in report.claims}
    claims = tuple(_merged(claim, left.get(claim.id)) for claim in checked.claims)
    caveats = tuple(dict.fromkeys([*(checked.caveats or ()), *(report.caveats or ())]))
    return replace(report, claims=claims, caveats=caveats)


def _merged(claim: Claim, found: Claim | None) -> Claim:
    """A search can refute a claim, or say why it is open. It can never make one hold."""
    if found is None or (claim.holds and found.verdict is Verdict.UNKNOWN):
        return claim
    return replace(claim, seconds=found.seconds) if found.holds else found


def _require_ended_well(worker: Worker[Any]) -> None:
    if worker.starved:
        raise MemoryError
    if worker.failure:
        raise RuntimeError(f"the search crashed: {worker.failure}")


def _extends(step: Step, old: Step) -> bool:
    if not (isinstance(step, Safety) and isinstance(old, Safety)):
        return False
    return msgspec.structs.replace(step, lemmas=step.lemmas[: len(old.lemmas)]) == old
