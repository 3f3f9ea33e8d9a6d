"""`decodable` again, for a block code: some table turns each word sent back into the word taken.

Then the line settles the input, whatever the table is. So a search may choose it.
"""

from collections.abc import Mapping

from dkproof.proofs.rtl.kernel.certificates.abstraction import BadCertificate
from dkproof.proofs.rtl.kernel.logic.bit_queue import Bits, Store
from dkproof.proofs.rtl.kernel.logic.lookup import Lookup, binary
from dkproof.proofs.rtl.kernel.logic.signals import constant, signals
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.manifest.wires import wires_on


class BlockDecoder:
    goal = "decodable"

    def __init__(self, harness: Harness, table: Mapping[str, str], lag: int) -> None:
        """The design may hold `lag` words."""
        self.circuit = circuit = harness.circuit.fork()
        wires, never = wires_on(circuit, harness.wires), constant(circuit, False)
        if harness.interface.output.count:
            raise BadCertificate("a line of words of varying length does not show where they end")
        width, size = len(wires.word), len(wires.shown)
        rows = [table.get(binary(n, size), "").ljust(width, "0")[:width] for n in range(1 << size)]
        looked_up = signals(circuit, Lookup(circuit, wires.shown.ones).columns(rows))
        self.witness = sends = wires.shown.reaches(0) & wires.out_ready
        decoded = Bits.of([sends] * width, looked_up, [never] * width)
        held = Store(circuit, lag * width)
        taken = held.bits + wires.word.only_if(wires.port_take)
        self.overflow = held.keep(taken.dropped(decoded.present), restart=never)
        self.alarm = self.overflow | ~decoded.begins(taken)
