"""Names for the inputs and latches of an exported model."""

from collections.abc import Iterable, Sequence

from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.products.instance import Instance


def names_in(harness: Harness) -> dict[int, str]:
    """By literal. AIGER's latches start at 0, so one that starts at 1 is inverted, and has a !."""
    netlist, source, lowering = harness.netlist, harness.source, harness.lowering

    def flip_flop(bit: int) -> str:
        name, place = netlist.owners.get(bit, ("", 0))
        indices = netlist.signals[name].indices if name else range(0)
        return f"{name}[{indices[place]}]" if len(indices) > 1 else name

    width = len(source.word)
    word = ["last", *(f"data[{n}]" for n in range(width))]
    word += [f"control[{n}]" for n in range(len(source.fresh) - len(word))]
    names = {
        harness.circuit.first_cycle: "first_cycle",
        source.offers.literal: "in.valid",
        harness.accepts.literal: "out.ready",
        harness.frames.skips.literal: "skip_frame",
        harness.resets.lingers.literal: "reset_again",
        **{x: f"in.{name}" for x, name in zip(literals(source.fresh), word, strict=True)},
        **{x: f"held.{name}" for x, name in zip(literals(source.held), word, strict=True)},
        **{x: flip_flop(lowering.bit_of[x & ~1]) for x in lowering.latches},
        **{x: f"initial.{flip_flop(bit)}" for bit, x in lowering.unset.items()},
    }
    for key, tree in harness.interface.expressions.items():
        free = [x for node in tree.walk() for x in harness.evaluator.choices.get(node, ())]
        names |= {x: f"{key}.any[{n}]" for n, x in enumerate(free)}
    return {x & ~1: "!" * (x & 1) + name for x, name in names.items() if x > 1 and name}


def names_of_copies(prefixes: Iterable[str], copies: Sequence[Instance]) -> dict[int, str]:
    return {
        copied: f"{prefix}.{name}"
        for prefix, copy in zip(prefixes, copies, strict=True)
        for literal, name in names_in(copy.harness).items()
        for copied in copy.copies_of([literal])
    }
