"""A link as a chain of stages that read its line: the code, the scrambler, and the frame's sums.

The chain reads an encoder's output, or a receiver's input. Either way two rows of plain data are
left, and the design is right if it gives back in one what it was given in the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Generic, NamedTuple, TypeVar

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.signals import Signal, free, literals, some
from dkproof.proofs.rtl.model.claims import codewords, stages
from dkproof.proofs.rtl.model.claims.codewords import Line, Reading
from dkproof.proofs.rtl.model.claims.grammar import Grammar, Words
from dkproof.proofs.rtl.model.claims.line_reader import line_reader
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.slots import Slot, either, only_if, slot, slots_of
from dkproof.proofs.rtl.model.manifest.description import Requirements
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.source import spells
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check

T = TypeVar("T")
_WIDEST_LOOKUP = 12


class Faults(NamedTuple, Generic[T]):
    garbled: T
    """The line is none of this link's."""
    wrong_sum: T
    too_short: T
    blamed: T
    """A receiver must flag it."""
    behind: T
    """The reference design cannot keep up, so nothing more can be judged."""


@dataclass(frozen=True)
class Link:
    """Literals of the harness."""

    given: Sequence[Slot[int]]
    """What the word on offer stands for."""
    returned: Sequence[Slot[int]]
    """What the bits that are sent stand for."""
    faults: Faults[int]
    held_back: int = 0
    """So many slots may have gone out, or be rightly kept, without having been `returned`."""
    phantom: Sequence[int] = ()
    """Free inputs for the bits that came before the line began: which there are, then each."""

    @property
    def unit(self) -> int:
        return len(self.given[0].bits)

    @property
    def literals(self) -> list[int]:
        return [*(x for one in (*self.given, *self.returned) for x in one.columns), *self.faults]


def link_of(
    given: stages.Row,
    returned: stages.Row,
    faults: Faults[Signal],
    held_back: int = 0,
    phantom: Sequence[Signal] = (),
) -> Link:
    rows = (
        [one.mapped(lambda x: x.literal) for one in row if one.there.possible]
        or [row[0].mapped(lambda x: x.literal)]
        for row in (given, returned)
    )
    return Link(next(rows), next(rows), Faults(*literals(faults)), held_back, literals(phantom))


