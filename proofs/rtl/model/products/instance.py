"""A design in its harness as one part of a larger circuit, in which it has a clock of its own.

A part that is not stepped keeps its state. So two parts may run at any relative speed, and a
product of them holds every pair of their runs, whatever the timing.
"""

from collections.abc import Sequence

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.signals import Signal
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.manifest.harness import Harness


class Instance:
    def __init__(self, harness: Harness, circuit: Circuit) -> None:
        self.harness, self._circuit = harness, circuit
        self._copies, self._at_once = {FALSE: FALSE}, FALSE
        if harness.interface.reset_cycles:
            # Nothing moves in reset, so all parts can take their first step together. The
            # flip-flops' initial values then bear on that one cycle of the product alone.
            self._at_once = circuit.first_cycle
            self._copies[harness.circuit.first_cycle ^ 1] = circuit.first_cycle ^ 1
        self._open: list[int] = []
        self._inputs: list[int] = []

    def __getitem__(self, signal: Signal) -> Signal:
        return Signal(self._circuit, self._copy(signal.literal))

    def bits(self, bits: Bits) -> Bits:
        return Bits(self._circuit, *([*map(self._copy, part)] for part in bits.parts))

    def bind(self, free: Signal, value: Signal) -> None:
        """Drive a free input or a latch of the harness, before anything that reads it is copied."""
        assert free.literal not in self._copies
        self._copies[free.literal] = value.literal
        self._inputs += [free.literal] * (free.literal not in self.harness.circuit.next_of)

    def copies_of(self, word: Word) -> list[int]:
        """Of those of these latches that the product has."""
        return [self._copies[x & ~1] for x in word if x & ~1 in self._copies]

    def _copy(self, literal: int) -> int:
        original, copies, stack = self.harness.circuit, self._copies, [literal & ~1]
        while stack:
            node = stack[-1]
            fanins = original.fanins[node >> 1]
            if node in copies:
                stack.pop()
            elif fanins is None:
                is_latch = node in original.next_of
                copies[node] = self._circuit.latch() if is_latch else self._circuit.free()
                (self._open if is_latch else self._inputs).append(node)
            elif missing := [x & ~1 for x in fanins if x & ~1 not in copies]:
                stack += missing
            else:
                copies[node] = self._circuit.both(*(copies[x & ~1] ^ x & 1 for x in fanins))
        return copies[literal & ~1] ^ literal & 1

    def close(self, stepped: Signal) -> None:
        """Give every latch that has been read its next value, for the cycles that are stepped."""
        self._stepped = self._circuit.either(stepped.literal, self._at_once)
        while self._open:
            node = self._open.pop()
            latch, following = self._copies[node], self._copy(self.harness.circuit.next_of[node])
            self._circuit.drive(latch, self._circuit.choose(self._stepped, following, latch))

    def share_of(self, trace: Sequence[Inputs]) -> list[Inputs]:
        """From a trace of the whole circuit, the trace of this part alone."""
        copies = {node: self._copies[node] for node in self._inputs}
        values, own = Simulator(Model(self._circuit, [self._stepped, *copies.values()])), []
        for inputs in trace:
            values.step(inputs)
            if values[self._stepped]:
                own.append({node: values[copy] for node, copy in copies.items()})
        return list(own)
