"""The kernel in this process, fed by a search in another.

The search starts as a copy of this process, so nothing that it does can change what the kernel
sees. It hands over text, which is read as any certificate is, and claims that do not hold.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import msgspec

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.kernel.certificate import FORMAT, MAX_BYTES, VERSION, Safety, Step, decoded
from dkproof.proofs.rtl.kernel.check import check
from dkproof.proofs.rtl.kernel.request import Request
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.portfolio.session import Hint, Message, Session, Update
from dkproof.runtime.errors import InputError
from dkproof.runtime.workers import Send, Worker
from dkproof.spec.claims import Claim, Report, Verdict

_SECONDS_TO_REPORT = 10
"""After the time-out, the search may still explain what it has found."""


class Search:
    def __init__(self, request: Request, traces: Path | None, hint: Hint | None) -> None:
        self._request, self._traces, self._hint = request, traces, hint
        self._left: dict[str, Claim] = {}
        self.steps: list[Step] = []

    def report(self, manifests: Sequence[Manifest], netlists: Iterable[Netlist]) -> Report:
        checked = check(manifests, netlists, self._start, self._request)
        return replace(checked, claims=tuple(map(self._merged, checked.claims)))

    def _merged(self, claim: Claim) -> Claim:
        """The search can refute a claim, or say why it is open. It can never make one hold."""
        found = self._left.get(claim.id)
        if found is None or found.holds or (claim.holds and found.verdict is Verdict.UNKNOWN):
            return claim
        return found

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
        if worker.starved:
            raise MemoryError
        if worker.failure:
            raise RuntimeError(f"the search crashed: {worker.failure}")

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


def _extends(step: Step, old: Step) -> bool:
    if not (isinstance(step, Safety) and isinstance(old, Safety)):
        return False
    return msgspec.structs.replace(step, lemmas=step.lemmas[: len(old.lemmas)]) == old
