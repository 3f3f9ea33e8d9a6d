"""What each `any` does to a wait. Most pause it, so a design must work with a divided enable."""

from collections.abc import Callable, Mapping

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.signals import Signal, latch, some
from dkproof.proofs.rtl.model.manifest.description import Interface
from dkproof.proofs.rtl.model.manifest.expressions import Expression


class Stalls:
    """A wait starts again only where the surroundings could dodge a sound design for ever."""

    def __init__(
        self,
        interface: Interface,
        reset: Signal,
        choices: Mapping[Expression, Word],
        truth: Callable[[Expression], Signal],
    ) -> None:
        circuit, shown = reset.circuit, interface.output.valid
        low = {
            node: ~Signal(circuit, circuit.all(*bits))
            for node, bits in choices.items()
            if node not in interface.noise
        }
        self.enabled = ~reset & ~some(circuit, low.values())
        """No `any` stalls the design."""
        # An input with no in.valid may withdraw its word just when the design is ready for it.
        gaps = [low.pop(node) for node in interface.gaps if node in low]
        self.ticking = ~reset & ~some(circuit, low.values())
        """The same, but the input may have a gap."""

        # A sink with no out.ready may stall just when the design shows a word for one cycle.
        refusals = [low[node] for node in shown.walk() if node in low]
        for port in interface.stalling_ports:
            shown = shown.with_one_for(port)
        if interface.stalling_ports:
            refusals.append(truth(shown) & ~truth(interface.output.valid))
        self.interrupted = some(circuit, [*gaps, *refusals, *_taking_turns([*low.values()])])


def _taking_turns(stalls: list[Signal]) -> list[Signal]:
    """Two stalls that reach the design with different delays could leave it no cycle to move in."""
    if len(stalls) < 2:
        return []
    circuit, turns = stalls[0].circuit, []
    for own in stalls:
        others, was_last = some(circuit, (x for x in stalls if x is not own)), latch(circuit)
        was_last.becomes(own | was_last & ~others)
        turns.append(others & (own | was_last))
    return turns
