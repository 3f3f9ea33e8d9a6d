"""Ways to line the reference up with a design that lags behind it.

Both buffers decide the same thing. A proof is quick when the buffer holds what the design holds:
output bits if it converts a word at once, and input bits if it shifts a word through.
"""

from dataclasses import dataclass
from functools import partial, reduce

from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.claims.reference_logic import Walk
from dkproof.proofs.rtl.kernel.logic import bit_queue as queue
from dkproof.proofs.rtl.kernel.logic import words
from dkproof.proofs.rtl.kernel.logic.bit_queue import Bits, Store
from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.kernel.manifest.harness import Harness


@dataclass(frozen=True)
class Comparison:
    """Literals that mean something only until the first illegal word, wrong bit or overflow."""

    illegal: int
    """The frame so far, with the word on offer, cannot be legal."""
    wrong: int
    overflow: int
    owed: int
    """The code's own encoder or decoder would by now have sent more. It may err towards true."""
    whole: int
    """The frame's last word has been used, and after this cycle nothing is left to send."""
    buffered: Word = ()
    """The latches that hold bits, the oldest first."""


class _Feeding:
    """A word enters the reference when it is taken, or earlier if the design sends from it."""

    def __init__(self, circuit: Circuit, harness: Harness) -> None:
        self._circuit, self._harness, self._fed = circuit, harness, circuit.latch()
        self.waiting = circuit.both(harness.offered, self._fed ^ 1)
        self.closed = circuit.either(harness.ended, circuit.both(self._fed, harness.last))

    def feed(self, needed: int) -> int:
        circuit, take = self._circuit, self._harness.take
        now = circuit.both(self.waiting, circuit.either(take, needed))
        circuit.drive(self._fed, circuit.both(circuit.either(self._fed, now), take ^ 1))
        self.closes = circuit.either(self.closed, circuit.both(now, self._harness.last))
        return now

    def owed(self, expected: Bits, walk: Walk) -> int:
        early = [self._circuit.both(bit, self.closed ^ 1) for bit in walk.early]
        return queue.longer(self._circuit, expected.present, early)


def _wrong(circuit: Circuit, harness: Harness, expected: Bits) -> int:
    present, ones = (words.resized(part, len(harness.bits)) for part in expected)
    return circuit.some(
        circuit.both(sent, circuit.either(there ^ 1, circuit.differ(bit, one)))
        for sent, bit, there, one in zip(harness.sent, harness.bits, present, ones, strict=True)
    )


def buffer_output(
    circuit: Circuit, harness: Harness, reference: Reference, capacity: int
) -> Comparison:
    """The reference reads each word at once, and its output waits for the design."""
    feeding, walk = _Feeding(circuit, harness), Walk(circuit, reference)
    store = Store(circuit, capacity, reference.opening)
    fed = feeding.feed(needed=queue.longer(circuit, harness.sent, store.bits.present))
    output = reduce(partial(queue.joined, circuit), walk.read(harness.word, harness.last))
    illegal = _sticky(circuit, harness, circuit.both(feeding.waiting, walk.rejects))
    clear = circuit.either(illegal, harness.restart)
    walk.keep(fed, clear)
    expected = queue.joined(circuit, store.bits, queue.only_if(circuit, fed, output))
    left = queue.dropped(circuit, expected, harness.sent)
    return Comparison(
        illegal=illegal,
        wrong=_wrong(circuit, harness, expected),
        overflow=store.keep(left, clear),
        owed=feeding.owed(store.bits, walk),
        whole=circuit.both(feeding.closes, left.reaches(0) ^ 1),
        buffered=store.bits.ones,
    )


def buffer_input(
    circuit: Circuit, harness: Harness, reference: Reference, capacity: int, checked: bool
) -> Comparison:
    """The input waits, and the reference reads just enough to stay a bit ahead of the design."""
    feeding, walk = _Feeding(circuit, harness), Walk(circuit, reference)
    unread, unsent = (
        Store(circuit, capacity),
        Store(circuit, reference.longest_output, reference.opening),
    )
    word = queue.only_if(circuit, feeding.waiting, Bits([TRUE] * len(harness.word), harness.word))
    backlog, expected = queue.joined(circuit, unread.bits, word), unsent.bits
    ends = circuit.either(feeding.closed, harness.last)
    old, needed, read = unread.bits, FALSE, []
    steps = reference.steps_to_send(len(harness.sent) + 1, limit=len(backlog.present))
    for step in range(steps):
        short = queue.longer(circuit, harness.sent, expected.present)
        no_spare = queue.longer(circuit, [TRUE, *harness.sent], expected.present)
        in_hand = circuit.either(old.reaches(step), harness.take)
        wanted = circuit.either(short, circuit.both(no_spare, circuit.either(in_hand, needed)))
        reads = circuit.both(backlog.reaches(step), wanted)
        needed = circuit.either(needed, circuit.both(reads, old.reaches(step) ^ 1))
        final = circuit.both(ends, backlog.reaches(step + 1) ^ 1)
        output = walk.step(backlog.ones[step], final, reads)
        expected = queue.joined(circuit, expected, output)
        expected = expected.cut(len(harness.sent) + reference.longest_output)
        read.append(reads)
    illegal = (
        _illegal(circuit, harness, reference)
        if checked
        else _sticky(circuit, harness, walk.rejects)
    )
    clear = circuit.either(illegal, harness.restart)
    walk.keep(TRUE, clear)
    fed = feeding.feed(needed)
    rest = queue.dropped(circuit, queue.choose(circuit, fed, backlog, old), read)
    left = queue.dropped(circuit, expected, harness.sent)
    overflows = [unread.keep(rest, clear), unsent.keep(left, clear)]
    return Comparison(
        illegal=illegal,
        wrong=_wrong(circuit, harness, expected),
        overflow=circuit.some(overflows),
        owed=circuit.either(feeding.owed(unsent.bits, walk), old.reaches(0)),
        whole=circuit.all(feeding.closes, left.reaches(0) ^ 1, rest.reaches(0) ^ 1),
        buffered=[*unsent.bits.ones, *old.ones],
    )


def no_buffer(circuit: Circuit, harness: Harness, reference: Reference | None) -> Comparison:
    """Enough for the claims that can do without knowing what is owed."""
    owed = TRUE if reference else harness.offered
    return Comparison(_illegal(circuit, harness, reference), FALSE, FALSE, owed, FALSE)


def _illegal(circuit: Circuit, harness: Harness, reference: Reference | None) -> int:
    if reference is None or not harness.manifest.decoding:
        return FALSE
    walk = Walk(circuit, reference)
    walk.read(harness.word, harness.last)
    illegal = _sticky(circuit, harness, circuit.both(harness.offered, walk.rejects))
    walk.keep(harness.take, circuit.either(illegal, harness.restart))
    return illegal


def _sticky(circuit: Circuit, harness: Harness, rejects: int) -> int:
    """One illegal word makes the rest of its frame illegal."""
    return circuit.either(rejects, circuit.flag(rejects, clear=harness.restart))
