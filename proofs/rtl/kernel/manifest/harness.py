"""The design in the surroundings that its manifest describes, seen as two streams of bits."""

from functools import cache, partial

from dkproof.proofs.rtl.kernel.logic import words
from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.kernel.manifest.evaluation import Evaluator, check
from dkproof.proofs.rtl.kernel.manifest.expressions import Expression
from dkproof.proofs.rtl.kernel.manifest.names import Names
from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.proofs.rtl.kernel.reading.lowering import Feed, Lowering
from dkproof.proofs.rtl.kernel.reading.netlist import Netlist
from dkproof.spec.errors import InputError, errors_about


class Harness:
    """Its attributes are literals of `circuit`. A word's first bit is the first in time."""

    word: Word
    """The word on offer. It is held until it is taken."""
    last: int
    """That word is its frame's last."""
    ended: int
    """The frame's last word was taken in an earlier cycle."""
    offered: int
    take: int
    bits: Word
    sent: Word
    """For each of `bits`, whether it is sent in this cycle."""
    overcounts: int
    """out.count is more than the word has bits."""
    until: int
    closing: int
    """The design says, for the first time, that the frame's output is whole."""
    over: int
    """It said so in an earlier cycle."""
    restart: int
    """The next cycle is a new frame's first."""
    error: int
    unstalled: int
    """Reset is over, and every `any` is 1."""

    def __init__(self, manifest: Manifest, netlist: Netlist) -> None:
        self.manifest, self.netlist = manifest, netlist
        self.circuit = circuit = Circuit()
        for key, tree in manifest.expressions.items():
            with errors_about(key):
                check(tree)
        self.names = Names(manifest, netlist)
        self.lowering = Lowering(netlist, circuit, manifest.clock, manifest.zero_init)
        age = words.counter(circuit, manifest.reset_cycles)
        self.reset = words.less(circuit, age, words.constant(manifest.reset_cycles))
        self.ended = circuit.latch() if manifest.framed else FALSE
        self.offered = circuit.both(self.reset ^ 1, self.ended ^ 1)
        self._holding = circuit.latch()
        self._offer_words()
        built_ins = {"reset": self.reset, "last": self.last, "more": self.ended ^ 1}
        self.evaluator = Evaluator(
            circuit, built_ins, self.names.select, self.lowering.word, manifest.nodes
        )
        self._connect_inputs()
        self.take = circuit.both(self.offered, self._truth("in.when"))
        released = circuit.either(self.offered ^ 1, self.take)
        circuit.drive(self._holding, released ^ 1)
        words.drive(circuit, [self.held_last, *self.held_word], [self.last, *self.word], released)
        self._watch_output()
        self.evaluator.close()
        self.lowering.close()
        self.clock_edge = next(iter(self.lowering.edges), 1)
        self.choices = [bit for word in self.evaluator.choices.values() for bit in word]
        self.unstalled = circuit.all(self.reset ^ 1, *self.choices)

    def _offer_words(self) -> None:
        circuit, manifest = self.circuit, self.manifest
        self.fresh_last, *self.fresh_word = fresh = [circuit.free() for _ in (0, *self.names.word)]
        self.held_last, *self.held_word = held = [circuit.latch() for _ in fresh]
        last, *self.word = words.choose(circuit, self._holding, held, fresh)
        self.last = circuit.both(last, self.offered) if manifest.framed else FALSE
        self.lowering.fix(self.names.word, self.word if manifest.in_lsb_first else self.word[::-1])

    def _connect_inputs(self) -> None:
        feeds = {}
        for port, tree in self.manifest.drives.items():
            signals = [node for node in tree.walk(into_past=False) if node.kind == "signal"]
            needs = [bit for node in signals for bit in self.names.select(node)]
            feeds[port] = Feed(needs, cache(partial(self._drive, port, tree)))
        self.lowering.connect(feeds)
        # Every output is lowered, so that a fault of the model is refused wherever it is.
        for name, signal in self.netlist.ports.items():
            if name in feeds or not (
                name == self.manifest.clock or self.netlist.carries_clock(signal)
            ):
                self.lowering.word(signal.bits)

    def _drive(self, port: str, tree: Expression) -> Word:
        width = len(self.netlist.ports[port].bits)
        with errors_about(f"drive.{port}"):
            value = self.evaluator.value(tree, any_width=width)
            if any(value[width:]):
                raise InputError(f"the value has {len(value)} bits, and the port has {width}")
        return words.resized(value, width)

    def _value(self, key: str) -> Word:
        with errors_about(key):
            tree = self.manifest.expressions.get(key)
            return self.evaluator.value(tree) if tree else [FALSE]

    def _truth(self, key: str) -> int:
        return self.circuit.both(self.reset ^ 1, self.circuit.some(self._value(key)))

    def _watch_output(self) -> None:
        circuit, manifest = self.circuit, self.manifest
        data = self._value("out.data")
        self.bits = data if manifest.out_lsb_first else data[::-1]
        self.over = circuit.latch() if manifest.has_until else FALSE
        sending = circuit.both(self._truth("out.when"), self.over ^ 1)
        counted = "out.count" in manifest.expressions
        count = self._value("out.count") if counted else words.constant(len(data))
        *self.sent, self.overcounts = [
            circuit.both(sending, words.less(circuit, words.constant(index), count))
            for index in range(len(data) + 1)
        ]
        self.error = self._truth("out.error")
        self.until = circuit.both(self._truth("out.until"), self.over ^ 1)
        # A flag such as `idle` is also high before the frame and in its gaps. That ends nothing.
        self.closing = circuit.both(self.until, circuit.either(self.ended, self.sent[0]))
        ends = circuit.either(self.ended, circuit.both(self.take, self.last))
        closes = circuit.either(self.over, self.closing)
        self.restart = circuit.all(TRUE if manifest.repeats else FALSE, ends, closes)
        for latch, value in (self.ended, ends), (self.over, closes):
            if latch:
                circuit.drive(latch, circuit.both(value, self.restart ^ 1))
