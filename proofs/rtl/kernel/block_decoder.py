"""Block decoder:  some tables turn the line back into the words taken  ⊢  `decodable`.

Then the line settles the input, whatever the tables are. So a search may choose them. They read
the line alone, in blocks, and so know nothing of its timing.
"""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.bit_queue import Bits, Gearbox
from dkproof.proofs.rtl.circuit.lookup import Lookup
from dkproof.proofs.rtl.circuit.signals import Number, constant, latch, signals, some
from dkproof.proofs.rtl.kernel.data import BadCertificate
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.source import spells
from dkproof.proofs.rtl.model.manifest.wires import wires_on
from dkproof.proofs.rtl.model.products.product import Pipeline, follow


class Table(NamedTuple):
    """One bit of the data, from some bits of the line."""

    places: Sequence[int]
    """Those of the latest block come first, then those of the block before it, and so on."""
    column: str


class Tables(NamedTuple):
    block: int
    """The channel bits that are decoded at once."""
    bits: Sequence[Table]
    """Of the data that a block stands for."""
    idle: Sequence[str] = ()
    """If the first places hold one of these, the block is fill or stuffing, and no data."""
    skipped: int = 0
    """Nor do so many of the others, at the start."""
    level: bool = False
    """What the line is taken to be before its start."""


class BlockDecoder(Pipeline):
    goal = "decodable"

    def __init__(self, harness: Harness, tables: Tables, capacity: int) -> None:
        """The design may hold `capacity` bits."""
        self.circuit = circuit = harness.circuit.fork()
        wires, never = wires_on(circuit, harness.wires), constant(circuit, False)
        size, sent = tables.block, wires.shown.only_if(wires.out_ready)
        if size < len(sent) or not tables.bits:
            raise BadCertificate("a block must hold a word of the line, and stand for some data")
        piece = gcd(size, piece_size(sent))
        self.line, self.gearbox = sent, Gearbox(circuit, size - piece, piece)
        line = self.gearbox.bits + sent
        whole, block = line.reaches(size - 1), signals(circuit, line.ones[:size])
        self.gearbox.keep(line.dropped([whole.literal] * size), restart=never)

        window = list(block)
        read = [place + 1 for table in tables.bits for place in table.places]
        while len(window) < max([0, *read, *map(len, tables.idle)]):
            earlier = latch(circuit, tables.level)
            earlier.becomes(whole.choose(window[-size], earlier))
            window.append(earlier)
        endings = (spells(window[: len(idle)], idle) for idle in tables.idle)
        counts = whole & ~some(circuit, endings)
        skipped = Number.register(circuit, tables.skipped)
        skipping = skipped < tables.skipped
        skipped.becomes(skipped.stepped(up=counts & skipping))
        self.cover = decodes = counts & ~skipping
        bits = [
            Lookup(circuit, [window[place].literal for place in places]).column(column)
            for places, column in tables.bits
        ]
        decoded = Bits.of([decodes] * len(bits), signals(circuit, bits), [never] * len(bits))

        taken = wires.word.only_if(wires.port_take)
        self.data = data = follow(taken, decoded, capacity, clear=never)
        # A frame of free length that ends is no endless input.
        endless = ~(wires.port_last & (harness.interface.input.length is None)).ever()
        self.overflow = data.overflow & endless
        self.bad_states = [x & endless for x in (data.underflow | data.overflow, *data.changed)]
