"""From what a search finds to the claims of a report."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.engines.answers import DeadEnd
from dkproof.proofs.rtl.kernel.obligation import Proof
from dkproof.proofs.rtl.kernel.verdicts import proved, why_vacuous
from dkproof.proofs.rtl.model.claims.goals import COVERS, cover_of
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.portfolio.search import Outcome, Search
from dkproof.proofs.rtl.traces.code_faults import fault_of_the_code
from dkproof.proofs.rtl.traces.counterexamples import Fault, explain
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.spec.claims import Claim, Verdict

Progress = Callable[[str, Verdict | None], None]
"""It is told each claim's id with its verdict, or with None while the claim is open."""


def decide(
    claims: Sequence[Claim],
    manifest: Manifest,
    system: System,
    job: Job,
    traces: Path | None,
    progress: Progress,
) -> list[Claim]:
    """The claims come in as unknown, and those that run out of time stay so."""
    requirements = system.requirements
    indirect = {rule.claim for rule in requirements.rules if requirements.depends_on_symbols(rule)}
    goals = {goal for claim in claims for goal in (claim.id, cover_of(claim.id))}
    goals |= {"match"} if goals & indirect else set()

    def report(outcomes: Mapping[str, Outcome]) -> None:
        for claim in claims:
            if claim.id in outcomes:
                kind = type(outcomes[claim.id].evidence)
                verdicts = {Run: Verdict.REFUTED, Proof: Verdict.PROVED}
                progress(claim.id, verdicts.get(kind, Verdict.UNKNOWN))

    search = Search(system, goals, job, report)
    search.run()
    decided = {}
    for claim in claims:
        found = _decided(claim, system, search, claim.id in indirect)
        decided[claim.id] = (
            _refuted(claim, found, manifest, traces) if isinstance(found, tuple) else found
        )
    for name in "match", "progress":
        if name in decided and decided[name].verdict is Verdict.REFUTED:
            decided[name] = _with_hint(decided[name], manifest, system, job)
            break
    return list(decided.values())


def _decided(
    claim: Claim, system: System, search: Search, indirect: bool
) -> Claim | tuple[Fault, float]:
    """An `indirect` claim has no bad state, and follows from `match` and from the code."""
    outcomes = search.outcomes
    evidence = {goal: outcome.evidence for goal, outcome in outcomes.items()}
    own, seconds = outcomes.get(claim.id, (None, claim.seconds))
    claim = replace(claim, seconds=seconds)
    if isinstance(own, Run):
        if fault := explain(own, own.judge.events[claim.id]):
            return fault, seconds
        return replace(claim, note="the design sends a bit sooner than the checker can settle it")
    if (holding := proved(claim, evidence, system.requirements.code is not None)) is not None:
        return holding
    if vacuous := why_vacuous(claim, evidence):
        return replace(claim, note=vacuous)
    if indirect:
        with suppress(OutOfTime):
            if fault := fault_of_the_code(system, claim.id):
                return fault, seconds
        reason = "match is not proved" if claim.id in system.inherited else "the code breaks it"
        return replace(claim, note=f"it can only follow from match and from the code, and {reason}")
    ends = (own, evidence.get(cover_of(claim.id)))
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


def _with_hint(claim: Claim, manifest: Manifest, system: System, job: Job) -> Claim:
    from dkproof.proofs.rtl.discovery.hints import hint

    with suppress(OutOfTime):
        if sentence := hint(manifest, system, job.seconds_left(), mismatch=claim.id == "match"):
            return replace(
                claim, note=f"{claim.note}\n{sentence}", details={**claim.details, "hint": sentence}
            )
    return claim
