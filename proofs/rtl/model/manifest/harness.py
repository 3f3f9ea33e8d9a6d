"""The design in the surroundings that its manifest describes, seen as two streams of bits."""

from copy import copy
from functools import cache, partial

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import TRUE, Circuit, Word
from dkproof.proofs.rtl.circuit.signals import (
    Number,
    Signal,
    constant,
    free,
    literals,
    some,
)
from dkproof.proofs.rtl.frontend.lowering import Feed, Lowering
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.assumptions import can_hold_for_ever
from dkproof.proofs.rtl.model.manifest.description import Interface, reordered
from dkproof.proofs.rtl.model.manifest.evaluation import Evaluator, check
from dkproof.proofs.rtl.model.manifest.expressions import Expression
from dkproof.proofs.rtl.model.manifest.frames import OneAtATime, Overlapping, Unbroken
from dkproof.proofs.rtl.model.manifest.initial_values import initial_values_in_use
from dkproof.proofs.rtl.model.manifest.names import Names
from dkproof.proofs.rtl.model.manifest.resets import Resets
from dkproof.proofs.rtl.model.manifest.source import Source
from dkproof.proofs.rtl.model.manifest.spelling import respelt
from dkproof.proofs.rtl.model.manifest.stalls import Stalls
from dkproof.proofs.rtl.model.manifest.wires import Streams, Wires, wires_on
from dkproof.runtime.errors import InputError, errors_about


