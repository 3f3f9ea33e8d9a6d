"""From a design alone to its manifest. A wrong one can waste a proof, and cannot make one wrong."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.rtl.discovery.explanations import guessed_fit, misfit, other_code, too_far
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.fitting.search import Search
from dkproof.proofs.rtl.discovery.manifest_text import manifest_text
from dkproof.proofs.rtl.discovery.narrowing import conventions, narrowings
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.discovery.widening.widen import widened
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check, Job

_FOUND = "Found by dkproof, which simulated the design."
_GUESSED = "A draft by dkproof from the names alone. Check each line that is marked as a guess."


@dataclass(frozen=True)
class Discovery:
    manifest: str
    """Its paths are as they were given."""
    code: str | None
    """None if no code fits. The manifest then claims what the output was seen to keep."""
    notes: tuple[str, ...]
    """Sentences for the reader of the verdict."""
    usable: bool
    """False if no stream was found at all, so that the manifest is not worth a proof."""
    netlist: Netlist
    reading: Reading


class Finding(NamedTuple):
    manifest: str
    code: str | None
    notes: tuple[str, ...]
    usable: bool


def discover(
    files: Sequence[str | os.PathLike[str]] | Sources, top: str | None, code: str | None, job: Job
) -> Discovery:
    """Read a design, and find how it is driven and which code it follows."""
    sources = files if isinstance(files, Sources) else gather_sources(files, top=top)
    wanted = None if code is None else load_code(code)
    reading = Reading(sources, job)
    netlist = reading.netlist()
    return Discovery(*find_manifest(netlist, sources, wanted, job.seconds_left), netlist, reading)


def find_manifest(
    netlist: Netlist, sources: Sources, wanted: Code | None, check_time: Check
) -> Finding:
    design = Design(netlist)
    for kind, pins in ("input", design.inputs), ("output", design.outputs):
        if not pins:
            raise InputError(f"{netlist.top} has no {kind} that could carry data")
    matcher = Matcher(Bench(design, check_time))
    search = Search(matcher, wanted)
    fit = search.run()
    if fit is None and wanted is not None:
        fit = Search(matcher, None).run()
    if fit is not None:
        fit, notes = _with_code(matcher, fit, search, wanted)
        assert fit.coding
        text = manifest_text(fit, design, sources, _FOUND, narrowings(fit, design))
        return Finding(text, fit.coding.code.name, (*notes, *conventions(fit)), True)
    notes = (too_far(matcher, search.nearest(), wanted),)
    if fit := None if wanted else search.table_free():
        notes += (
            f"On random input its output keeps {fit.constraint}, so the manifest claims that.",
        )
        fit = widened(matcher, fit).doubting(
            "d", "measured on random input, as is the rest of the constraint"
        )
        text = manifest_text(fit, design, sources, _FOUND, narrowings(fit, design))
        return Finding(text, None, notes, True)
    fit = guessed_fit(design, wanted)
    return Finding(manifest_text(fit, design, sources, _GUESSED, {}), None, notes, False)


def _with_code(
    matcher: Matcher, fit: Fit, search: Search, wanted: Code | None
) -> tuple[Fit, tuple[str, ...]]:
    assert fit.coding
    wide = widened(matcher, fit)
    if wanted is not None and fit.coding.code is not wanted:
        # It is held to the code that was asked for, by the ports that the other code showed.
        coding = replace(fit.coding, code=wanted, start=0)
        plain = (
            Fit(fit.wiring, fit.tap, coding) if wide.coding and wide.coding.code.control else wide
        )
        return replace(plain, coding=coding, prefix=(), suffix=()), (other_code(fit, wanted),)
    if fit.exact == 1:
        return wide, ()
    notes = [misfit(matcher, fit)]
    if exact := search.exact():
        notes.append(other_code(exact, fit.coding.code))
    doubted = wide.doubting("code", "the nearest; some random input is miscoded")
    return (wide if wanted else doubted), tuple(notes)
