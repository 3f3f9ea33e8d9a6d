"""The source of the design's input: any words at all, each held until it is taken."""

from itertools import accumulate
from operator import or_

from dkproof.proofs.rtl.circuit.bit_queue import FLAGGED
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.lookup import binary
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch, some
from dkproof.proofs.rtl.model.manifest.description import InputStream
from dkproof.runtime.errors import InputError
from dkproof.spec.link.blocks import LANES, Lane, encode_block


def spellings(symbols: dict[str, int], width: int, lsb_first: bool, key: str) -> dict[str, str]:
    """Each control symbol as the bits of a port that holds its value, in the order of time.

    >>> spellings({"J": 1}, 4, lsb_first=False, key="in.data")
    {'J': 'oooi'}
    """
    for name, value in symbols.items():
        if value >> width:
            raise InputError(f"{key} has {width} bits a symbol, too few for {name} = {value}")
    order = 1 if lsb_first else -1
    return {name: binary(n, width)[::order].translate(FLAGGED) for name, n in symbols.items()}


def spells(bits: list[Signal], spelling: str) -> Signal:
    return Number.of(bits).equals(sum((c in "1i") << place for place, c in enumerate(spelling)))


class Source:
    """While no word is on offer, `word`, `last` and `controls` are noise."""

    def __init__(self, circuit: Circuit, stream: InputStream, width: int, remains: Signal) -> None:
        if width % stream.lanes:
            raise InputError(f"in.lanes must divide the {width} bits of in.data")
        self.lane_width = lane = width // stream.lanes
        self.spellings = spellings(dict(stream.symbols), lane, stream.lsb_first, "in.data")
        self._holding = latch(circuit)
        self.fresh = [free(circuit) for _ in range(1 + width + stream.lanes * bool(stream.symbols))]
        """The inputs that choose a new word: `last`, its bits, and for each lane a control flag,
        and then whether it is left empty."""
        self.held = [latch(circuit) for _ in self.fresh]
        if stream.keeps:
            self.fresh += [free(circuit) for _ in range(stream.lanes)]
            self.held += [latch(circuit) for _ in range(stream.lanes)]
        self._now = [
            self._holding.choose(*pair) for pair in zip(self.held, self.fresh, strict=True)
        ]
        self.offers = free(circuit) if stream.valid else constant(circuit, True)
        """The choice to put a new word on offer."""
        self.offered = remains & (self._holding | self.offers)
        self.word, flags = self._now[1 : width + 1], self._now[width + 1 :]
        flags, empties = flags[: stream.lanes * bool(stream.symbols)], flags[-stream.lanes :]
        self.controls = [constant(circuit, False)] * stream.lanes
        for index, flag in enumerate(flags):
            bits = self.word[index * lane : (index + 1) * lane]
            is_symbol = some(circuit, (spells(bits, text) for text in self.spellings.values()))
            self.controls[index] = flag & (is_symbol | ~self.offered)
        if stream.in_blocks:
            self._keep_to_blocks()
        self.last = self._now[0]
        self._taken = Number.register(circuit, stream.length - 1) if stream.length else None
        if self._taken and stream.length:
            self.last = self.offered.choose(self._taken.equals(stream.length - 1), self.last)
        self.keeps = self.lanes_there = [constant(circuit, True)] * stream.lanes
        if stream.keeps:
            gone = accumulate((empty & self.last for empty in empties[1:]), or_)
            self.lanes_there = [self.keeps[0], *(~x for x in gone)]
            pairs = zip(self.lanes_there, empties, strict=True)
            self.keeps = [self.offered.choose(*pair) for pair in pairs]

    def _keep_to_blocks(self) -> None:
        """Lanes that have no block type are offered as data."""
        if self.lane_width != 8 or len(self.controls) % LANES:
            raise InputError("64b66b needs in.lanes = 8, and a byte in each lane")
        lanes = [
            Lane(flag, self.word[8 * at : 8 * at + 8]) for at, flag in enumerate(self.controls)
        ]
        for first in range(0, len(lanes), LANES):
            allowed = encode_block(lanes[first : first + LANES])[1] | ~self.offered
            for at in range(first, first + LANES):
                self.controls[at] &= allowed

    def release(self, take: Signal) -> None:
        holds = self.offered & ~take
        self._holding.becomes(holds)
        for kept, bit in zip(self.held, self._now, strict=True):
            kept.becomes(bit & holds)
        if self._taken:
            self._taken.becomes(self._taken.stepped(up=take).unless(take & self.last, 0))
