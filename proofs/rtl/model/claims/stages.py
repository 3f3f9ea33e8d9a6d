"""The stages of a link that lie behind its code. Each undoes what the sender did.

A stage keeps its new state only in a cycle with `commit`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, some
from dkproof.proofs.rtl.model.claims.slots import Register, Slot, either, slot
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.logic import equals

Row = Sequence[Slot[Signal]]


class _Counter(Register):
    """It stops at its top."""

    def __init__(self, like: Signal, top: int) -> None:
        super().__init__(like.circuit, [0] * top.bit_length())
        self._top, self._never = top, like & False

    def is_below(self, bound: int) -> Signal:
        return Number.of(self.bits) < bound if bound else self._never

    def count(self, condition: Signal) -> None:
        if self._top:
            self.bits = [*Number.of(self.bits).stepped(up=condition & self.is_below(self._top))]


def descrambled(row: Row, framing: Framing, commit: Signal) -> list[Slot[Signal]]:
    """With any seed, the slots that fill the register are wild."""
    scrambler, result = framing.link.scrambler, []
    assert scrambler
    register = Register(commit.circuit, scrambler.first, is_data=True)
    unknown = -(-scrambler.length // len(row[0].bits)) * (scrambler.seed is None)
    seen = _Counter(commit, unknown)
    for one in row:
        data = one.there & ~one.control & ~one.end
        following, bits = scrambler.descramble(register.bits, one.bits)
        result.append(either(data, slot(data, bits, wild=seen.is_below(unknown)), one))
        register.load(data, following)
        seen.count(data)
        for state in register, seen:
            state.restart(one.end & (not framing.continuous))
    register.keep(commit)
    seen.keep(commit)
    return result


class Stripped(NamedTuple):
    row: Row
    wrong_sum: Signal
    too_short: Signal


def without_sums(row: Row, framing: Framing, commit: Signal) -> Stripped:
    """For a receiver, take off the header that the CRC covers, and the CRC. Padding stays.

    The CRC is the frame's last bits, so the data passes through a delay of that length.
    """
    circuit, crc, unit = commit.circuit, framing.crc, len(row[0].bits)
    (header,), width = framing.summed_header_bits, crc.width if crc else 0
    first, least = (header + width) // unit, (header + max(framing.pad, unit) + width) // unit
    seen, delay = _Counter(commit, least), Register(circuit, [0] * width, is_data=True)
    total = Register(circuit, crc.first if crc else [], is_data=True)
    wrong_sum = too_short = constant(circuit, False)
    result = []
    for one in row:
        data, bits = one.there & ~one.end, [*delay.bits, *one.bits]
        leaving = slot(data & ~seen.is_below(first), bits[:unit])
        result.append(either(one.end, one, leaving))
        too_short |= one.end & seen.is_below(least)
        if crc:
            wrong_sum |= one.end & ~_is_residue(total, crc)
            total.load(data, crc.step(total.bits, one.bits))
        delay.load(data, bits[unit:])
        seen.count(data)
        for state in seen, delay, total:
            state.restart(one.end)
    for state in seen, delay, total:
        state.keep(commit)
    return Stripped(result, wrong_sum, too_short)


def _is_residue(total: Register, crc: Crc) -> Signal:
    return equals(total.bits, int("".join(map(str, crc.residue)), 2))


class SentSums:
    """The same for an encoder. Its input shows where the data ends, so no delay is needed."""

    def __init__(self, framing: Framing, unit: int, like: Signal) -> None:
        (header,), self._crc = framing.summed_header_bits, framing.crc
        self._header, self._padded = header // unit, (header + framing.pad) // unit
        self._width = self._crc.width // unit if self._crc else 0
        self._seen, self._summed = _Counter(like, self._padded), _Counter(like, self._width)
        self._total = Register(like.circuit, self._crc.first if self._crc else [], is_data=True)
        self.wrong = like & False

    def takes(self, one: Slot[Signal], past_data: Signal) -> Signal:
        """Whether this slot of the line is header, padding or CRC."""
        data, is_short = one.there & ~one.end, self._seen.is_below(self._padded)
        in_header, is_open = self._seen.is_below(self._header), self._summed.is_below(self._width)
        in_tail = data & past_data & ~in_header
        self.wrong |= in_tail & is_short.choose(some(data.circuit, one.bits), ~is_open)
        self.wrong |= one.end & past_data & (is_short | is_open)
        if self._crc:
            self.wrong |= one.end & past_data & ~_is_residue(self._total, self._crc)
            self._total.load(data, self._crc.step(self._total.bits, one.bits))
        self._seen.count(data)
        self._summed.count(in_tail & ~is_short)
        for state in self._seen, self._summed, self._total:
            state.restart(one.end)
        return in_tail | data & in_header

    def keep(self) -> None:
        for state in self._seen, self._summed, self._total:
            state.keep(self.wrong | True)


class Codeword(NamedTuple):
    """What one word of the line stands for."""

    there: Signal
    row: Row
    illegal: Signal
    blamed: Signal
    """A receiver must flag it."""
    lost: Signal
    """It lies between an illegal word and the recovery."""


def past_errors(
    words: Sequence[Codeword], framing: Framing, tied: int, by_lane: bool, commit: Signal
) -> Iterator[Slot[Signal]]:
    """What a receiver owes. With a flag that is tied, it answers each word with `tied` slots.

    Otherwise one wild slot stands for a whole gap, from an illegal word to the recovery.
    """
    circuit, unit = commit.circuit, len(words[0].row[0].bits)
    spoilt = some(circuit, (word.illegal for word in words))
    in_gap = Register(circuit, [0] * (framing.recovers and not tied))
    earlier = constant(circuit, False)
    for word in words:
        earlier |= word.illegal & (not framing.recover)
        # One flag for several lanes cannot say which of them are right.
        whole_word = not by_lane and (bool(tied) or not framing.recover)
        dead = word.there & (word.lost | word.illegal | earlier | spoilt & whole_word)
        yield from (either(dead, slot(dead & False, unit), one) for one in word.row)
        yield from [slot(dead, unit, wild=dead, flag=word.blamed)] * tied
        if in_gap.bits:
            in_gap.restart(~dead & some(circuit, (one.there for one in word.row)))
            yield slot(dead & ~in_gap.bits[0], unit, wild=dead)
            in_gap.load(dead, [dead])
    in_gap.keep(commit)
