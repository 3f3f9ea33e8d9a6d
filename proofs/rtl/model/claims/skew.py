"""Ways to line the reference up with a design that lags behind it.

Both buffers decide the same thing. A proof is quick when the buffer holds what the design holds:
output bits if it converts a word at once, and input bits if it shifts a word through.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.bit_queue import Bits, Store
from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, latch, literals
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.reference_logic import Walk
from dkproof.proofs.rtl.model.claims.scoreboard import SymbolicScoreboard, piece_size, pieces_of
from dkproof.proofs.rtl.model.manifest.wires import Wires

MOST_WORDS_OWED = 63
"""With no code, a longer backlog counts as this."""


class Passage(NamedTuple):
    """The way of the input words from the port to a cut inside the design."""

    scoreboard: SymbolicScoreboard
    side_conditions: Sequence[Signal]
    """If none of these can hold, each word passes the cut once, unchanged and in its turn."""
    stand_ins: dict[int, int]
    """Then each of these literals can be given its value by the other, which knows less."""
    gaps: dict[int, int]
    """The same, for the literal that says when a word is there."""


class Flags(NamedTuple):
    """What a link's queue knows of the error flag."""

    excused: Signal
    """It may be high."""
    awaited: Signal
    """It must come."""
    misplaced: Signal
    gone: Sequence[Signal]
    """Latches that are all set once the input is illegal, and no data is judged any more."""


@dataclass(frozen=True)
class Comparison:
    """Signals that mean something only until the first illegal word, wrong bit or overflow."""

    illegal: Signal
    """The frame so far, with the word on offer, cannot be legal."""
    lapsed: Signal
    """It is illegal, and what its legal words were owed has gone out, or has been flagged."""
    wrong: Signal
    """It means something until the frame has `lapsed`."""
    overflow: Signal
    owed: Signal
    """The code's own encoder or decoder would by now have sent more. It may err towards true."""
    word_owed: Signal
    """It would have sent a whole word of the port more. This too may err towards true."""
    advances: Signal
    """Something that the input accounts for is sent. It may err towards false."""
    whole: Signal
    """The frame's last word has been used, and after this cycle nothing is left to send."""
    buffered: Word = ()
    """The latches that hold bits, the oldest first."""
    side_conditions: Sequence[Signal] = ()
    """Wrong bits that `wrong` leaves out. The other signals are right if these never hold."""
    scoreboard: SymbolicScoreboard | None = None
    passage: Passage | None = None
    ended: Signal | None = None
    """Of a link: the end of a frame is owed."""
    flags: Flags | None = None


class Feeding:
    """A word enters the checker when it is taken, or earlier if the design sends from it."""

    def __init__(self, wires: Wires) -> None:
        self._wires, self._fed = wires, latch(wires.take.circuit)
        self.waiting = wires.offered & ~self._fed
        self.closed = wires.ended | self._fed & wires.last

    def feed(self, needed: Signal) -> Signal:
        take = self._wires.take
        now = self.waiting & (take | needed)
        self._fed.becomes((self._fed | now) & ~take)
        self.closes = self.closed | now & self._wires.last
        return now

    def owed(self, expected: Bits, walk: Walk, bits: int = 1) -> Signal:
        return expected.longer_than(walk.early.only_if(~self.closed), by=bits)


def lapses(wires: Wires, illegal: Signal, covered: Signal) -> Signal:
    """`covered`: the legal words are still owed something, and no less than is sent now."""
    return (illegal & (~covered | wires.raised)).ever(since=wires.restart)


def _covers(expected: Bits, early: Bits, sent: Bits) -> Signal:
    return expected.longer_than(early) & ~(early + sent).longer_than(expected)


def walk_for(wires: Wires, reference: Reference) -> Walk:
    """A walk that reads the input port's words."""
    width = len(reference.symbols[0]) if reference.symbols else piece_size(wires.word)
    return Walk(wires.word.circuit, reference, width)


def buffer_output(wires: Wires, reference: Reference, capacity: int) -> Comparison:
    """The reference reads each word at once, and its output waits for the design."""
    feeding, walk, sent = Feeding(wires), walk_for(wires, reference), wires.sent
    store = Store(sent.circuit, capacity, reference.opening, reference.sends_symbols)
    fed = feeding.feed(needed=sent.longer_than(store.bits))
    output = walk.read(wires.word, wires.last)
    illegal = (feeding.waiting & walk.rejects).ever(since=wires.restart)
    lapsed = lapses(wires, illegal, _covers(store.bits, walk.early, sent))
    clear, fed = lapsed | wires.restart, fed & ~illegal
    walk.keep(fed, clear)
    expected = store.bits + output.only_if(fed)
    left = expected.dropped(sent.present)
    return Comparison(
        illegal=illegal,
        lapsed=lapsed,
        wrong=~sent.begins(expected),
        overflow=store.keep(left, clear),
        owed=feeding.owed(store.bits, walk),
        word_owed=feeding.owed(store.bits, walk, len(sent)),
        advances=sent.reaches(0),
        whole=feeding.closes & ~left.reaches(0),
        buffered=store.bits.ones,
    )


