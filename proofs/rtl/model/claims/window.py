"""The reference for a sliding-block decoder: the table's edges, followed on sets of states."""

from collections.abc import Iterable, Sequence
from functools import reduce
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
    registers,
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
        circuit, take, sent, unit = wires.sent.circuit, wires.take, wires.sent, self._unit
        piece, pieces, rejects = self._read(wires)
        illegal = (take & rejects).earlier(since=wires.restart) | wires.offered & rejects
        capacity, firsts = max(capacity, self.capacity), range(0, len(sent), unit)
        kept = queue, count = registers(circuit, 2 ** (capacity * unit) - 1, capacity)
        gone = sum(choose(sent.reaches(first), 1, 0) for first in firsts)
        split = some(circuit, (sent.reaches(n) & ~sent.reaches(n + unit - 1) for n in firsts))
        left = count - gone + choose(take, pieces, 0)
        keep(kept, (choose(take, (queue << pieces * unit) | piece, queue), left), wires.restart)
        owed = (count > len(firsts) - 1) | wires.ended & (count > 0)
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

    def _read(self, wires: Wires) -> tuple[Natural, Natural, Signal]:
        """The data that the port's word gives, how many units that is, and if it is illegal."""
        block, circuit, take = self._block, wires.sent.circuit, wires.take
        everyone = natural(circuit, 2 ** len(block.finish) - 1)
        # The encoder's possible states, given all decoded codewords, and then the last 1, 2, ...
        sets = now = registers(circuit, *[everyone.top] * (1 + (block.before or 0)))
        stored = registers(circuit, *[2**block.channel_bits - 1] * block.after, block.after)
        *window, filled = stored
        piece = pieces = natural(circuit, 0)
        codewords, unbroken = self._codewords(wires)
        for newest, there in codewords:
            oldest, *later = *window, newest
            window, onwards = [choose(there, *x) for x in zip(later, window, strict=True)], everyone
            for word in reversed(window):
                onwards = self._follow(word, onwards, forwards=False)
            leaves = there & filled.equals(block.after)
            data = self._data(oldest, everyone if block.before == 0 else now[-1], onwards)
            piece = choose(leaves, (piece << block.data_bits) | data, piece)
            pieces = choose(leaves, pieces + block.data_bits // self._unit, pieces)
            now = tuple(
                choose(leaves, self._follow(oldest, states, forwards=True), own)
                for own, states in zip(now, [now[0], everyone, *now[1:]], strict=False)
            )
            filled = choose(there & ~leaves, filled + 1, filled) & stored[-1].top
        # Each set starts as the first state alone. No word is taken in the first cycle.
        begins = wires.restart | Signal(circuit, circuit.first_cycle)
        for own, states in zip(sets, now, strict=True):
            own.becomes(choose(begins, 1, choose(take, states, own)), constant(circuit, False))
        for own, following in zip(stored, (*window, filled), strict=True):
            own.becomes(choose(take, following, own), wires.restart)

        tail = reduce(lambda a, b: (a << block.channel_bits) | b, window, natural(circuit, 0))
        ends = (now[0].bit(n) & tail.equals(int(f"0{x}", 2)) for n, x in enumerate(block.finish))
        may_end = some(circuit, ends) & filled.equals(block.after) & unbroken
        return piece, pieces, (now[0] < 1) | wires.last & ~may_end

    def _codewords(self, wires: Wires) -> tuple[Sequence[tuple[Natural, Signal]], Signal]:
        """Those of the port's word, each with whether it is there, and whether none is cut off."""
        size, circuit = self._block.channel_bits, wires.word.circuit
        word = self._port.on(circuit)
        if len(word) % size == 0:
            lanes = [range(first, first + size) for first in range(0, len(word), size)]
            cut = some(circuit, (word.reaches(lane[0]) ^ word.reaches(lane[-1]) for lane in lanes))
            return [
                (Natural.of(circuit, map(word.bit, x)), word.reaches(x[0])) for x in lanes
            ], ~cut
        gathered, place = registers(circuit, 2 ** (size - 1) - 1, size - 1)
        codeword, complete = (gathered << 1) + choose(word.bit(0), 1, 0), place.equals(size - 1)
        gathered.becomes(choose(wires.take, codeword, gathered), wires.restart)
        place.becomes(choose(wires.take, choose(complete, 0, place + 1), place), wires.restart)
        return [(codeword, complete)], complete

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
