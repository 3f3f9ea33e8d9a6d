"""Pulses within a cycle, which an asynchronous reset obeys and a step for each edge would miss.

Whatever changes may do so in any order, as in Eichelberger, "Hazard detection in combinational and
sequential switching circuits".
"""

from collections.abc import Callable
from functools import cache

from dkproof.proofs.rtl.circuit.circuit import TRUE, Circuit
from dkproof.proofs.rtl.frontend.netlist import Bit, Netlist


class Pulses:
    def __init__(self, netlist: Netlist, circuit: Circuit, settled: Callable[[Bit], int]) -> None:
        self._netlist, self._circuit, self._settled = netlist, circuit, settled
        self.unreset: dict[Bit, int] = {}
        """What each flip-flop holds between the clock's edge and its own asynchronous reset."""
        self.opaque = set(netlist.faults)
        """The bits that may do anything within a cycle: faults and latches."""
        self._latch, self._may_hold = cache(self._delayed), cache(self._ever_holds)

    def of(self, reset: Bit) -> int:
        """A term of this OR may be high for a moment, though it is low before and after."""
        netlist, circuit = self._netlist, self._circuit
        if self.opaque & netlist.cone([reset]):
            return TRUE
        if (reset := netlist.source(reset)) & 1 and (gate := netlist.fanins[reset >> 1]):
            return circuit.some(self.of(term ^ 1) for term in gate)
        seen = circuit.either(now := self._settled(reset), self._before(now))
        return circuit.all(self._may_hold(reset), seen ^ 1, circuit.first_cycle ^ 1)

    def _ever_holds(self, bit: Bit) -> int:
        bit, circuit = self._netlist.source(bit), self._circuit
        plain, inverted = bit & ~1, bit & 1
        if gate := self._netlist.fanins[bit >> 1]:
            join = circuit.either if inverted else circuit.both
            return join(*(self._may_hold(operand ^ inverted) for operand in gate))
        values = (now := self._settled(plain)), self._before(now), self.unreset.get(plain, now)
        return circuit.some(value ^ inverted for value in dict.fromkeys(values))

    def _before(self, now: int) -> int:
        return now if now <= TRUE else self._latch(now & ~1) ^ now & 1

    def _delayed(self, now: int) -> int:
        self._circuit.drive(latch := self._circuit.latch(), now)
        return latch