class Chain:
    def __init__(
        self, harness: Harness, requirements: Requirements, words: Words, check_time: Check
    ) -> None:
        """`words` is the shape of the port that carries the data."""
        self._harness, self._requirements, self._check_time = harness, requirements, check_time
        self._framing = framing = requirements.framing
        sums = [framing.pad, framing.crc.width if framing.crc else 0, *framing.summed_header_bits]
        self._words = words._replace(width=gcd(words.width, *sums))
        self._phantom: list[Signal] = []
        self._undecided = 0

    def link(self) -> Link:
        wires, interface, framing = self._harness.wires, self._harness.interface, self._framing
        decoding, never = self._requirements.decoding, wires.take & False
        line = Line(wires.sent, wires.closing, ~never)
        plain, end = wires.word.only_if(wires.offered), wires.last
        if decoding:
            line = Line(self._after_phantom(plain), end, wires.take | ~wires.offered)
            plain, end = wires.sent, wires.closing
        lane = 0 if framing.aligner else self._words.width
        reading = self._read(line, gcd(lane, piece_size(plain)))
        unit = len(reading.rest[-1].bits)
        row: stages.Row = [one for word in reading.words for one in word.row]
        if decoding and reading.words[0].row:
            by_lane = interface.output.lane_errors is not None
            row = [
                *stages.past_errors(reading.words, framing, self._tied(unit), by_lane, line.commit)
            ]
        row = [*row, *reading.rest]
        if framing.link.scrambler and not (
            self._requirements.is_plain or self._requirements.is_in_blocks
        ):
            row = stages.descrambled(row, framing, line.commit)
        row, wrong_sum, too_short = self._without_sums(row, line.commit)

        garbled = some(never.circuit, (word.illegal for word in reading.words)) | reading.broken
        blamed = some(never.circuit, (word.blamed for word in reading.words)) | reading.broken
        faults = Faults(
            garbled,
            wrong_sum,
            too_short,
            (blamed | wrong_sum | too_short) & ~reading.hunting,
            never,
        )
        other = [*slots_of(plain, unit), slot(end, unit, end=end)]
        if not decoding:
            # An encoder's frame is over at out.until, though its last word may be taken later.
            faults = faults._replace(garbled=garbled | wires.over & wires.sent.reaches(0))
            return link_of(other, row, faults, -(-self._undecided // unit))
        row = [only_if(~one.end | interface.has_until, one) for one in row]
        flags = [flag.on(never.circuit) for flag in self._harness.error_flags]
        other[:-1] = [
            one._replace(flag=one.there & flags[at * unit * len(flags) // len(plain)])
            for at, one in enumerate(other[:-1])
        ]
        # A word may wait until the line shows whether it is its frame's last.
        return link_of(
            row, other, faults, (len(other) - 1) * bool(interface.unbroken), self._phantom
        )

    def _after_phantom(self, bits: Bits) -> Bits:
        """A line may begin inside a codeword. Its first bits are made up, and read in reset."""
        if not self._framing.align:
            return bits
        circuit = bits.circuit
        size, present = self._codeword_bits, [Signal(circuit, circuit.first_cycle)]
        self._phantom = [free(circuit) for _ in range(2 * size - 1)]
        for more in self._phantom[: size - 1]:
            present.append(present[-1] & more)
        phantom = Bits.of(present, self._phantom[size - 1 :], [present[0] & False] * size)
        return Bits.one_of(circuit, [phantom, bits])

    @property
    def _codeword_bits(self) -> int:
        if size := self._requirements.codeword_bits:
            return size
        raise InputError(
            "align, recover, out.error_for and out.lane_errors need a code whose words all have "
            "one length, and so does a flag that is tied to its word"
        )

    def _tied(self, unit: int) -> int:
        """The slots that answer each codeword, if the error flag is tied to its word."""
        if not self._harness.interface.output.error_with_word:
            return 0
        if (
            len(self._harness.wires.word) % self._codeword_bits
            and len(self._harness.wires.sent) > self._requirements.data_bits
        ):
            raise InputError("a flag that is tied to its word needs whole codewords on in.data")
        return self._requirements.data_bits // unit

    def _read(self, line: Line, unit: int) -> Reading:
        requirements, framing, interface = (
            self._requirements,
            self._framing,
            self._harness.interface,
        )
        if requirements.is_in_blocks:
            stream = interface.output if requirements.decoding else interface.input
            if unit % 8 or stream.lsb_first or {*map(len, self._words.spellings.values())} - {8}:
                raise InputError('64b66b needs lanes of 8 bits, with order = "msb" in each')
            return codewords.read_blocks(line, requirements)
        if requirements.is_plain:
            reading = codewords.read_plain(line, unit)
            if framing.link.scrambler:
                *row, _ = stages.descrambled(
                    [*reading.words[0].row, *reading.rest], framing, line.commit
                )
                reading = reading._replace(words=[reading.words[0]._replace(row=row)])
                ones = literals(bit for one in row for bit in one.bits)
                line = line._replace(
                    bits=Bits(line.bits.circuit, line.bits.present, ones, line.bits.flags)
                )
            if len(framing.link.frame.parts) == 1 + len(framing.sums):
                return reading
        return self._read_by_table(line, unit)

    def _read_by_table(self, line: Line, unit: int) -> Reading:
        requirements, framing, words = self._requirements, self._framing, self._words
        interface, size = self._harness.interface, requirements.codeword_bits
        assert requirements.code
        if framing.recovers or framing.stateless:
            size = self._codeword_bits
        if (
            framing.recover_by_word
            and len(requirements.code.transducer.names) > 1
            and not framing.stateless
        ):
            raise InputError(
                'recover = "word" needs a code with no state, or out.error_for = "words"'
            )
        if requirements.is_plain:
            size = gcd(8, unit, piece_size(line.bits), *(p.size for p in framing.link.frame.parts))
        framed = interface.framed or interface.has_until or bool(framing.trailer)
        if (
            framed
            and not requirements.decoding
            and (not requirements.data_bits or words.width % requirements.data_bits)
        ):
            raise InputError(
                f"{requirements.code.name} would pad the end of a frame, which cannot be read back"
            )
        if not 0 < size <= _WIDEST_LOOKUP:
            size = 1
        marker = _marker(words) if interface.unbroken and framed else ""
        grammar = Grammar(requirements.code, framing, words, framed, pads=False, marker=marker)
        reader = line_reader(grammar, self._check_time)
        self._undecided = max(reader.undecided)
        reading = codewords.read_by_table(line, reader, requirements, size, unit)
        if marker and words.spellings and len(reading.rest[-1].bits) != len(marker):
            raise InputError("with symbols among the data, this code's frames need out.until")
        rows = ([_marked(one, marker, words) for one in word.row] for word in reading.words)
        return reading._replace(
            words=[word._replace(row=row) for word, row in zip(reading.words, rows, strict=True)]
        )

    def _without_sums(self, row: stages.Row, commit: Signal) -> stages.Stripped:
        crc, never = self._framing.crc, commit & False
        if crc and len(row[0].bits) % crc.reflect:
            raise InputError(
                f"the CRC reflects groups of {crc.reflect} bits, and this link moves "
                f"{len(row[0].bits)} at a time; "
                'give reflect = false, and order = "lsb" for the port of the data'
            )
        if not (self._framing.sums and self._requirements.decoding):
            return stages.Stripped(row, never, never)
        return stages.without_sums(
            [one for one in row if one.there.possible], self._framing, commit
        )


def _marker(words: Words) -> str:
    """The letter by which the table marks a frame's end: a symbol that no other is."""
    size = len(next(iter(words.spellings.values()), "")) or words.width
    for value in range(1 << size - 1, 1 << size):
        letter = f"{value:b}".translate(str.maketrans("01", "oi"))
        if letter not in words.spellings.values():
            return letter
    raise InputError("the symbols leave no value to mark the end of a frame; give fewer symbols")


def _marked(one: Slot[Signal], marker: str, words: Words) -> Slot[Signal]:
    if not marker:
        return one
    is_end = one.control & spells([*one.bits], marker[: len(one.bits)])
    end = slot(is_end, len(one.bits), end=is_end)
    return either(is_end if words.spellings else one.control, end, one)