def buffer_input(wires: Wires, reference: Reference, capacity: int, checked: bool) -> Comparison:
    """The input waits, and the reference reads just enough to stay a bit ahead of the design."""
    circuit, sent = wires.sent.circuit, wires.sent
    assert not reference.symbols, "this buffer reads one bit at a time"
    feeding, walk = Feeding(wires), Walk(circuit, reference)
    unread = Store(circuit, capacity)
    unsent = Store(circuit, reference.longest_output, reference.opening, reference.sends_symbols)
    old, expected = unread.bits, unsent.bits
    illegal = illegal_input(wires, reference) if checked else constant(circuit, False)
    backlog = old + wires.word.only_if(feeding.waiting & ~illegal)
    ends, one_more = (feeding.closed | wires.last) & ~illegal, Bits.literally(circuit, "0") + sent
    needed, read = constant(circuit, False), []
    for step in range(reference.steps_to_send(len(sent) + 1, limit=len(backlog))):
        in_hand = old.reaches(step) | wires.take | needed
        wanted = sent.longer_than(expected) | one_more.longer_than(expected) & in_hand
        reads = backlog.reaches(step) & wanted
        needed |= reads & ~old.reaches(step)
        output = walk.step(backlog.bit(step), ends & ~backlog.reaches(step + 1), reads)
        expected += output if checked else output.only_if(~walk.rejects)
        expected = expected.cut(len(sent) + reference.longest_output)
        read.append(reads)
    rest = old.unless(feeding.feed(needed), backlog).dropped(literals(read))
    if checked:
        early = walk.text(lambda state: "0" * reference.states[state].early)
        lapsed = lapses(wires, illegal, _covers(expected, early, sent) | rest.reaches(0))
        clear = lapsed | wires.restart
    else:
        # It reads one bit ahead, so what it has when it rejects is gone after this cycle.
        before = walk.rejects.earlier(since=wires.restart)
        illegal = walk.rejects | before
        lapsed = before | walk.rejects & (sent.longer_than(expected) | wires.raised)
        clear = illegal | wires.restart
    walk.keep(constant(circuit, True), clear)
    left = expected.dropped(sent.present)
    return Comparison(
        illegal=illegal,
        lapsed=lapsed,
        wrong=~sent.begins(expected),
        overflow=unread.keep(rest, clear) | unsent.keep(left, clear),
        owed=feeding.owed(unsent.bits, walk) | old.reaches(0),
        word_owed=feeding.owed(unsent.bits, walk, len(sent)) | old.reaches(0),
        advances=sent.reaches(0),
        whole=feeding.closes & ~left.reaches(0) & ~rest.reaches(0),
        buffered=[*unsent.bits.ones, *old.ones],
    )


def no_buffer(wires: Wires, reference: Reference | None) -> Comparison:
    """Enough for the claims that can do without knowing what is owed."""
    never = constant(wires.sent.circuit, False)
    illegal = illegal_input(wires, reference) if reference else never
    advances = wires.sent.reaches(0) & (reference is not None)
    return Comparison(illegal, illegal, never, never, ~never, ~never, advances, never)


def no_code(wires: Wires, acceptor: Reference | None, answer: int, framed: bool) -> Comparison:
    """Output is owed while input remains, and each word that is taken is owed `answer` bits."""
    circuit, sent = wires.sent.circuit, wires.sent
    never = word_owed = unsent = constant(circuit, False)
    illegal = illegal_input(wires, acceptor) if acceptor else never
    if answer:
        unit = gcd(answer, piece_size(sent))
        each, most = answer // unit, answer // unit * MOST_WORDS_OWED
        debt, count = Number.register(circuit, most), Number(circuit, pieces_of(sent, unit).number)
        fed = Feeding(wires).feed(needed=debt < count)
        total = debt + Number(circuit, [fed.literal * bit for bit in words.constant(each)])
        left = (total - count).unless(total < count, 0)
        debt.becomes(left.unless(left > most, most).unless(illegal | wires.restart, 0))
        # A frame's words may wait to learn which of them is the last.
        word_owed, unsent = (debt > 0) & (wires.ended | (not framed)), left > 0
    whole = (wires.ended | wires.last) & ~unsent
    return Comparison(illegal, illegal, never, never, wires.more, word_owed, sent.reaches(0), whole)


def illegal_input(wires: Wires, reference: Reference) -> Signal:
    """One illegal word makes the rest of its frame illegal."""
    if not reference.can_reject:
        return constant(wires.word.circuit, False)
    walk = walk_for(wires, reference)
    walk.read(wires.word, wires.last)
    illegal = (wires.offered & walk.rejects).ever(since=wires.restart)
    walk.keep(wires.take, illegal | wires.restart)
    return illegal
