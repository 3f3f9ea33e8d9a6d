"""`decodable`: two copies of an encoder whose inputs differ cannot send one line for ever.

The copy that has sent less is stepped, and the pair is given up at the first bit in which their
lines differ. One word, freely picked, is compared with the other copy's word of the same number.
If no pair survives `look_ahead` more words of the line after such a difference, the claim holds.
"""

from typing import NamedTuple

from dkproof.proofs.rtl.circuit.bit_queue import Bits, Store
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.products.instance import Instance
from dkproof.proofs.rtl.model.products.product import Product


class TwinSizes(NamedTuple):
    """Guesses. One that is too small reaches the bad state."""

    lead: int
    """The most words that one copy has taken beyond the other."""
    look_ahead: int


class SelfComposition(Product):
    goal = "decodable"

    def __init__(self, harness: Harness, sizes: TwinSizes) -> None:
        self.circuit = circuit = Circuit()
        self.copies = a, b = Instance(harness, circuit), Instance(harness, circuit)
        wires, source = harness.wires, harness.source
        for copy in self.copies:
            # The input never ends.
            copy.bind(source.fresh[0], ~copy[source.offered] & free(circuit))

        surplus, a_is_ahead = Store(circuit, len(wires.shown)), latch(circuit)
        step_b = a_is_ahead & surplus.bits.reaches(0)
        lines = [copy.bits(wires.shown).only_if(copy[wires.out_ready]) for copy in self.copies]
        sent, waiting = lines[0].unless(step_b, lines[1]), surplus.bits
        overtakes = sent.longer_than(waiting)
        parted = ~overtakes.choose(waiting.begins(sent), sent.begins(waiting))
        left = waiting.dropped(sent.present).unless(overtakes, sent.dropped(waiting.present))
        surplus.keep(left, restart=constant(circuit, False))
        a_is_ahead.becomes(overtakes.choose(~step_b, a_is_ahead))
        agrees = sent.reaches(0) & waiting.reaches(0)

        take = step_b.choose(b[wires.port_take], a[wires.port_take])
        word = a.bits(wires.word).unless(step_b, b.bits(wires.word))
        differs, alike, overflow = _follow_a_word(step_b, take, word, sizes.lead)
        survived = Number.register(circuit, sizes.look_ahead)
        counts = differs & agrees
        survived.becomes(survived.stepped(up=counts))
        given_up = (parted | alike).ever()
        self.overflow = ~given_up & overflow
        self.bad_states = [self.overflow | ~given_up & counts & survived.equals(sizes.look_ahead)]
        self.cover = agrees & ~given_up
        a.close(stepped=~step_b)
        b.close(stepped=step_b)


def _follow_a_word(by_b: Signal, take: Signal, word: Bits, most: int) -> tuple[Signal, ...]:
    """Whether the picked words have differed, whether they are alike, and the count's overflow."""
    circuit = take.circuit
    lead, b_leads, picked, differs = (
        Number.register(circuit, most),
        *(latch(circuit) for _ in "123"),
    )
    by_leader = ~picked & lead.equals(0) | ~(by_b ^ b_leads)
    gains, catches_up = take & by_leader & ~picked, take & ~by_leader & ~differs
    b_leads.becomes(gains.choose(by_b, b_leads))
    lead.becomes(lead.stepped(up=gains, down=catches_up))
    picks = gains & free(circuit)
    picked.becomes(picked | picks)
    compares = picked & catches_up & lead.equals(1)
    stored, now = Number(circuit, [circuit.latch() for _ in word.ones]), Number(circuit, word.ones)
    stored.becomes(stored.unless(picks, now).unless(compares, 0))
    differs.becomes(differs | compares & ~stored.equals(now))
    return differs, compares & stored.equals(now), gains & lead.equals(most)
