"""`rtl prove` and `rtl init` with no manifest: the prover's counterexamples test each guess."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from dkproof.proofs.rtl.discovery.discovery import Finding, discover
from dkproof.proofs.rtl.discovery.given import read_known
from dkproof.proofs.rtl.discovery.prover import Draft, Known, Prover, Trial
from dkproof.proofs.rtl.discovery.sign_off import with_sign_off
from dkproof.proofs.rtl.discovery.simulation.reading import Guess
from dkproof.proofs.rtl.model.claims.statements import open_claims
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.runtime.text_files import toml_value
from dkproof.runtime.time_limit import late_note
from dkproof.spec.claims import Claim, Report, Verdict

_TRIAL_SECONDS, _DRAFT_SECONDS = 30, 10
_SHOWN_BITS = 64
_UNMATCHED = Claim(
    "match", "The design follows a known code.", Verdict.UNKNOWN, "random input", "simulation"
)


def draft(known: Known, prove: Prover, job: Job, timeout: float) -> Draft:
    try:
        found = discover(*read_known(known, job), job.seconds_left)
    except OutOfTime:
        return Draft(None, None, (f"No manifest was found in {timeout:g} s.",))
    asked = [guess for guess in _questions(found) if guess.otherwise is None]
    if found.code and not asked:
        with suppress(OutOfTime):
            found, report, asked = judged(found, prove, Trial(_DRAFT_SECONDS))
            if report.verdict is Verdict.PROVED:
                found = with_sign_off(found, prove, _DRAFT_SECONDS)
    return Draft(found.text(asked), found.code, found.notes, question(found, asked))


def prove_sources(known: Known, prove: Prover, job: Job, timeout: float) -> Report:
    try:
        found = discover(*read_known(known, job), job.seconds_left)
    except OutOfTime:
        subject = known.sources.top or known.sources.files[0].stem
        return Report(subject, (replace(_UNMATCHED, note=late_note(timeout)),), caveats=())
    reading = found.reading
    if found.code is None and not (found.has_stream and "d" in reading.given):
        report = Report(
            reading.design.top, (replace(_UNMATCHED, note="\n".join(found.notes)),), caveats=()
        )
        return _with_facts(report, replace(found, notes=()), _questions(found))
    found, report, asked = judged(found, prove, None)
    return _with_facts(report, found, asked)


def judged(
    found: Finding, prove: Prover, trial: Trial | None
) -> tuple[Finding, Report, list[Guess]]:
    """The most general reading that is not refuted, or else a refutation that rests on no guess.

    If neither can be had, the refuted claims are unknown, with the guesses that they rest on.
    """
    netlist = found.reading.design.netlist
    report = prove(found.manifest, netlist, trial)
    refuted = [claim for claim in report.claims if claim.verdict is Verdict.REFUTED]
    guesses = found.reading.guesses
    if not refuted or not guesses:
        return found, report, []
    if blind := [guess for guess in guesses if guess.otherwise is None]:
        return found, _doubted(report), blind

    def clears(others: Sequence[Guess]) -> bool:
        manifest, names = _without(found, others).manifest, {claim.id for claim in refuted}
        only = [
            c.id for c in open_claims(manifest.interface, manifest.requirements, 1) if c.id in names
        ]
        return (
            not only
            or prove(manifest, netlist, Trial(_TRIAL_SECONDS, tuple(only))).verdict
            is not Verdict.REFUTED
        )

    usual, asked = [guess for guess in guesses if guess.caveat], _questions(found)
    try:
        if not clears(guesses):
            return (
                judged(_without(found, asked, keep=False), prove, trial)
                if asked
                else (found, report, [])
            )
        singles = [[guess] for guess in (*usual, *asked)]
        enough = next(filter(clears, [*singles, usual] if len(guesses) > 1 else ()), guesses)
    except OutOfTime:
        return found, _doubted(report), asked
    if any(guess in asked for guess in enough):
        return found, _doubted(report), [guess for guess in enough if guess in asked]
    narrow = _without(found, enough)
    reading = narrow.reading
    for guess in enough:
        reading = reading.noting(guess.caveat, f"{guess.doubt}. Otherwise {_example(refuted[0])}")
    return judged(replace(narrow, reading=reading), prove, trial)


def _questions(found: Finding) -> list[Guess]:
    return [guess for guess in found.reading.guesses if not guess.caveat]


def _without(found: Finding, dropped: Sequence[Guess], keep: bool = True) -> Finding:
    """With the other reading in place of each of these guesses."""
    reading = found.reading
    for guess in sorted(dropped, key=lambda guess: None in (guess.otherwise or {}).values()):
        reading = reading.but(guess.otherwise or {})
    rest = tuple(guess for guess in reading.guesses if guess not in dropped and keep)
    return replace(found, reading=replace(reading, guesses=rest))


def _example(claim: Claim) -> str:
    data = claim.counterexample.input if claim.counterexample else ""
    shown = data if len(data) <= _SHOWN_BITS else f"...{data[-_SHOWN_BITS:]}"
    return (
        f"{claim.id} fails{f' for the input {shown}' * bool(shown)}: {claim.note.splitlines()[0]}."
    )


def _doubted(report: Report) -> Report:
    """It keeps its counterexamples, which show what the guess would mean."""
    claims = (
        replace(
            claim,
            verdict=Verdict.UNKNOWN,
            note=f"If the manifest's guesses are right, it is refuted: {claim.note}",
        )
        if claim.verdict is Verdict.REFUTED
        else claim
        for claim in report.claims
    )
    return replace(report, claims=tuple(claims))


def question(found: Finding, asked: Sequence[Guess]) -> str | None:
    """The first, with the option that answers it."""
    if not asked:
        return None
    guess, keys = asked[0], found.reading.keys
    if not guess.doubt.endswith("?") or guess.key not in keys or guess.key == "d":
        return guess.doubt
    value = keys[guess.key]
    answer = shlex.quote(f"{guess.key}={value if isinstance(value, str) else toml_value(value)}")
    return f"{guess.doubt} If so, give --set {answer}, and if not, set that key to what is right."


def _with_facts(report: Report, found: Finding, asked: Sequence[Guess]) -> Report:
    facts = {"code": found.code, **report.facts, "manifest": found.text(asked)}
    if notes := [*found.notes, *report.facts.get("notes", ())]:
        facts["notes"] = notes
    if asked:
        facts["doubts"] = [*dict.fromkeys(guess.key for guess in asked if guess.key)]
        facts["question"] = question(found, asked)
    return replace(report, facts={key: value for key, value in facts.items() if value != []})
