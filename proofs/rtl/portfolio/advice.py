"""What to tell the user of a claim that the search could not decide."""

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.registers import heaviest

_MOST_PARTS = 3
_WIDE_REGISTER = 12
_OF_TIMING = ("progress", "ending", "sends", "ends")


def advice(system: System, goal: str, cycles: int) -> str:
    """`cycles` is how far a bounded search got."""
    harness, model = system.harness, system.model
    if goal in _OF_TIMING:
        wires = harness.wires
        paced = [*literals([wires.port_take, wires.port_valid, wires.until]), *wires.sent.present]
        model = Model(harness.circuit, paced)
    parts, sentences = heaviest(harness, model), []
    if cycles > harness.interface.reset_cycles:
        cycles -= harness.interface.reset_cycles
        sentences.append(
            f"A bounded search found no fault in the first {cycles:,} cycles after reset."
        )
    if parts:
        total = sum(bits for _, _, bits in parts)
        largest = ", ".join(f"{name} ({bits:,})" for name, _, bits in parts[:_MOST_PARTS])
        sentences.append(f"It depends on {total:,} flip-flops, most of them in {largest}.")
    remedies = [
        f"a longer --timeout with --only {goal}"
        if goal not in ("sends", "ends")
        else "a longer --timeout"
    ]
    if parts and (remedy := _remedy(system, model, *parts[0])):
        remedies.append(remedy)
    return " ".join([*sentences, f"Try {', or '.join(remedies)}."])


def _remedy(system: System, model: Model, name: str, registers: int, bits: int) -> str:
    if memory_cells(system, model):
        if system.harness.interface.overlapping:
            return "drive the input with `when` in place of in.valid, so that frames do not overlap"
        return "a smaller depth for the buffer in [parameters], or the coder alone as top"
    if registers > 1:
        return f"fewer stages of {name} in [parameters]"
    return f"a narrower {name} in [parameters]" if bits >= _WIDE_REGISTER else ""
