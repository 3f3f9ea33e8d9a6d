"""From what a search finds to the claims of a report."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.evidence.counterexamples import explain
from dkproof.proofs.rtl.kernel.claims.goals import SIGNS_OF_LIFE
from dkproof.proofs.rtl.kernel.claims.reference import reference_of
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.proofs.rtl.kernel.processes import Job, OutOfTime
from dkproof.proofs.rtl.kernel.reading.frontend import Reading
from dkproof.proofs.rtl.kernel.replay.run import Run, System
from dkproof.proofs.rtl.search.attempt import DeadEnd, Proof
from dkproof.proofs.rtl.search.portfolio import Outcome, Search
from dkproof.spec.claims import Claim, Verdict


def decide(
    claims: tuple[Claim, ...],
    manifest: Manifest,
    reading: Reading,
    job: Job,
    traces: Path | None,
) -> tuple[Claim, ...]:
    """The claims come in as unknown, and those that run out of time stay so."""
    code, check_time = manifest.code, job.seconds_left
    reference = reference_of(code, manifest.decoding, manifest.framed, check_time) if code else None
    system = System(Harness(manifest, reading.netlist()), reference, check_time)
    search = Search(system, {goal for claim in claims for goal in (claim.id, _life(claim))}, job)
    search.run()
    decided = {claim.id: _decided(claim, search.outcomes, traces) for claim in claims}
    for claim in filter(None, map(decided.get, ("match", "progress"))):
        if claim.verdict is Verdict.REFUTED:
            decided[claim.id] = _with_hint(claim, system, job)
            break
    return tuple(decided.values())


def _life(claim: Claim) -> str:
    """The goal that must be reached for a proof of this claim to say anything."""
    return "ends" if claim.id == "ending" else "sends"


def _decided(claim: Claim, outcomes: Mapping[str, Outcome], traces: Path | None) -> Claim:
    evidence, seconds = outcomes.get(claim.id, (None, claim.seconds))
    life = outcomes[_life(claim)].evidence if _life(claim) in outcomes else None
    claim = replace(claim, seconds=seconds)
    if isinstance(evidence, Run):
        return _refuted(claim, evidence, traces)
    if isinstance(life, Proof):
        return replace(claim, note=f"{SIGNS_OF_LIFE[_life(claim)]}, so there is nothing to judge")
    if isinstance(evidence, Proof) and isinstance(life, Run):
        match = outcomes.get("match")
        if claim.id in ("progress", "ending") and match and not isinstance(match.evidence, Proof):
            claim = replace(claim, scope=f"{claim.scope}, up to any wrong bit")
        return replace(claim, verdict=Verdict.PROVED, method=evidence.method, note="")
    stuck = next((end for end in (evidence, life) if isinstance(end, DeadEnd)), None)
    return replace(claim, note=stuck.reason) if stuck else claim


def _refuted(claim: Claim, run: Run, traces: Path | None) -> Claim:
    fault = explain(run, run.judge.events[claim.id])
    if fault is None:
        return replace(claim, note="the design sends a bit sooner than the checker can settle it")
    example = fault.example
    if traces is not None:
        from dkproof.proofs.rtl.evidence.files import with_files

        example = with_files(fault, traces)
    method = "replay on the netlist"
    return replace(
        claim, verdict=Verdict.REFUTED, method=method, note=fault.sentence, counterexample=example
    )


def _with_hint(claim: Claim, system: System, job: Job) -> Claim:
    from dkproof.proofs.rtl.assist.hints import hint

    with suppress(OutOfTime):
        if sentence := hint(system, job.seconds_left(), mismatch=claim.id == "match"):
            return replace(claim, note=f"{claim.note}\n{sentence}", details={"hint": sentence})
    return claim
