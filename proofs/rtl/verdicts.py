"""From what a search finds to the claims of a report."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.attempt import DeadEnd, Proof
from dkproof.proofs.rtl.counterexamples import explain
from dkproof.proofs.rtl.frontend import Reading
from dkproof.proofs.rtl.goals import SIGNS_OF_LIFE
from dkproof.proofs.rtl.harness import Harness
from dkproof.proofs.rtl.manifest import Manifest
from dkproof.proofs.rtl.processes import OutOfTime, Workshop
from dkproof.proofs.rtl.reference import reference_of
from dkproof.proofs.rtl.runs import Rig, Run
from dkproof.proofs.rtl.search import Outcome, Search
from dkproof.spec.claims import Claim, Verdict


def decide(
    claims: tuple[Claim, ...],
    manifest: Manifest,
    reading: Reading,
    shop: Workshop,
    traces: Path | None,
) -> tuple[Claim, ...]:
    """The claims come in as unknown, and those that run out of time stay so."""
    code, check_time = manifest.code, shop.seconds_left
    reference = reference_of(code, manifest.decoding, manifest.framed, check_time) if code else None
    rig = Rig(Harness(manifest, reading.netlist()), reference, check_time)
    search = Search(rig, {goal for claim in claims for goal in (claim.id, _life(claim))}, shop)
    search.run()
    decided = {claim.id: _decided(claim, search.outcomes, traces) for claim in claims}
    for claim in filter(None, map(decided.get, ("match", "progress"))):
        if claim.verdict is Verdict.REFUTED:
            decided[claim.id] = _with_hint(claim, rig, shop)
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
        from dkproof.proofs.rtl.evidence import with_files

        example = with_files(fault, traces)
    method = "replay on the netlist"
    return replace(
        claim, verdict=Verdict.REFUTED, method=method, note=fault.sentence, counterexample=example
    )


def _with_hint(claim: Claim, rig: Rig, shop: Workshop) -> Claim:
    from dkproof.proofs.rtl.hints import hint

    with suppress(OutOfTime):
        if sentence := hint(rig, shop.seconds_left(), mismatch=claim.id == "match"):
            return replace(claim, note=f"{claim.note}\n{sentence}", details={"hint": sentence})
    return claim
