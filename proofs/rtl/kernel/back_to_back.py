"""Back to back: Safe(H', a word is taken while an earlier frame is open) ⊢ H' may stand for H.

H picks one frame of many in flight, and H' watches every frame in turn. The two drive the design
alike up to the first cycle in which a word is taken while an earlier frame is open. If no such
cycle can come, a claim holds in one just if it does in the other.
"""

from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import Signal
from dkproof.proofs.rtl.model.manifest.frames import BackToBack
from dkproof.proofs.rtl.model.manifest.harness import Harness


class _BackToBackHarness(Harness):
    def _frames(self, reset: Signal) -> BackToBack:
        return BackToBack(self.interface, reset)


def watching_every_frame(harness: Harness) -> Harness:
    return _BackToBackHarness(harness.interface, harness.netlist)


def overtaking(harness: Harness) -> Problem:
    circuit, wires = harness.circuit.fork(), harness.wires
    return Problem(circuit, [circuit.both(wires.port_take.literal, wires.ended.literal)])
