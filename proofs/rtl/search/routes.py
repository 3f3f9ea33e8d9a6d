"""Which goals to try together, with which buffer and engine."""

from collections.abc import Iterator
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.claims.alignment import Buffer
from dkproof.proofs.rtl.kernel.claims.goals import OF_RULES
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.search.explorer import Explorer
from dkproof.proofs.rtl.search.pdr import Pdr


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


def routes(system: System) -> Iterator[Route]:
    harness, code = system.harness, system.requirements.code
    interface, wires = harness.interface, harness.wires
    serial = max(len(wires.word), len(wires.sent)) <= 2
    flow = {"progress", "handshake"}
    # Only a buffer can tell a design that owes nothing from one that is stuck.
    may_rest = interface.input.valid or (interface.framed and not interface.has_until)
    needs_buffer = bool(code and (may_rest or system.reader))
    if code:
        riders = frozenset([*flow, "rejects"] if serial else flow if needs_buffer else [])
        yield from _against_code(system, riders, system.inherited)
        yield Route(set(flow), Buffer.OUTPUT, Explorer, 1 if needs_buffer else 5)
        yield Route(set(flow), Buffer.OUTPUT, Pdr, 2 if needs_buffer else 10)
    alone = 1 if code and serial else 0
    delays = {goal: 4 if goal in system.inherited else 0 for goal in OF_RULES}
    delays |= {"rejects": alone, "sends": 0, "ends": 0}
    for goal, delay in (delays | ({} if needs_buffer else dict.fromkeys(flow, alone))).items():
        yield Route({goal}, Buffer.NONE, Pdr, delay)
        yield Route({goal}, Buffer.NONE, Explorer, 3 * delay)


def _against_code(
    system: System, riders: frozenset[str], implied: frozenset[str]
) -> Iterator[Route]:
    wires = system.harness.wires
    goals, taken, sent = {"match", "ending"}, len(wires.word), len(wires.sent)
    orders = (Buffer.OUTPUT, Buffer.INPUT), (Buffer.INPUT, Buffer.OUTPUT)
    # The explorer pays for every bit that the reference reads at once, and ABC does not.
    for_explorer, for_pdr = orders[taken > min(sent, 4)], orders[taken > sent]
    parallel = sent > 2
    if system.requirements.decoding and taken > sent:
        # This checker may see a wrong bit where there is none, and would stop judging there.
        # So `ending` counts only together with `match`.
        yield Route({"match"}, Buffer.UNCHECKED_INPUT, Explorer, 0, riders=frozenset(["ending"]))
    yield Route(goals, for_explorer[0], Explorer, 1 if parallel else 0, implied, riders)
    yield Route(goals, for_pdr[0], Pdr, 0 if parallel else 1, implied)
    yield Route(goals, for_explorer[1], Explorer, 4, implied)
    yield Route(goals, for_pdr[1], Pdr, 6, implied)
