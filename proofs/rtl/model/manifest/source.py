"""The source of the design's input: any words at all, each held until it is taken."""

from dkproof.proofs.rtl.circuit.bit_queue import FLAGGED
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.lookup import binary
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch, some
from dkproof.proofs.rtl.model.manifest.description import InputStream
from dkproof.runtime.errors import InputError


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
        """The inputs that choose a new word: `last`, its bits, and a control flag for each lane."""
        self.held = [latch(circuit) for _ in self.fresh]
        self._now = [
            self._holding.choose(*pair) for pair in zip(self.held, self.fresh, strict=True)
        ]
        self.offers = free(circuit) if stream.valid else constant(circuit, True)
        """The choice to put a new word on offer."""
        self.offered = remains & (self._holding | self.offers)
        self.word, flags = self._now[1 : width + 1], self._now[width + 1 :]
        self.controls = [constant(circuit, False)] * stream.lanes
        for index, flag in enumerate(flags):
            bits = self.word[index * lane : (index + 1) * lane]
            is_symbol = some(circuit, (spells(bits, text) for text in self.spellings.values()))
            self.controls[index] = flag & (is_symbol | ~self.offered)
        self.last = self._now[0]
        self._taken = Number.register(circuit, stream.length - 1) if stream.length else None
        if self._taken and stream.length:
            self.last = self.offered.choose(self._taken.equals(stream.length - 1), self.last)

    def release(self, take: Signal) -> None:
        holds = self.offered & ~take
        self._holding.becomes(holds)
        for kept, bit in zip(self.held, self._now, strict=True):
            kept.becomes(bit & holds)
        if self._taken:
            self._taken.becomes(self._taken.stepped(up=take).unless(take & self.last, 0))
