"""Random legal words for a link's input. Any inputs are a run, so no verdict rests on this."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import count
from math import lcm
from random import Random

from dkproof.proofs.rtl.circuit.bit_queue import FLAGGED
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.spec.link import blocks
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Free, Pad
from dkproof.spec.link.frame import END
from dkproof.spec.link.logic import bits_of
from dkproof.spec.symbols import Item

_TRIES = 20


def needs_link_words(system: System) -> bool:
    """Random bits would hardly ever be legal."""
    requirements = system.requirements
    return bool(system.link) and (requirements.decoding or requirements.is_in_blocks)


class LinkWords:
    def __init__(self, system: System, random: Random, errors: float = 0) -> None:
        """`errors` is the chance that a word has a wrong bit."""
        assert system.link and system.requirements.code
        self._system, self._random, self._errors = system, random, errors
        self._requirements, self._framing = system.requirements, system.requirements.framing
        self._ones, self._goes_on = (
            random.choice([0.5] * 4 + [0.1, 0.9]),
            random.choice([0.3, 0.7, 0.9]),
        )
        self._goes_on = random.choice([self._goes_on, 0.99]) if self._framing.pad else self._goes_on
        self._symbols = [*dict.fromkeys([*self._requirements.symbols, *self._framing.align])]
        self._word = lcm(system.words.width, self._requirements.data_bits or 1)
        self._usual = [self._lanes() for _ in range(4)] if self._requirements.is_in_blocks else []
        """Coding a block is slow, so most control blocks of a run are among these."""
        self._restart()
        self.first_inputs: Inputs = {}
        """For the first cycle: the bits that were cut off the line's beginning."""
        self._line = (
            self._coded([random.choice(self._framing.align)]) if self._framing.align else ""
        )
        if phantom := system.link.phantom:
            size, cut = len(self._line), random.randint(1, len(self._line))
            values = [*(int(n < cut) for n in range(1, size)), *map(int, self._line)]
            self.first_inputs = dict(zip(phantom, values, strict=True))
            self._line = self._line[cut:] + self._coded(
                self._bits(self._requirements.data_bits * random.randrange(4))
            )
        self._words = self._of_a_receiver() if self._requirements.decoding else self._of_lanes()

    def __next__(self) -> tuple[str, bool]:
        """A word, and whether it is its frame's last."""
        word, last = next(self._words)
        if self._requirements.decoding and self._random.random() < self._errors:
            at = self._random.randrange(len(word))
            word = word[:at] + "10"[int(word[at])] + word[at + 1 :]
        return word, last

    def _restart(self) -> None:
        scrambler = self._framing.link.scrambler
        self._state, self._register = 0, scrambler.first if scrambler else []

    def _bits(self, number: int) -> list[int]:
        if self._ones == 0.5:
            return bits_of(self._random.getrandbits(number), number)
        return [int(self._random.random() < self._ones) for _ in range(number)]

    def _scrambled(self, bits: list[int]) -> list[int]:
        if scrambler := self._framing.link.scrambler:
            self._register, bits = scrambler.scramble(self._register, bits)
        return bits

    def _coded(self, items: Sequence[Item]) -> str:
        assert self._requirements.code
        encoder, line = self._requirements.code.transducer.by_bit, ""
        for item in items:
            sent = (
                item if isinstance(item, str) or not self._register else self._scrambled([item])[0]
            )
            self._state, bits = encoder.step(self._state, sent)
            line += bits
        return line

    def _lanes(self) -> str:
        """The letters of eight lanes that have a block type."""
        random, known = self._random, self._requirements.symbols
        choices = _symbols_by_letter(tuple(known.items()))
        pattern = random.choice(_patterns(tuple(choices)))
        return "".join(
            [
                f"{random.getrandbits(8):08b}" if x == "D" else random.choice(choices[x])
                for x in pattern
            ]
        )

    def _of_lanes(self) -> Iterator[tuple[str, bool]]:
        for _ in count():
            word = ""
            while len(word) < len(self._system.harness.wires.word):
                word += self._lanes()
            yield (
                word[: len(self._system.harness.wires.word)],
                self._random.random() > self._goes_on,
            )

    def _of_a_receiver(self) -> Iterator[tuple[str, bool]]:
        width, framed = len(self._system.harness.wires.word), self._system.harness.interface.framed
        for _ in count():
            for _ in range(_TRIES if framed else 0):
                self._restart()
                self._line = self._frame()
                if len(self._line) % width == 0:
                    break
            while not framed and len(self._line) < width:
                self._line += self._frame()
            words = len(self._line) // width
            for at in range(words):
                yield self._line[at * width : (at + 1) * width], framed and at == words - 1
            self._line = self._line[words * width :]

    def _fill(self) -> str:
        assert self._requirements.code
        transducer, line = self._requirements.code.transducer, ""
        while self._framing.link.fill and self._random.random() < 0.3:
            name = transducer.names[transducer.places[self._state][0]]
            sets = [entry.items for entry in self._framing.link.fill if entry.state in (None, name)]
            line += self._coded(self._random.choice(sets)) if sets else ""
        return line

    def _frame(self) -> str:
        if self._requirements.is_in_blocks:
            block = _block(
                self._lanes() if self._random.random() < 0.05 else self._random.choice(self._usual)
            )
            if block[1]:
                block = block[:2] + self._bits(len(block) - 2)
            return "".join(map(str, block[:2] + self._scrambled(block[2:])))
        frame, random, line = self._framing.link.frame, self._random, self._fill()
        at, bits = random.choice(frame.first), dict[int, list[int]]()
        while at != END:
            field, items = frame.parts[at].field, list(frame.parts[at].items)
            if at == frame.data:
                bits[at] = []
                while not bits[at] or random.random() < self._goes_on:
                    if self._symbols and not self._framing.text and random.random() < 0.3:
                        line += self._coded([random.choice(self._symbols)])
                    bits[at] += (word := self._bits(self._word))
                    line += self._coded(word) + self._fill()
            else:
                if isinstance(field, Free):
                    items += self._bits(field.bits)
                elif isinstance(field, Pad):
                    items += [0] * (field.bits - len(bits[frame.data]))
                elif isinstance(field, Crc):
                    covered = sorted(frame.covered[frame.parts[at].text] & bits.keys())
                    items += field.sent(
                        field.step(field.first, [x for n in covered for x in bits[n]])
                    )
                bits[at] = [item for item in items if isinstance(item, int)]
                line += self._coded(items)
            at = random.choice(frame.follows[at])
        return line


@cache
def _symbols_by_letter(symbols: tuple[tuple[str, int], ...]) -> dict[str, list[str]]:
    choices: dict[str, list[str]] = {}
    for name, value in symbols:
        choices.setdefault("C" if name in "IE" else name, []).append(
            f"{value:08b}".translate(FLAGGED)
        )
    return choices


@cache
def _patterns(letters: tuple[str, ...]) -> list[str]:
    return [pattern for pattern in blocks.FORMATS if {*pattern} <= {"D", *letters}]


@lru_cache(2**12)
def _block(lanes: str) -> list[int]:
    bytes_ = (lanes[at : at + 8] for at in range(0, len(lanes), 8))
    return blocks.encode_block(
        [blocks.Lane(int(x[0] in "oi"), [int(bit in "1i") for bit in x]) for x in bytes_]
    )[0]
