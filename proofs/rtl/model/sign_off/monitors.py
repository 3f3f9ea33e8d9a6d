"""The claims of sign-off, each as a monitor of its own on the harness."""

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch
from dkproof.proofs.rtl.model.claims.skew import Feeding, illegal_input, walk_for
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.claims.waits import Wait
from dkproof.proofs.rtl.model.manifest.wires import covered, wires_on
from dkproof.proofs.rtl.model.products.product import Product


class Monitor(Product):
    def __init__(self, system: System, goal: str, capacity: int) -> None:
        """`capacity` is the most bits that `latency` counts as owed."""
        self.goal, self._system = goal, system
        self._interface, self.circuit = system.harness.interface, system.harness.circuit.fork()
        self._wires = wires = wires_on(self.circuit, system.harness.wires)
        self.overflow = constant(self.circuit, False)
        if goal == "latency":
            bad, judged = self._late(capacity), wires.sent.reaches(0)
        elif goal == "gapless":
            bad, judged = self._gap()
            self.vacuous = "the design never sends two words in a row"
        else:
            bad, judged = self._broken_assertion(), wires.sent.reaches(0)
        self.bad_states = [(bad | self.overflow) & wires.assumed]
        self.cover = covered(wires, judged)

    def _broken_assertion(self) -> Signal:
        """Between earlier resets the ports carry noise. Later cycles stand for those."""
        harness = self._system.harness
        holds, in_reset = (
            x.on(self.circuit) for x in (harness.conditions[self.goal], harness.resets.high)
        )
        return ~holds & (in_reset | ~self._wires.in_reset)

    def _gap(self) -> tuple[Signal, Signal]:
        """No word is shown, after one and before another. The second signal is a word in a row."""
        wires, overlapping = self._wires, self._interface.overlapping
        # Frames that wait for each other are not always on offer, so each is judged by itself.
        afresh = wires.restart & (not overlapping)
        on_offer = wires.port_offered if overlapping else wires.supplied
        disturbed = ~wires.in_reset & ~(on_offer & wires.out_ready & wires.enabled)
        steady = ~disturbed.ever(since=afresh) & ~self._illegal_at_port().ever()
        word = (wires.shown if overlapping else wires.sent).reaches(0)
        begun = word.earlier(since=afresh)
        gap = begun & ~word
        remains = ~(wires.ended | wires.last | wires.over | wires.closing) | overlapping
        return steady & (gap & remains | word & gap.earlier(since=afresh)), steady & begun & word

    def _illegal_at_port(self) -> Signal:
        wires, acceptor = self._wires, self._system.acceptor
        if acceptor is None:
            return constant(self.circuit, False)
        walk = walk_for(wires, acceptor)
        walk.read(wires.word, wires.port_last)
        walk.keep(wires.port_take, restart=wires.port_take & wires.port_last)
        return wires.port_offered & walk.rejects

    def _late(self, capacity: int) -> Signal:
        """In a cycle that is freely picked, the bits then owed are counted out against a timer."""
        wires, circuit, reference = self._wires, self.circuit, self._system.reference
        latency = self._interface.sign_off.latency
        assert reference and latency
        feeding, walk, sent = Feeding(wires), walk_for(wires, reference), _length(wires.sent)
        legal, first = ~illegal_input(wires, reference), latch(circuit, True)
        first.becomes(wires.restart)
        stored, picked = Number.register(circuit, capacity), Number.register(circuit, capacity)
        unsent = stored.unless(first, len(reference.opening))
        fed = feeding.feed(needed=sent > unsent)
        output = walk.read(wires.word, wires.last)
        walk.keep(fed, wires.restart | ~legal)
        left = _less(unsent + _length(output.only_if(fed)), sent)
        judged = legal & ~wires.over & ~wires.restart
        stored.becomes(left.unless(~judged, 0))
        self.overflow = judged & (left > capacity)

        timing, to_the_end = latch(circuit), latch(circuit)
        owed = _less(unsent, _length(walk.early.only_if(~feeding.closed)))
        rest = _less(picked.unless(~timing, owed), sent)
        every_bit = timing.choose(to_the_end, feeding.closed)
        # A port of fixed width cannot send part of a word.
        least = 1 if self._interface.output.count else len(wires.sent)
        pending = (timing | free(circuit)) & judged & every_bit.choose(rest > 0, rest > least - 1)
        timing.becomes(pending)
        to_the_end.becomes(pending & every_bit)
        picked.becomes(rest.unless(~pending, 0))
        return Wait(pending, wires.enabled & wires.out_ready).outlasts(latency - 1)[0]


def _length(bits: Bits) -> Number:
    length = Number(bits.circuit, [])
    for place in range(len(bits)):
        length = length.unless(bits.reaches(place), place + 1)
    return length


def _less(a: Number, b: Number) -> Number:
    """It stops at 0."""
    return (a - b).unless(a < b, 0)
