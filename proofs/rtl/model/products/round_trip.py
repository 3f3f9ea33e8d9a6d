"""`round-trip`: a decoder that is fed an encoder's line gives back the encoder's input.

The decoder is stepped while a word of the line is ready for it, and otherwise the encoder. Each
keeps its own gaps and stalls. One freely picked piece of the encoder's input is followed to the
decoder's output. A count of the pieces between them that never overflows also shows that the
decoder does not fall ever further behind.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.bit_queue import Bits, Gearbox
from dkproof.proofs.rtl.circuit.circuit import TRUE, Circuit
from dkproof.proofs.rtl.circuit.signals import Signal, free, latch, signals, some
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.waits import Wait
from dkproof.proofs.rtl.model.manifest.description import Interface
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.source import spellings
from dkproof.proofs.rtl.model.products.instance import Instance
from dkproof.proofs.rtl.model.products.product import Pipeline, follow, follow_frames
from dkproof.spec.claims import Caveat


class LinkSizes(NamedTuple):
    """Guesses. One that is too small reaches the bad state."""

    capacity: int
    wait: int
    """The longest that the decoder takes to accept a word, or to finish a frame that it has."""


class Link:
    """An encoder and its decoder, as `round-trip` drives them."""

    def __init__(self, encoder: Harness, decoder: Harness, code: Code | None) -> None:
        sending, receiving = encoder.interface, decoder.interface
        self.framed = sending.has_until and receiving.framed
        self.repeats = sending.input.repeats and receiving.input.repeats
        symbols = dict(sending.input.symbols) if receiving.output.control else {}
        lengths = {len(word) for rows in code.transducer.rows for word in rows} if code else {1}
        self.pads = len(lengths) > 1 or len(encoder.wires.word) % max(lengths) != 0
        """The code may add data at the end of a frame, to finish its last word."""
        self.may_overlap = self.repeats and (sending.overlapping or receiving.overlapping)
        self.overlaps = self.may_overlap and not self.pads
        """Frames go back to back, as far as each manifest lets them."""

        def alone(interface: Interface, symbols: dict[str, int]) -> Interface:
            stream = replace(interface.input, repeats=self.repeats, symbols=symbols)
            return replace(
                interface, input=stream, one_at_a_time=not self.overlaps, whole_stream=True
            )

        self.encoder = Harness(alone(sending, symbols), encoder.netlist)
        self.decoder = Harness(alone(receiving, {}), decoder.netlist)
        returned = spellings(
            symbols, decoder.out_lane_width, receiving.output.lsb_first, "out.data"
        )
        self.respelt = {self.encoder.source.spellings[name]: returned[name] for name in symbols}
        """For each control symbol as the encoder takes it, how the decoder gives it back."""

    @property
    def scope(self) -> str:
        sending = self.encoder.interface
        if not sending.framed:
            inputs = "all input" if self.respelt or not sending.uses("control") else "all data"
        elif self.repeats:
            inputs = "all frames" + ", one at a time" * (not self.overlaps)
        else:
            inputs = "any first frame" + ("" if self.framed else ", short of its end")
        return f"{inputs}{', padding aside' * (self.pads and sending.has_until)}, unbounded time"


def caveats_of_pair(
    link: Link, encoder: Interface, decoder: Interface, coded: bool
) -> Iterator[Caveat]:
    """What `round-trip` leaves out, beyond the manifests. `coded` is said of the decoder."""
    # With a code, the decoder's own `match` covers frames back to back.
    if link.may_overlap and not link.overlaps and not coded:
        yield Caveat(
            "no-overlap",
            "round-trip sent one frame at a time, since the code pads a frame's end. Give the "
            "decoder's manifest the code too.",
        )
    if encoder.input.repeats and not decoder.input.repeats:
        yield Caveat(
            "first-frame",
            "round-trip sent only the first frame. Give the decoder's manifest last, out.until "
            "and in.repeat too.",
        )
    if encoder.input.symbols and not decoder.output.control:
        yield Caveat(
            "no-control", "round-trip sent no control symbols. Give the decoder's out.control."
        )


class RoundTrip(Pipeline):
    goal = "round-trip"

    def __init__(self, link: Link, sizes: LinkSizes) -> None:
        self.circuit = circuit = Circuit()
        self.copies = sender, receiver = [
            Instance(h, circuit) for h in (link.encoder, link.decoder)
        ]
        near, far = link.encoder.wires, link.decoder.wires
        width, piece = len(far.word), piece_size(near.sent, far.word)

        # A frame's last word must be marked, so a word waits until the line goes on or ends.
        self.gearbox = line = Gearbox(
            circuit, width + len(near.sent) - piece * (not link.framed), piece
        )
        complete = latch(circuit)
        whole_word, spare = line.bits.reaches(width - 1), line.bits.reaches(width)
        ready = (spare | complete & whole_word) if link.framed else whole_word
        last = complete & ~spare & link.framed
        _offer(receiver, [last, *signals(circuit, line.bits.ones[:width])])
        # A decoder that holds several frames finishes them in the gaps before the next word.
        finishing = receiver[far.ended] & (not link.decoder.interface.overlapping)
        decodes = ready | finishing
        encodes = ~decodes & ~complete
        stops = decodes & receiver[far.take] & receiver[far.last]
        restart = stops if link.overlaps else decodes & receiver[far.restart]
        ends = sender[near.restart if link.repeats else near.closing]
        complete.becomes((complete | encodes & ends) & ~restart)
        taken = Bits.literally(circuit, "0" * width).only_if(decodes & receiver[far.take])
        self.line = sender.bits(near.sent).only_if(encodes)
        line.keep((line.bits + self.line).dropped(taken.present), restart)

        fed = latch(circuit)
        feeds = encodes & sender[near.offered] & ~fed
        fed.becomes((fed | feeds) & ~(encodes & sender[near.take]))
        given_all = (feeds & sender[near.last]).ever(since=restart)
        output = receiver.bits(far.sent).only_if(decodes)
        # Padding may run past the end of the data, and nothing is owed after it.
        emptied = latch(circuit)
        expected = _expected(link, sender).only_if(feeds)
        closes = decodes & receiver[far.closing]
        if link.overlaps:
            marks = feeds & sender[near.last], closes
            self.data = data = follow_frames(expected, output, marks, sizes.capacity)
        else:
            self.data = data = follow(expected, output, sizes.capacity, clear=restart | emptied)
        emptied.becomes((emptied | data.underflow) & ~restart & link.pads)
        surplus = (data.underflow | emptied & output.reaches(0)) & ~(complete & link.pads)
        owed = (data.left > 0) & ~data.underflow & ~emptied

        if link.overlaps:
            # The ends of the frames pass through the scoreboard, behind their data.
            given_all, owed = sender[near.ended] | sender[near.last], owed & False
        faults = [
            surplus,
            decodes & receiver[far.overcounts],
            closes & (owed | ~(complete if link.framed else given_all)) & (not link.overlaps),
            # What either side leaves after its own end would go unjudged.
            encodes & sender[near.closing] & ~given_all,
            stops & ~(last if link.repeats else given_all),
            complete & ~decodes & link.framed,
        ]
        unstalled = decodes & receiver[far.running] & receiver[far.out_ready]
        going_on = ~(decodes & receiver[far.interrupted])
        waits = [
            receiver[far.ended] & owed & ~output.reaches(0),
            receiver[far.ended] & ~receiver[far.over] & ~closes & link.repeats,
            decodes & receiver[far.offered] & ~receiver[far.take],
        ]
        faults += [
            Wait(going_on & x, unstalled).outlasts(sizes.wait)[0] for x in waits if x.possible
        ]
        self.overflow = data.overflow & ~emptied
        error = decodes & receiver[far.error]
        assumed = sender[near.assumed] & receiver[far.assumed]
        bad_states = [some(circuit, [*faults, self.overflow]), *data.changed, error]
        self.bad_states = [bad & assumed for bad in bad_states]
        self.cover = output.reaches(0) & assumed & sender[near.sustained] & receiver[far.sustained]
        sender.close(stepped=encodes)
        receiver.close(stepped=decodes)


def _offer(receiver: Instance, word: list[Signal]) -> None:
    """The word stays until it is taken, so the source needs no copy of it."""
    source = receiver.harness.source
    offered = receiver[source.offered]
    for fresh, held, value in zip(source.fresh, source.held, word, strict=True):
        receiver.bind(fresh, offered.choose(value, free(value.circuit)))
        receiver.bind(held, value)


def _expected(link: Link, sender: Instance) -> Bits:
    """The encoder's word, as the decoder must give it back. A symbol keeps its value."""
    word, lane = sender.bits(link.encoder.wires.word), link.encoder.source.lane_width
    if not link.respelt:
        return word
    circuit, result = word.circuit, Bits.literally(word.circuit, "")
    streams = link.encoder.interface.input, link.decoder.interface.output
    taken, returned = (1 if stream.lsb_first else -1 for stream in streams)
    whole = [TRUE] * link.decoder.out_lane_width
    for first, control in zip(range(0, len(word), lane), link.encoder.source.controls, strict=True):
        part = Bits(circuit, *(bits[first : first + lane] for bits in word.parts))
        value = words.resized(part.ones[::taken], len(whole))[::returned]
        result += part.unless(sender[control], Bits(circuit, whole, value, whole))
    return result
