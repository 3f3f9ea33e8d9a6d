"""One whole search, in a process of its own: every claim of a statement, in turn."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.certificate import BackToBack, SilentDecoder, Step
from dkproof.proofs.rtl.kernel.rules import restate
from dkproof.proofs.rtl.kernel.statement import Statement, claim_id
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.model.sign_off.statements import is_sign_off
from dkproof.proofs.rtl.portfolio.deciding import decide
from dkproof.proofs.rtl.portfolio.findings import as_text
from dkproof.runtime.processes import OutOfTime
from dkproof.runtime.workers import Send
from dkproof.spec.claims import Claim, Verdict


class Update(NamedTuple):
    """For a display of progress only."""

    claim: str
    verdict: Verdict


Message = str | Claim | Update
"""A step of the certificate as JSON, or a claim that is refuted or left open."""

Hint = Callable[[Manifest, System, float, bool], str]
"""It names a slip in the manifest that would explain a fault."""


@dataclass
class Session:
    statement: Statement
    traces: Path | None
    hint: Hint | None
    send: Send[Message]
    _left: dict[str, Claim] = field(default_factory=dict)
    """The claims for which the search has no proof."""

    def run(self) -> None:
        with suppress(OutOfTime):
            for role, system in [*self.statement.systems.items()]:
                if system.harness.interface.overlapping and not system.link:
                    self._try_back_to_back(role, system)
            for role in self.statement.systems:
                self._decide(role)
            if "round-trip" in self.statement.claims:
                self._round_trip()

    def _try_back_to_back(self, role: str, system: System) -> None:
        from dkproof.proofs.rtl.portfolio.overlap import never_overlaps

        if invariant := never_overlaps(system.harness, self.statement.job):
            self._take(BackToBack(role, invariant))

    def _decide(self, role: str) -> None:
        statement, prefix = self.statement, claim_id(role, "")
        own = {
            name.removeprefix(prefix): replace(claim, id=name.removeprefix(prefix))
            for name, claim in statement.claims.items()
            if name.startswith(prefix)
        }
        decodable, folder = own.pop("decodable", None), self.traces and self.traces / role
        monitored = [own.pop(name) for name in [*own] if is_sign_off(name)]
        if own:
            self._decide_by_checkers(role, [*own.values()], folder)
        if decodable is not None:
            from dkproof.proofs.rtl.portfolio.products import decide_decodable

            system = statement.systems[role]
            self._end(role, decide_decodable(decodable, role, system, statement.job, folder))
        for claim in monitored:
            from dkproof.proofs.rtl.portfolio.sign_off import decide_sign_off

            system = statement.systems[role]
            self._end(role, decide_sign_off(claim, role, system, statement.job, folder))

    def _decide_by_checkers(self, role: str, claims: list[Claim], folder: Path | None) -> None:
        manifest, system = self.statement.manifests[role], self.statement.systems[role]
        job = self.statement.job

        def tell(name: str, verdict: Verdict) -> None:
            self.send(Update(claim_id(role, name), verdict))

        left = decide(claims, role, manifest, system, job, folder, self.send, tell)
        for claim in left:
            self._end(role, claim)
        for claim in left if self.hint else ():
            if self.hint and claim.verdict is Verdict.REFUTED and claim.id in ("match", "progress"):
                with suppress(OutOfTime):
                    if text := self.hint(manifest, system, job.seconds_left(), claim.id == "match"):
                        details = {**claim.details, "hint": text}
                        self._end(
                            role, replace(claim, note=f"{claim.note}\n{text}", details=details)
                        )
                break

    def _round_trip(self) -> None:
        from dkproof.proofs.rtl.portfolio.products import decide_round_trip

        statement = self.statement
        refuted = {name for name, claim in self._left.items() if claim.verdict is Verdict.REFUTED}
        found = decide_round_trip(statement, self.traces, brief=bool(refuted))
        self._end("", found)
        silent = refuted & {"decoder.progress", "decoder.handshake"}
        if silent and not (
            isinstance(found, Claim) or statement.systems["decoder"].requirements.code
        ):
            self._take(SilentDecoder("decoder"))
            for name in silent:
                self.send(statement.claims[name])
            self._decide("decoder")

    def _take(self, step: Step) -> None:
        self.send(as_text(step))
        restate(self.statement, step)

    def _end(self, role: str, found: Claim | Step) -> None:
        if isinstance(found, Claim):
            self._left[claim_id(role, found.id)] = found = replace(
                found, id=claim_id(role, found.id)
            )
            self.send(found)
        else:
            self.send(as_text(found))
