"""A design's latches as the source groups them."""

import re
from collections import defaultdict

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.model.manifest.harness import Harness


def registers_of(harness: Harness) -> dict[str, list[int]]:
    """By name, each with its lowest bit first."""
    owners, places = harness.netlist.owners, defaultdict(list)
    for latch, bit in harness.lowering.bit_of.items():
        name, place = owners.get(bit, ("an unnamed signal", 0))
        places[name].append((place, latch))
    return {name: [latch for _, latch in sorted(bits)] for name, bits in places.items()}


def words_of(harness: Harness) -> list[list[int]]:
    """The latches of each register, and of the word that the source holds."""
    words = [*registers_of(harness).values(), literals(harness.source.held[1:])]
    return [[bit & ~1 for bit in word] for word in words]


def heaviest(harness: Harness, model: Model) -> list[tuple[str, int, int]]:
    """The parts of the design in a model, the largest first: name, registers and flip-flops.

    Registers whose names differ only in an index are one part, as a memory or a pipeline is.
    """
    parts = defaultdict(list)
    for name, latches in registers_of(harness).items():
        if count := sum(latch in model for latch in latches):
            parts[re.sub(r"\[\d+\]", "[*]", name)].append(count)
    sizes = [(name, len(counts), sum(counts)) for name, counts in parts.items()]
    return sorted(sizes, key=lambda part: -part[2])
