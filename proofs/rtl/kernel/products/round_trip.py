"""`round-trip`: a decoder that is fed an encoder's line gives back the encoder's input.

The decoder is stepped while a word of the line is ready for it, and otherwise the encoder. Each
keeps its own gaps and stalls. The encoder's input waits in a queue for the decoder's output. A
queue that never overflows also shows that the decoder does not fall ever further behind.
"""

from dataclasses import replace
from typing import NamedTuple

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.kernel.logic.bit_queue import Bits, Store
from dkproof.proofs.rtl.kernel.logic.circuit import Circuit
from dkproof.proofs.rtl.kernel.logic.signals import Number, Signal, free, latch, signals, some
from dkproof.proofs.rtl.kernel.manifest.description import Interface
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.manifest.source import spellings, spells
from dkproof.proofs.rtl.kernel.products.instance import Instance


class LinkSizes(NamedTuple):
    """Guesses. One that is too small raises the alarm."""

    capacity: int
    wait: int
    """The longest that the decoder takes to accept a word, or to finish a frame that it has."""


class Link:
    """An encoder and its decoder, as `round-trip` drives them: one frame at a time."""

    def __init__(self, encoder: Harness, decoder: Harness, code: Code | None) -> None:
        sending, receiving = encoder.interface, decoder.interface
        self.framed = sending.has_until and receiving.framed
        self.repeats = sending.input.repeats and receiving.input.repeats
        symbols = dict(sending.input.symbols) if receiving.output.control else {}

        def alone(interface: Interface, symbols: dict[str, int]) -> Interface:
            stream = replace(interface.input, repeats=self.repeats, symbols=symbols)
            return replace(interface, input=stream, one_at_a_time=True)

        self.encoder = Harness(alone(sending, symbols), encoder.netlist)
        self.decoder = Harness(alone(receiving, {}), decoder.netlist)
        returned = spellings(
            symbols, decoder.out_lane_width, receiving.output.lsb_first, "out.data"
        )
        self.respelt = {self.encoder.source.spellings[name]: returned[name] for name in symbols}
        """For each control symbol as the encoder takes it, how the decoder gives it back."""
        lengths = {len(word) for rows in code.transducer.rows for word in rows} if code else {1}
        self.pads = len(lengths) > 1 or len(encoder.wires.word) % max(lengths) != 0
        """The code may add data at the end of a frame, to finish its last word."""


class RoundTrip:
    goal = "round-trip"

    def __init__(self, link: Link, sizes: LinkSizes) -> None:
        self.circuit = circuit = Circuit()
        self.copies = sender, receiver = [
            Instance(h, circuit) for h in (link.encoder, link.decoder)
        ]
        near, far = link.encoder.wires, link.decoder.wires
        width = len(far.word)

        line, complete = Store(circuit, width + len(near.sent)), latch(circuit)
        whole_word, spare = line.bits.reaches(width - 1), line.bits.reaches(width)
        ready = (spare | complete & whole_word) if link.framed else whole_word
        word = [complete & ~spare & link.framed, *signals(circuit, line.bits.ones[:width])]
        offered = receiver[link.decoder.source.offered]
        for choice, value in zip(link.decoder.source.fresh, word, strict=True):
            receiver.bind(choice, offered.choose(value, free(circuit)))
        decodes = ready | receiver[far.ended]
        encodes = ~decodes & ~complete
        restart = decodes & receiver[far.restart]
        ends = sender[near.restart if link.repeats else near.closing]
        complete.becomes((complete | encodes & ends) & ~restart)
        taken = Bits.literally(circuit, "0" * width).only_if(decodes & receiver[far.take])
        added = sender.bits(near.sent).only_if(encodes)
        line.keep((line.bits + added).dropped(taken.present), restart)

        data, fed = Store(circuit, sizes.capacity, flagged=bool(link.respelt)), latch(circuit)
        feeds = encodes & sender[near.offered] & ~fed
        fed.becomes((fed | feeds) & ~(encodes & sender[near.take]))
        output = receiver.bits(far.sent).only_if(decodes)
        left = data.bits.dropped(output.present)
        self.overflow = data.keep(left + _expected(link, sender).only_if(feeds), restart)
        right = output.begins(data.bits) | data.bits.begins(output) & complete & link.pads
        cut_short = receiver[far.closing] & (left.reaches(0) | ~complete)
        wrong = ~right | decodes & (receiver[far.error] | receiver[far.overcounts] | cut_short)
        ragged = complete & ~decodes & link.framed

        unstalled = receiver[far.running] & receiver[far.out_ready]
        waits = [
            receiver[far.ended] & data.bits.reaches(0) & ~output.reaches(0),
            receiver[far.ended] & ~receiver[far.over] & ~receiver[far.closing] & link.repeats,
            decodes & receiver[far.supplied] & receiver[far.more] & ~receiver[far.take],
        ]
        late = some(circuit, (_lasts(unstalled & wait, sizes.wait) for wait in waits))
        self.alarm = wrong | ragged | late | self.overflow
        self.witness = output.reaches(0)
        sender.close(stepped=encodes)
        receiver.close(stepped=decodes)


def _lasts(waiting: Signal, cycles: int) -> Signal:
    return waiting & Number.cycles_of(waiting, cycles).equals(cycles)


def _expected(link: Link, sender: Instance) -> Bits:
    """The encoder's word, as the decoder must give it back."""
    word, lane = sender.bits(link.encoder.wires.word), link.encoder.source.lane_width
    circuit, result = word.circuit, Bits.literally(word.circuit, "")
    for first, control in zip(range(0, len(word), lane), link.encoder.source.controls, strict=True):
        part = Bits(circuit, *(bits[first : first + lane] for bits in word.parts))
        symbols = (
            Bits.literally(circuit, returned).only_if(spells(signals(circuit, part.ones), taken))
            for taken, returned in link.respelt.items()
        )
        result += part.unless(sender[control], Bits.one_of(circuit, symbols))
    return result
