"""Which goals to try together, with which buffer and engine. This bears on speed alone."""

from collections.abc import Iterator
from typing import NamedTuple

from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.rtl.checker import Buffer
from dkproof.proofs.rtl.explorer import Explorer
from dkproof.proofs.rtl.harness import Harness
from dkproof.proofs.rtl.pdr import Pdr
from dkproof.spec.claims import Verdict


class Route(NamedTuple):
    goals: set[str]
    buffer: Buffer
    engine: type[Pdr | Explorer]
    delay: float
    """The seconds that it leaves the cores to likelier routes, if any of them is still going."""
    implied: frozenset[str] = frozenset()
    """Goals that follow from a proof of `match`."""


def routes(harness: Harness) -> Iterator[Route]:
    manifest, code = harness.manifest, harness.manifest.code
    # With no out.until, only a buffer can tell a finished frame from a stuck design.
    needs_buffer = bool(code and manifest.framed and not harness.has_until)
    # What matches a code that meets its constraint meets it too.
    inherits = code and not manifest.decoding and prove_runs(code).verdict is Verdict.PROVED
    parallel = len(harness.bits) > 2
    serial = not parallel and len(harness.word) <= 2
    if code:
        core, implied = {"match", "ending"}, frozenset(["runs"] if inherits else [])
        shifts = len(harness.word) > len(harness.bits)
        likely, other = (Buffer.INPUT, Buffer.OUTPUT) if shifts else (Buffer.OUTPUT, Buffer.INPUT)
        if manifest.decoding and shifts:
            yield Route(core, Buffer.UNCHECKED_INPUT, Explorer, 0)
        yield Route(
            {*core, "progress", "rejects"} if serial or needs_buffer else core,
            likely,
            Explorer,
            1 if parallel else 0,
            implied,
        )
        yield Route(core, likely, Pdr, 0 if parallel else 1, implied)
        yield Route(core, other, Explorer, 2, implied)
        yield Route(core, other, Pdr, 5, implied)
        yield Route({"progress"}, Buffer.OUTPUT, Explorer, 5)
        yield Route({"progress"}, Buffer.OUTPUT, Pdr, 0 if parallel and needs_buffer else 10)
    alone = 1 if code and serial else 0
    delays = {"runs": 4 if inherits else 0, "rejects": alone, "sends": 0, "ends": 0}
    for goal, delay in (delays | ({} if needs_buffer else {"progress": alone})).items():
        yield Route({goal}, Buffer.NONE, Pdr, delay)
        yield Route({goal}, Buffer.NONE, Explorer, 3 * delay + 0.25)
