"""The reference for a sliding-block decoder: the table's edges, followed on sets of states."""

from collections.abc import Iterable, Sequence
from math import gcd

from dkproof.impl.automata.sliding_block import Bundle, sliding_block
from dkproof.impl.codes import Code
from dkproof.proofs.rtl.circuit.naturals import Natural, choose, natural
from dkproof.proofs.rtl.circuit.signals import Signal, constant, some
from dkproof.proofs.rtl.model.claims.function_reference import (
    FunctionReference,
    PortWord,
    differs,
    keep,
)
from dkproof.proofs.rtl.model.claims.skew import Comparison
from dkproof.proofs.rtl.model.manifest.wires import Wires
from dkproof.runtime.errors import InputError


class WindowDecoding(FunctionReference):
    """A data word is owed once as many codewords have followed its own as a finish has.

    The gates see an illegal codeword only when they decode it, which asks more than the claims do.
    """

    def __init__(self, code: Code, port: PortWord, sent: int) -> None:
        self._port, taken = port, len(port.ones)
        if (block := sliding_block(code.transducer)) is None:
            raise InputError(
                "sliding_block needs a code whose rows have one size, and whose finishes have one "
                f"length that settles the data; {code.name} is not one"
            )
        if taken % block.channel_bits and taken > 1:
            raise InputError("with sliding_block, in.data must be one bit, or whole codewords")
        self._block, lanes = block, max(1, taken // block.channel_bits)
        super().__init__(code.decoder, grace=(block.after + 1) * block.data_bits + sent - 1)
        # The queue is counted in data words, if the port has whole ones.
        self._unit = gcd(block.data_bits, sent)
        self._most = lanes * block.data_bits // self._unit
        self.capacity = sent // self._unit - 1 + self._most
        self.longest_wait = self.capacity + 2

    def compare(self, wires: Wires, capacity: int) -> Comparison:
        block, unit, circuit = self._block, self._unit, wires.sent.circuit
        take, restart, sent, never = wires.take, wires.restart, wires.sent, constant(circuit, False)
        size, everyone = block.channel_bits, natural(circuit, 2 ** len(block.finish) - 1)
        # By how many codewords each set looks back: all of them, and then 1 and more.
        sets = tuple(
            Natural.register(circuit, everyone.top) for _ in range(1 + (block.before or 0))
        )
        waiting = tuple(Natural.register(circuit, 2**size - 1) for _ in range(block.after))
        filled = Natural.register(circuit, block.after)
        now, window, reached = [*sets], [*waiting], filled
        piece, pieces, codewords = natural(circuit, 0), natural(circuit, 0), self._codewords(wires)
        for newest, there in codewords:
            oldest, *later = *window, newest
            onwards = everyone
            window = [choose(there, *pair) for pair in zip(later, window, strict=True)]
            for word in reversed(window):
                onwards = self._follow(word, onwards, forwards=False)
            leaves = there & reached.equals(block.after)
            data = self._data(oldest, everyone if block.before == 0 else now[-1], onwards)
            piece = choose(leaves, (piece << block.data_bits) | data, piece)
            pieces = choose(leaves, pieces + block.data_bits // unit, pieces)
            earlier = [now[0], everyone, *now[1:]]
            now = [
                choose(leaves, self._follow(oldest, states, forwards=True), own)
                for own, states in zip(now, earlier, strict=False)
            ]
            reached = choose(there & ~leaves, reached + 1, reached) & filled.top
        # Each set starts as the first state alone. No word is taken in the first cycle.
        begins = restart | Signal(circuit, circuit.first_cycle)
        for own, states in zip(sets, now, strict=True):
            own.becomes(choose(begins, 1, choose(take, states, own)), never)
        stored, following = (*waiting, filled), (*window, reached)
        keep(
            stored,
            tuple(choose(take, *pair) for pair in zip(following, stored, strict=True)),
            restart,
        )

        finished = never
        for state, line in enumerate(block.finish):
            parts = (
                w.equals(int(line[n * size : (n + 1) * size], 2)) for n, w in enumerate(window)
            )
            finished |= now[0].bit(state) & ~some(circuit, (~part for part in parts))
        may_end = finished & reached.equals(block.after) & (codewords[0][1] | (len(wires.word) > 1))
        may_end &= ~some(
            circuit,
            (
                wires.word.reaches(n - 1) ^ wires.word.reaches(n)
                for n in range(len(wires.word))
                if n % size
            ),
        )
        rejects = (now[0] < 1) | wires.last & ~may_end
        illegal = (take & rejects).earlier(since=restart) | wires.offered & rejects

        capacity = max(capacity, self.capacity)
        queue = Natural.register(circuit, 2 ** (capacity * unit) - 1)
        count, units = Natural.register(circuit, capacity), len(sent) // unit
        gone = sum(choose(sent.reaches(n * unit), 1, 0) for n in range(units))
        split = some(
            circuit,
            (sent.reaches(n * unit) & ~sent.reaches((n + 1) * unit - 1) for n in range(units)),
        )
        left = count - gone + choose(take, pieces, 0)
        keep((queue, count), (choose(take, (queue << pieces * unit) | piece, queue), left), restart)
        owed = (count > units - 1) | wires.ended & (count > 0)
        return Comparison(
            illegal=illegal,
            lapsed=illegal,
            wrong=differs(sent, queue, count * unit) | (count < gone) | split,
            overflow=left > capacity,
            owed=owed,
            word_owed=owed,
            advances=sent.reaches(0),
            whole=(wires.ended | take & wires.last) & (left < 1),
        )

    def _codewords(self, wires: Wires) -> Sequence[tuple[Natural, Signal]]:
        """Those of the word on the port, each with whether it is there."""
        size, circuit = self._block.channel_bits, wires.word.circuit
        word = self._port.on(circuit)
        if len(word) % size == 0:
            lanes = (range(first, first + size) for first in range(0, len(word), size))
            return [
                (Natural.of(circuit, map(word.bit, lane)), word.reaches(lane[0])) for lane in lanes
            ]
        gathered, place = stored = tuple(
            Natural.register(circuit, n) for n in (2 ** (size - 1) - 1, size - 1)
        )
        codeword, complete = (gathered << 1) + choose(word.bit(0), 1, 0), place.equals(size - 1)
        following = (
            choose(wires.take, codeword, gathered),
            choose(wires.take, choose(complete, 0, place + 1), place),
        )
        keep(stored, following, wires.restart)
        return [(codeword, complete)]

    def _follow(self, codeword: Natural, states: Natural, forwards: bool) -> Natural:
        found = natural(states.circuit, 0)
        for bundles, words in self._block.shapes.items():
            shaped = _among(codeword, words)
            for known, sought in (b if forwards else b[::-1] for b in bundles):
                found |= choose(shaped & (states & known > 0), sought, 0)
        return found

    def _data(self, codeword: Natural, sources: Natural, targets: Natural) -> Natural:
        def fits(bundle: Bundle) -> Signal:
            return (sources & bundle.sources > 0) & (targets & bundle.targets > 0)

        found = natural(codeword.circuit, 0)
        for word, rows in self._block.data.items():
            for bundle, data in rows:
                found |= choose(_among(codeword, [word]) & fits(bundle), int(data, 2), 0)
        return found


def _among(codeword: Natural, words: Iterable[str]) -> Signal:
    return some(codeword.circuit, (codeword.equals(int(word, 2)) for word in words))