class Harness:
    def __init__(self, interface: Interface, netlist: Netlist) -> None:
        interface = respelt(interface, netlist)
        self.interface, self.netlist = interface, netlist
        self.circuit = circuit = Circuit()
        trees = {**interface.expressions, **interface.sign_off.conditions}
        for key, tree in trees.items():
            with errors_about(key):
                check(tree)
        self.names = Names(interface, netlist)
        self.lowering = Lowering(
            netlist, circuit, interface.clock, interface.zero_init, interface.initial_values
        )
        again = interface.sign_off.resets_again
        self.resets = Resets(
            circuit, interface.reset_cycles, again, again and self._needs_prelude()
        )
        self.reset = reset = self.resets.unjudged
        self.frames = self._frames(reset)
        width = len(self.names.word)
        self.source = Source(circuit, interface.input, width, ~reset & self.frames.remains)
        self.accepts = free(circuit) if interface.output.ready else constant(circuit, True)
        """The choice to take the word that the design shows."""
        self.evaluator = Evaluator(
            circuit,
            self._built_ins(),
            self.names.select,
            self.lowering.word,
            [node for tree in trees.values() for node in tree.walk()],
        )
        self._connect_inputs()
        self.wires = self._observe()
        self.clock_edge = next(iter(self.lowering.edges), 1)

    def _needs_prelude(self) -> bool:
        """False if a later reset can leave the design in no other state than the first one can."""
        interface = self.interface
        trees = *interface.drives.values(), *interface.sign_off.conditions.values()
        if any(node.kind in ("past", "cycle") for tree in trees for node in tree.walk()):
            return True
        if not (interface.zero_init or (interface.initial_values and self.netlist.starts)):
            return False
        # An assertion also sees the cycles before the reset has taken effect.
        if interface.sign_off.conditions:
            return True
        plain = _WithoutPrelude(interface, self.netlist)
        return bool(initial_values_in_use(plain.wires, plain.lowering, interface.reset_cycles))

    def _frames(self, reset: Signal) -> OneAtATime | Overlapping | Unbroken:
        interface = self.interface
        if interface.unbroken:
            return Unbroken(interface, reset)
        if interface.overlapping:
            return Overlapping(reset, interface.whole_stream)
        return OneAtATime(interface, reset)

    def forked(self) -> "Harness":
        """A copy to build on, in which every literal keeps its meaning."""
        twin = copy(self)
        twin.circuit = self.circuit.fork()
        twin.wires = wires_on(twin.circuit, self.wires)
        return twin

    @property
    def anys(self) -> list[int]:
        """The free inputs behind each `any`."""
        return [bit for word in self.evaluator.choices.values() for bit in word]

    @property
    def choices(self) -> list[int]:
        """The free inputs that decide when words move, and which frame is watched."""
        own = literals([self.source.offers, self.accepts, self.frames.skips])
        return [*self.anys, *(literal for literal in own if literal > TRUE)]

    def _built_ins(self) -> dict[str, Word]:
        source, stream = self.source, self.interface.input
        last = source.last if stream.valid else self.resets.or_noise(source.last & source.offered)
        return {
            "reset": [self.resets.high.literal],
            "last": [last.literal],
            "more": [self.resets.or_noise(self.frames.remains).literal],
            "keep": literals(reordered(source.keeps, stream, stream.lanes)),
            "control": literals(reordered(source.controls, stream, stream.lanes)),
        }

    def _connect_inputs(self) -> None:
        interface, word = self.interface, literals(self.source.word)
        self.lowering.fix(self.names.word, reordered(word, interface.input, interface.input.lanes))
        handshakes = {
            interface.input.valid: self.resets.or_noise(self.source.offered),
            interface.output.ready: self.accepts,
        }
        feeds = {port: Feed([], partial(literals, [s])) for port, s in handshakes.items() if port}
        for port, tree in interface.drives.items():
            reads = [node for node in tree.walk(into_past=False) if node.kind == "signal"]
            needs = [bit for node in reads for bit in self.names.select(node)]
            feeds[port] = Feed(needs, cache(partial(self._drive, port, tree)))
        self.lowering.connect(feeds)
        # Every output is lowered, so that a fault of the model is refused wherever it is.
        for name, signal in self.netlist.ports.items():
            if name in feeds or not (name == interface.clock or self.netlist.carries_clock(signal)):
                self.lowering.word(signal.bits)

    def _drive(self, port: str, tree: Expression) -> Word:
        width = len(self.netlist.ports[port].bits)
        with errors_about(f"drive.{port}"):
            value = self.evaluator.value(tree, any_width=width)
            if any(value[width:]):
                raise InputError(f"the value has {len(value)} bits, and the port has {width}")
        return words.resized(value, width)

    def _value(self, tree: Expression) -> Number:
        keys = (key for key, known in self.interface.expressions.items() if known is tree)
        with errors_about(next(keys, "out.until")):
            return Number(self.circuit, self.evaluator.value(tree))

    def _condition(self, key: str, tree: Expression) -> Signal:
        with errors_about(key):
            return Number(self.circuit, self.evaluator.value(tree)) > 0

    def _truth(self, tree: Expression | None) -> Signal:
        return ~self.reset & ((self._value(tree) > 0) if tree else False)

    def _shown(self, valid: Signal) -> tuple[Bits, Signal]:
        """The word on the output port, and whether its count is too large."""
        output = self.interface.output
        data = list(self._value(output.data))
        controls = list(self._value(output.control)) if output.control else [valid & False]
        if len(data) % len(controls):
            raise InputError("out.control must have one bit, or one for each lane of out.data")
        flags = list(self._value(output.lane_errors)) if output.lane_errors else []
        if flags and not output.control:
            controls *= len(flags)
        if flags and (len(flags) != len(controls) or len(data) % len(flags)):
            raise InputError("out.lane_errors must have one bit for each lane of out.data")
        data, controls = (reordered(bits, output, len(controls)) for bits in (data, controls))
        self.error_flags = (
            reordered(flags, output, len(flags)) if flags else [self._truth(output.error)]
        )
        """For each lane in the order of time, or one for all."""
        self.out_data = data
        self.out_lane_width = len(data) // len(controls)
        size = Number(self.circuit, words.constant(len(data)))
        count = self._value(output.count) if output.count else size
        if len(controls) == 1:
            count = count.unless(controls[0], size)
        *present, overcounts = [valid & (count > place) for place in range(len(data) + 1)]
        return Bits.of(present, data, _spread(controls, len(data))), overcounts

    def _observe(self) -> Wires:
        interface, source, circuit = self.interface, self.source, self.circuit
        take = source.offered & self._truth(interface.input.ready)
        source.release(take)
        last = source.offered & source.last & interface.framed
        valid = self._truth(interface.output.valid)
        shown, overcounts = self._shown(valid)
        error, until = self._truth(interface.output.error), self._truth(interface.output.until)
        self.passes_last_on = bool(
            interface.input.valid and source.last.literal & ~1 in circuit.cone(until.literal)
        )
        """out.until follows `last` within the cycle, so it is no flag such as `idle`."""
        moves = shown.reaches(0) & self.accepts | take & last & self.passes_last_on
        presented = take if interface.is_strobed else source.offered
        frame = self.frames.watch(presented, take & last, moves, until)
        marked, flagged = map(self._truth, (interface.output.marker, interface.output.word_flag))
        self.conditions = {
            key: self._condition(key, tree) for key, tree in interface.sign_off.conditions.items()
        }
        """Whether each entry of [assert] and [assume] is true."""
        self.evaluator.close()
        free_bits = set(self.anys)
        choices = {
            tree: bits for tree, bits in self.evaluator.choices.items() if bits[0] in free_bits
        }
        stalls = Stalls(interface, self.reset, choices, self._truth)
        self.lowering.close()
        broken = some(circuit, (~self.conditions[key] for key in interface.sign_off.keys("assume")))

        reading = frame.active & (~frame.ended | (interface.whole_stream and interface.overlapping))
        # If another frame follows, no bit goes unjudged between out.until and the last take.
        listening = frame.oldest & (~frame.over | interface.input.repeats)
        output = interface.output
        error &= frame.oldest if output.error_in_order else frame.active
        delivered = self.accepts | ~valid | (not output.error_in_order)
        if output.error_with_word:
            delivered = shown.reaches(0) & listening & self.accepts
        whole = _spread(source.lanes_there, len(source.word))
        return Streams(
            word=Bits.of(whole, source.word, _spread(source.controls, len(whole))),
            shown=shown,
            sent=shown.only_if(listening & self.accepts),
            more=reading & ~self.reset,
            offered=reading & source.offered,
            last=reading & last,
            take=reading & take,
            overcounts=listening & self.accepts & overcounts,
            until=frame.oldest & ~frame.over & until,
            error=error,
            raised=error & delivered,
            **frame._asdict(),
            port_offered=source.offered,
            port_last=last,
            port_take=take,
            port_valid=valid,
            port_until=until,
            port_marked=marked,
            port_flagged=flagged,
            calm=stalls.ticking & self.accepts & ~presented,
            in_reset=self.reset,
            assumed=~broken.ever(),
            sustained=can_hold_for_ever(~broken),
            enabled=stalls.enabled,
            running=frame.oldest & stalls.enabled,
            interrupted=stalls.interrupted,
            supplied=source.offers | frame.ended,
            out_ready=self.accepts,
        )


class _WithoutPrelude(Harness):
    def _needs_prelude(self) -> bool:
        return False


def _spread(controls: list[Signal], width: int) -> list[Signal]:
    """For each bit of a word, the flag of its lane."""
    return [flag for flag in controls for _ in range(width // len(controls))]
