"""From what a search found to the claims of a report."""

from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.attempt import DeadEnd, Proof
from dkproof.proofs.rtl.counterexamples import explain
from dkproof.proofs.rtl.frontend import Reading
from dkproof.proofs.rtl.goals import WAITS
from dkproof.proofs.rtl.harness import Harness
from dkproof.proofs.rtl.manifest import Manifest
from dkproof.proofs.rtl.processes import OutOfTime, Workshop
from dkproof.proofs.rtl.reference import reference_of
from dkproof.proofs.rtl.runs import Rig, Run
from dkproof.proofs.rtl.search import Outcome, Search
from dkproof.proofs.rtl.statements import scope, statements
from dkproof.spec.claims import Claim, Report, Verdict

_METHOD = "abc pdr, z3"
_NO_LIFE = {"sends": "the design never sends a bit", "ends": "no frame is ever taken to its end"}


def decide(
    manifest: Manifest, reading: Reading, shop: Workshop, timeout: float, traces: Path | None
) -> Report:
    late = f"the time-out of {timeout:g} s passed"
    claims = [
        Claim(name, text, Verdict.UNKNOWN, scope(manifest, name), _METHOD, timeout, note=late)
        for name, text in statements(manifest).items()
    ]
    code, subject = manifest.code, str(manifest.sources.top)
    reference = reference_of(code, manifest.decoding, manifest.framed) if code else None
    try:
        rig = Rig(Harness(manifest, reading.netlist()), reference, shop.seconds_left)
    except OutOfTime:
        return Report(subject, tuple(claims))
    names = {claim.id for claim in claims}
    search = Search(rig, names | set(map(_sign_of_life, names)), shop)
    search.run()
    return Report(subject, tuple(_decided(claim, search.outcomes, traces) for claim in claims))


def _sign_of_life(claim: str) -> str:
    return "ends" if claim == "ending" else "sends"


def _decided(claim: Claim, outcomes: dict[str, Outcome], traces: Path | None) -> Claim:
    if claim.id not in outcomes:
        return claim
    evidence, seconds = outcomes[claim.id]
    claim = replace(claim, seconds=seconds)
    if isinstance(evidence, DeadEnd):
        life = outcomes.get(_sign_of_life(claim.id))
        mute = life and isinstance(life.evidence, Proof)
        return replace(claim, note=_vacuous(claim) if mute else evidence.reason)
    if isinstance(evidence, Run):
        return _refuted(claim, evidence, traces)
    life = outcomes.get(_sign_of_life(claim.id))
    if life and isinstance(life.evidence, Run):
        return _proved(claim, evidence, outcomes)
    if life:
        stuck = life.evidence.reason if isinstance(life.evidence, DeadEnd) else _vacuous(claim)
        return replace(claim, note=stuck)
    return claim


def _vacuous(claim: Claim) -> str:
    return f"{_NO_LIFE[_sign_of_life(claim.id)]}, so there is nothing to judge"


def _proved(claim: Claim, proof: Proof, outcomes: dict[str, Outcome]) -> Claim:
    details = {}
    if waits := [proof.sizes.waits[alarm] for alarm in WAITS if alarm.goal == claim.id]:
        details["longest_wait"] = max(waits)
    match = outcomes.get("match")
    if claim.id in ("ending", "progress") and match and isinstance(match.evidence, Run):
        claim = replace(claim, scope=f"{claim.scope}, up to the first wrong bit")
    return replace(claim, verdict=Verdict.PROVED, method=proof.method, note="", details=details)


def _refuted(claim: Claim, run: Run, traces: Path | None) -> Claim:
    fault = explain(run, run.judge.events[claim.id])
    if fault is None:
        return replace(claim, note="the design sends a bit that the checker cannot yet settle")
    return replace(
        claim,
        verdict=Verdict.REFUTED,
        method="replay on the netlist",
        note=fault.sentence,
        counterexample=fault.example,
    )
