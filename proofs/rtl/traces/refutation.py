"""A refuted claim, with all that helps to mend the design."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.traces.causes import Cause, cause_of, other_faults
from dkproof.proofs.rtl.traces.counterexamples import Fault
from dkproof.proofs.rtl.traces.files import with_files
from dkproof.proofs.rtl.traces.timeline import timeline
from dkproof.proofs.rtl.traces.wrong_words import wrong_words
from dkproof.runtime.processes import OutOfTime
from dkproof.spec.claims import Claim, Counterexample, Verdict

_MANY_CAUSES = ("match", "ending", "rejects")


def refuted(claim: Claim, fault: Fault, sources: Sources, folder: Path | None) -> Claim:
    """The waveform and the testbench go in the folder. A lack of time costs only the extras."""
    cause, others = Cause.DATA, []
    details: dict[str, Any] = {}
    with suppress(OutOfTime):
        cause = cause_of(fault)
        if claim.id == "match" and (words := wrong_words(fault.run.system)) is not None:
            details["wrong_words"] = words
        if claim.id in _MANY_CAUSES:
            others = other_faults(fault, cause)
    for number, (other, its_cause) in enumerate(others, 2):
        example = _example(other, its_cause, sources, folder, f"{claim.id}_{number}")
        entry = {"note": other.sentence, "counterexample": example.to_json()}
        details.setdefault("other_faults", []).append(entry)
    return replace(
        claim,
        verdict=Verdict.REFUTED,
        method="replay on the netlist",
        note=fault.sentence,
        counterexample=_example(fault, cause, sources, folder, fault.event.bad.goal),
        details={**claim.details, **details},
    )


def _example(
    fault: Fault, cause: Cause, sources: Sources, folder: Path | None, name: str
) -> Counterexample:
    details = {**fault.example.details, **({"needs": cause.value} if cause.value else {})}
    fault = replace(fault, example=replace(fault.example, details=details))
    example = fault.example if folder is None else with_files(fault, sources, folder, name)
    return replace(example, details={**example.details, "timeline": timeline(fault)})
