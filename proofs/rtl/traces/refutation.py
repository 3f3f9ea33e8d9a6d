"""A refuted claim, with all that helps to mend the design."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.harness import Harness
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
        # A link's run is not judged frame by frame, so no frame can be tried again by itself.
        by_frame = fault.run.system.link is None
        cause = cause_of(fault) if by_frame else cause
        # The table is made without the assumptions, so it could list words that they rule out.
        assumes = (~fault.run.system.harness.wires.assumed).possible
        if (
            claim.id == "match"
            and not assumes
            and by_frame
            and (words := wrong_words(fault.run.system)) is not None
        ):
            details["wrong_words"] = words
        if by_frame and claim.id in _MANY_CAUSES:
            others = other_faults(fault, cause)
    for number, (other, its_cause) in enumerate(others, 2):
        example = _example(other, its_cause, sources, folder, f"{claim.id}_{number}")
        entry = {"note": other.sentence, "counterexample": example.to_json()}
        details.setdefault("other_faults", []).append(entry)
    if claim.id == "match" and (hint := _lanes_hint(fault.run.system.harness)):
        details["hint"] = hint
    return replace(
        claim,
        verdict=Verdict.REFUTED,
        method="replay on the netlist",
        note="\n".join(filter(None, [fault.sentence, details.get("hint")])),
        counterexample=_example(fault, cause, sources, folder, fault.event.bad.goal),
        details={**claim.details, **details},
    )


def _lanes_hint(harness: Harness) -> str:
    """`control` has a bit for each lane, and is widened in silence to a port that has more."""
    lanes, width = harness.interface.input.lanes, len(harness.wires.word)
    for port, tree in harness.interface.drives.items():
        flags = len(harness.netlist.ports[port].bits)
        if tree.kind == "control" and flags != lanes and width % flags == 0:
            return (
                f"The manifest may be wrong: {port} has {flags} control flags, and in.lanes is "
                f"{lanes}. Try in.lanes = {flags}, and in.lane_order if the lanes' order differs."
            )
    return ""


def _example(
    fault: Fault, cause: Cause, sources: Sources, folder: Path | None, name: str
) -> Counterexample:
    details = {**fault.example.details, **({"needs": cause.value} if cause.value else {})}
    fault = replace(fault, example=replace(fault.example, details=details))
    example = fault.example if folder is None else with_files(fault, sources, folder, name)
    return replace(example, details={**example.details, "timeline": timeline(fault)})
