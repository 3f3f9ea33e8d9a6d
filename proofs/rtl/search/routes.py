"""Which goals to try together, with which buffer and engine."""

from collections.abc import Iterator
from typing import NamedTuple

from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.rtl.kernel.claims.checker import Buffer
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.search.explorer import Explorer
from dkproof.proofs.rtl.search.pdr import Pdr
from dkproof.spec.claims import Verdict


class Route(NamedTuple):
    goals: set[str]
    buffer: Buffer
    engine: type[Pdr | Explorer]
    delay: float
    """The seconds that it leaves the cores to likelier routes, if any of them is still going."""
    implied: frozenset[str] = frozenset()
    """Goals that follow from a proof of `match`."""
    riders: frozenset[str] = frozenset()
    """Goals that this route tries only together with `match`."""


def routes(harness: Harness) -> Iterator[Route]:
    manifest, code = harness.manifest, harness.manifest.code
    serial = max(len(harness.word), len(harness.bits)) <= 2
    # What matches a code that meets its constraint meets it too.
    inherits = code and not manifest.decoding and prove_runs(code).verdict is Verdict.PROVED
    # With no out.until, only a buffer can tell a finished frame from a stuck design.
    needs_buffer = bool(code and manifest.framed and not manifest.has_until)
    if code:
        riders = frozenset(["progress", "rejects"] if serial else ["progress"] * needs_buffer)
        yield from _against_code(harness, riders, frozenset(["runs"] if inherits else []))
        yield Route({"progress"}, Buffer.OUTPUT, Explorer, 1 if needs_buffer else 5)
        yield Route({"progress"}, Buffer.OUTPUT, Pdr, 2 if needs_buffer else 10)
    alone = 1 if code and serial else 0
    delays = {"runs": 4 if inherits else 0, "rejects": alone, "sends": 0, "ends": 0}
    for goal, delay in (delays | ({} if needs_buffer else {"progress": alone})).items():
        yield Route({goal}, Buffer.NONE, Pdr, delay)
        yield Route({goal}, Buffer.NONE, Explorer, 3 * delay)


def _against_code(
    harness: Harness, riders: frozenset[str], implied: frozenset[str]
) -> Iterator[Route]:
    goals, taken, sent = {"match", "ending"}, len(harness.word), len(harness.bits)
    orders = (Buffer.OUTPUT, Buffer.INPUT), (Buffer.INPUT, Buffer.OUTPUT)
    # The explorer pays for every bit that the reference reads at once, and ABC does not.
    for_explorer, for_pdr = orders[taken > min(sent, 4)], orders[taken > sent]
    parallel = sent > 2
    if harness.manifest.decoding and taken > sent:
        # This checker may see a wrong bit where there is none, and would stop judging there.
        # So `ending` counts only together with `match`.
        yield Route({"match"}, Buffer.UNCHECKED_INPUT, Explorer, 0, riders=frozenset(["ending"]))
    yield Route(goals, for_explorer[0], Explorer, 1 if parallel else 0, implied, riders)
    yield Route(goals, for_pdr[0], Pdr, 0 if parallel else 1, implied)
    yield Route(goals, for_explorer[1], Explorer, 4, implied)
    yield Route(goals, for_pdr[1], Pdr, 6, implied)
