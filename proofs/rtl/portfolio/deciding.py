"""From what a search finds to the claims that it refutes or leaves open."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.model.claims.goals import COVERS, cover_of
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.portfolio.findings import DeadEnd, Proof
from dkproof.proofs.rtl.portfolio.search import Outcome, Search
from dkproof.proofs.rtl.traces.counterexamples import Fault, explain
from dkproof.proofs.rtl.traces.doubts import require_certain
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.runtime.workers import Send
from dkproof.spec.claims import Claim, Verdict


def decide(
    claims: Sequence[Claim],
    role: str,
    manifest: Manifest,
    system: System,
    job: Job,
    traces: Path | None,
    send: Send[str],
    progress: Callable[[str, Verdict], None],
) -> list[Claim]:
    """The claims for which `send` has not been given a proof."""
    requirements = system.requirements
    indirect = {rule.claim for rule in requirements.rules if requirements.depends_on_symbols(rule)}
    goals = {goal for claim in claims for goal in (claim.id, cover_of(claim.id))}
    goals |= {"match"} if goals & indirect else set()

    def report(outcomes: Mapping[str, Outcome]) -> None:
        for claim in claims:
            if claim.id in outcomes and not isinstance(own := outcomes[claim.id].evidence, Proof):
                progress(claim.id, Verdict.REFUTED if isinstance(own, Run) else Verdict.UNKNOWN)

    search = Search(role, system, goals, job, send, report)
    search.run()
    left = []
    for claim in claims:
        if (found := _decided(claim, system, search, claim.id in indirect)) is not None:
            left.append(
                _refuted(claim, found, manifest, traces) if isinstance(found, tuple) else found
            )
    return left


def _decided(
    claim: Claim, system: System, search: Search, indirect: bool
) -> Claim | tuple[Fault, float] | None:
    """An `indirect` claim has no bad state, and follows from `match` and from the code."""
    outcomes = search.outcomes
    evidence = {goal: outcome.evidence for goal, outcome in outcomes.items()}
    own, seconds = outcomes.get(claim.id, (None, claim.seconds))
    claim = replace(claim, seconds=seconds)
    if isinstance(own, Run):
        require_certain(system.harness, own.inputs[: own.judge.events[claim.id].cycle + 1])
        if fault := explain(own, own.judge.events[claim.id]):
            return fault, seconds
        return replace(claim, note="the design sends a bit sooner than the checker can settle it")
    cover = evidence.get(cover_of(claim.id))
    if isinstance(own, Proof) and isinstance(cover, Run):
        return None
    if isinstance(cover, Proof):
        allowed = " in a run that [assume] allows" * (~system.harness.wires.assumed).possible
        reason = COVERS[cover_of(claim.id)] + allowed
        return replace(claim, note=f"{reason}, so there is nothing to judge")
    if indirect:
        from dkproof.proofs.rtl.traces.code_faults import fault_of_the_code

        with suppress(OutOfTime):
            if fault := fault_of_the_code(system, claim.id):
                return fault, seconds
        reason = "match is not proved" if claim.id in system.inherited else "the code breaks it"
        return replace(claim, note=f"it can only follow from match and from the code, and {reason}")
    ends = (own, cover)
    stuck = next((end for end in ends if isinstance(end, DeadEnd)), None)
    note = stuck.reason if stuck else claim.note
    refuted = any(isinstance(evidence[goal], Run) for goal in evidence.keys() - COVERS.keys())
    return replace(claim, note=note if refuted else f"{note}\n{search.advice(claim.id)}")


def _refuted(
    claim: Claim, found: tuple[Fault, float], manifest: Manifest, traces: Path | None
) -> Claim:
    from dkproof.proofs.rtl.traces.refutation import refuted

    fault, seconds = found
    return refuted(replace(claim, seconds=seconds), fault, manifest.sources, traces)
