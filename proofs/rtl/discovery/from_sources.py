"""`rtl prove` with no manifest."""

import tomllib
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.discovery.discovery import discover
from dkproof.proofs.rtl.discovery.prover import Prover
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.reader import manifest_of
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.runtime.time_limit import late_note
from dkproof.spec.claims import Claim, Report, Verdict


def prove_sources(
    sources: Sources, code: str | None, prove: Prover, job: Job, timeout: float
) -> Report:
    unmatched = Claim(
        "match", "The design follows a known code.", Verdict.UNKNOWN, "random input", "simulation"
    )
    try:
        found = discover(sources, sources.top, code, job)
    except OutOfTime:
        return Report(
            sources.top or sources.files[0].stem,
            (replace(unmatched, note=late_note(timeout)),),
            caveats=(),
        )
    facts = {"code": found.code, "manifest": found.manifest}
    if found.code is None:
        claim = replace(unmatched, note="\n".join(found.notes))
        return Report(found.netlist.top, (claim,), facts, caveats=())
    report = prove(manifest_of(tomllib.loads(found.manifest), Path()), found.netlist, None)
    notes = {"notes": list(found.notes)} if found.notes else {}
    return replace(report, facts=facts | notes)
