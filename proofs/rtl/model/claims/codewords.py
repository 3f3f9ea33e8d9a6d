"""The first stage of a link: from the bits of the line to what its codewords stand for."""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.bit_queue import Bits, Gearbox
from dkproof.proofs.rtl.circuit.lookup import Lookup, binary
from dkproof.proofs.rtl.circuit.signals import Signal, signals, some
from dkproof.proofs.rtl.model.claims.line_reader import LineReader
from dkproof.proofs.rtl.model.claims.reference_logic import Walk
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.slots import Register, Slot, slot, slots_of
from dkproof.proofs.rtl.model.claims.stages import Codeword, descrambled
from dkproof.proofs.rtl.model.manifest.description import Requirements
from dkproof.proofs.rtl.model.manifest.source import spells
from dkproof.spec.link import blocks
from dkproof.spec.link.logic import equals


class Line(NamedTuple):
    """One cycle of the line."""

    bits: Bits
    ends: Signal
    """A frame ends after these bits."""
    commit: Signal
    """They are gone after this cycle."""


class Reading(NamedTuple):
    words: Sequence[Codeword]
    rest: Sequence[Slot[Signal]]
    """What the frame's end settles, and its marker."""
    broken: Signal
    """The line cannot end here, or cannot go on from its unfinished codeword."""
    hunting: Signal


def _cut(line: Line, size: int) -> tuple[list[Bits], Bits]:
    """The whole codewords, and what is left over."""
    circuit, piece = line.bits.circuit, gcd(size, piece_size(line.bits))
    gearbox = Gearbox(circuit, size - piece, piece)
    bits = gearbox.bits + line.bits
    words = [
        Bits(circuit, *(part[at : at + size] for part in bits.parts)).only_if(there)
        for at in range(0, len(bits) - size + 1, size)
        for there in [bits.reaches(at + size - 1)]
    ]
    words = [Bits(circuit, [word.present[-1]] * size, word.ones, word.flags) for word in words]
    left = bits.dropped([there for word in words for there in word.present]).cut(size - piece)
    gearbox.keep(gearbox.bits.unless(line.commit, left), line.ends & line.commit)
    return words, left


def read_plain(line: Line, unit: int) -> Reading:
    never = line.ends & False
    row = [*slots_of(line.bits, gcd(unit, piece_size(line.bits)))]
    word = Codeword(row[0].there, row, never, never, never)
    return Reading([word], [slot(line.ends, len(row[0].bits), end=line.ends)], never, never)


def read_blocks(line: Line, requirements: Requirements) -> Reading:
    """64b/66b. An encoder must also send zeros in the bits that a receiver ignores."""
    circuit, never, framing = line.bits.circuit, line.ends & False, requirements.framing
    cut, left = _cut(line, blocks.BLOCK_BITS)
    ones = [signals(circuit, block.ones) for block in cut]
    payloads = [slot(b.reaches(0), x[blocks.HEADER_BITS :]) for b, x in zip(cut, ones, strict=True)]
    if framing.link.scrambler:
        end = slot(line.ends, len(payloads[0].bits), end=line.ends)
        payloads = descrambled([*payloads, end], framing, line.commit)[:-1]
    words = []
    for payload, bits in zip(payloads, ones, strict=True):
        block = [*bits[: blocks.HEADER_BITS], *payload.bits]
        lanes, legal = blocks.decode_block(block)
        for control, byte in lanes:
            known = some(circuit, (equals(byte, value) for value in requirements.symbols.values()))
            legal &= ~control | known
        if not requirements.decoding:
            again = blocks.encode_block(lanes)[0]
            legal &= ~some(circuit, (a ^ b for a, b in zip(block, again, strict=True)))
        there, judged = payload.there, payload.there & ~payload.wild
        row = [slot(there, byte, control=control, wild=payload.wild) for control, byte in lanes]
        words.append(
            Codeword(there, row, judged & ~legal, judged & blocks.is_invalid(block), never)
        )
    return Reading(words, [slot(line.ends, 8, end=line.ends)], line.ends & left.reaches(0), never)


def read_by_table(
    line: Line, reader: LineReader, requirements: Requirements, size: int, unit: int
) -> Reading:
    """The table is read `size` bits at a time. The slots have `unit` bits, or a part of that."""
    circuit, never, framing = line.bits.circuit, line.ends & False, requirements.framing
    walk = Walk(circuit, reader.reference, size, [reader.recovery, *reader.next_frame])
    hunting = walk.is_in(reader.hunting.__getitem__)
    cut, left = _cut(line, size)
    lost = Register(circuit, [0] * bool(framing.recover))
    outputs, marks = [], []
    for word in cut:
        there, bits, unjudged = word.reaches(0), signals(circuit, word.ones), never
        if framing.recover:
            (was_lost,), spellings = lost.bits, requirements.codewords_of(framing.recover)
            found = some(circuit, (spells(bits, text) for text in spellings))
            walk.jump(was_lost, reader.recovery)
            # The design's state may be wrong at that symbol, so a tied flag may come with it.
            unjudged = was_lost & (~found | requirements.doubts_recovery)
            word = word.only_if(~was_lost | found)
            lost.restart(there & found)
        walk.rejects = never
        output = walk.read(word, never)
        lost.load(walk.rejects, [~never] * len(lost.bits))
        outputs.append(word.only_if(output.reaches(0)) if framing.aligner else output)
        marks.append((there, walk.rejects, unjudged))
    lost.keep(line.commit)

    endings = reader.machine.endings
    ending = walk.text(lambda state: endings[state] or "").only_if(line.ends)
    may_end = walk.is_in(lambda state: endings[state] is not None) & ~left.reaches(0)
    broken = line.ends & ~may_end | (never if framing.recovers else _is_stuck(walk, reader, left))
    for state, at in [*walk.states.items()] if framing.continuous else ():
        if endings[state] is not None:
            walk.jump(line.ends & at, reader.next_frame[state])
    afresh = framing.stateless or framing.recover_by_word
    walk.jump(cut[0].reaches(0) & afresh, 0)
    walk.keep(line.commit, line.commit & line.ends & (not framing.continuous))

    unit = gcd(unit, piece_size(ending, *outputs))
    words = [
        Codeword(there, [*slots_of(output, unit)], illegal, illegal, unjudged)
        for output, (there, illegal, unjudged) in zip(outputs, marks, strict=True)
    ]
    rest = [*slots_of(ending, unit), slot(line.ends, unit, end=line.ends)]
    return Reading(words, rest, broken, hunting)


def _is_stuck(walk: Walk, reader: LineReader, left: Bits) -> Signal:
    """No codeword begins with the bits that are left over."""
    circuit, stuck = left.circuit, []
    for length in range(1, len(left) + 1):
        if not (exact := left.reaches(length - 1) & ~left.reaches(length)).possible:
            continue
        lookup, texts = (
            Lookup(circuit, left.ones[:length]),
            [binary(n, length) for n in range(1 << length)],
        )
        for state, at in walk.states.items():
            column = "".join("01"[not reader.reference.read(state, text, False)] for text in texts)
            stuck.append(exact & at & Signal(circuit, lookup.column(column)))
    return some(circuit, stuck)
