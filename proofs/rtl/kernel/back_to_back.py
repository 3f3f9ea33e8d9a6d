"""A rule for a design that never holds two frames: each can be watched, and none need be picked.

The two harnesses drive the design alike up to the first cycle in which a word is taken while an
earlier frame is open. If no such cycle can come, a claim holds in one just if it does in the other.
"""

from collections.abc import Callable

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.problem import Invariant, Problem
from dkproof.proofs.rtl.circuit.signals import Signal
from dkproof.proofs.rtl.model.manifest.frames import BackToBack
from dkproof.proofs.rtl.model.manifest.harness import Harness


class _BackToBackHarness(Harness):
    def _frames(self, reset: Signal) -> BackToBack:
        return BackToBack(self.interface, reset)


def watching_every_frame(
    harness: Harness,
    search: Callable[[Circuit, int], Invariant | None],
    seconds_left: Callable[[], float],
) -> Harness:
    """The simpler harness if the search's invariant is accepted, and otherwise the one given."""
    simpler = _BackToBackHarness(harness.interface, harness.netlist)
    overtakes = (simpler.wires.port_take & simpler.wires.ended).literal
    invariant = search(simpler.circuit.fork(), overtakes) if harness.interface.overlapping else None
    if invariant is None:
        return harness
    accepted = Problem(simpler.circuit.fork(), [overtakes]).accepts(invariant, seconds_left)
    return simpler if accepted else harness
