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
    inherits = (
        code is not None and not manifest.decoding and prove_runs(code).verdict is Verdict.PROVED
    )
    if code:
        goals = {"match", "ending", *["progress"] * needs_buffer}
        implied = frozenset(["runs"] * inherits)
        parallel = len(harness.bits) > 2
        shifts = len(harness.word) > len(harness.bits)
        likely, other = (Buffer.INPUT, Buffer.OUTPUT) if shifts else (Buffer.OUTPUT, Buffer.INPUT)
        yield Route(goals, likely, Explorer, 0.7 if parallel else 0, implied)
        yield Route(goals, likely, Pdr, 0 if parallel else 1, implied)
        yield Route(goals, other, Explorer, 2, implied)
        yield Route(goals, other, Pdr, 5, implied)
        yield Route({"progress"}, Buffer.OUTPUT, Explorer, 10)
        yield Route({"progress"}, Buffer.OUTPUT, Pdr, 10)
    for goal in "runs", "rejects", "sends", "ends", *["progress"] * (not needs_buffer):
        delay = 4 if goal == "runs" and inherits else 0
        yield Route({goal}, Buffer.NONE, Pdr, delay)
        yield Route({goal}, Buffer.NONE, Explorer, delay + 0.25)
