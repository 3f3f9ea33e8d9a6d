"""The claims as a circuit around the harness: each alarm is a literal that must never be true."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from dkproof.proofs.rtl.kernel.claims import skew
from dkproof.proofs.rtl.kernel.claims.goals import Alarm
from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.logic import words
from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.spec.constraint import View


class Buffer(Enum):
    NONE = auto()
    OUTPUT = auto()
    INPUT = auto()
    UNCHECKED_INPUT = auto()
    """Input counts as legal until the reference reads it, which asks more than the claims do."""


@dataclass(frozen=True)
class Sizes:
    """Guesses that make the checker finite. One that is too small raises an alarm of its own."""

    buffer: Buffer
    capacity: int
    waits: Mapping[Alarm, int]
    """At most the patience each. A smaller bound is a stronger claim, and quicker to prove."""


class Checker:
    def __init__(self, harness: Harness, reference: Reference | None, sizes: Sizes) -> None:
        self.circuit = circuit = harness.circuit.fork()
        seen = _compare(circuit, harness, reference, sizes)
        legal, more, silent = seen.illegal ^ 1, harness.offered, harness.sent[0] ^ 1
        counts = circuit.all(legal, harness.over ^ 1, harness.closing ^ 1)
        lost = circuit.flag(circuit.both(seen.overflow, counts))
        wrong = circuit.all(circuit.either(seen.wrong, harness.overcounts), legal, lost ^ 1)
        # After a wrong bit or the frame's end, the reference no longer says what is owed.
        tracking = circuit.all(legal, circuit.flag(wrong) ^ 1, harness.over ^ 1)
        owed = circuit.choose(tracking, circuit.either(seen.owed, lost), more)
        cut_short = circuit.choose(harness.closing, seen.whole ^ 1, seen.owed)
        unfinished = harness.closing ^ 1 if harness.manifest.has_until else owed
        flagged = circuit.flag(circuit.both(harness.error, seen.illegal), clear=harness.restart)
        unflagged = circuit.all(seen.illegal, harness.error ^ 1, flagged ^ 1)
        # A frame must end, so its error may wait for that.
        reads_on = harness.take if harness.manifest.framed else FALSE
        self.alarms = {
            Alarm.BAD_RUN: circuit.either(_bad_run(circuit, harness), harness.overcounts),
            Alarm.WRONG_BIT: wrong,
            Alarm.NO_TAKE: circuit.all(legal, more, harness.take ^ 1),
            Alarm.NO_SEND: circuit.all(legal, owed, silent),
            Alarm.EARLY_END: circuit.all(tracking, wrong ^ 1, lost ^ 1, harness.until, cut_short),
            Alarm.NO_END: circuit.all(tracking, harness.ended, unfinished, silent),
            Alarm.FALSE_ERROR: circuit.both(legal, harness.error),
            Alarm.NO_ERROR: circuit.both(unflagged, reads_on ^ 1),
            Alarm.MISSED_ERROR: circuit.both(unflagged, harness.restart),
            Alarm.BIT_SENT: circuit.both(legal, harness.sent[0]),
            Alarm.FRAME_TAKEN: circuit.all(legal, harness.take, harness.last),
        }
        self.timers = []
        for alarm, bound in sizes.waits.items():
            waiting = circuit.both(harness.unstalled, self.alarms[alarm])
            self.timers.append(waited := words.counter(circuit, bound, clear=waiting ^ 1))
            expired = words.equal(circuit, waited, words.constant(bound))
            self.alarms[alarm] = circuit.both(waiting, expired)
        self.overflow = circuit.all(seen.overflow, counts, tracking, wrong ^ 1)
        self.settled = _settled(circuit, harness, seen.illegal, wrong)
        self.data = [
            *(harness.fresh_last, harness.held_last, *seen.buffered),
            *(*harness.held_word, *harness.fresh_word),
        ]
        """The inputs and latches that may carry input, in the order in which a design reads it."""


def _settled(circuit: Circuit, harness: Harness, illegal: int, wrong: int) -> dict[str, int]:
    """For some goals, a literal after which none of their alarms can go off any more."""
    if harness.manifest.repeats:
        return {"ending": wrong}
    closed = circuit.either(harness.closing, harness.over)
    return {
        "runs": closed,
        "match": circuit.either(illegal, closed),
        "progress": illegal,
        "ending": circuit.some([illegal, closed, wrong]),
        "rejects": circuit.both(illegal, harness.error),
    }


def _compare(
    circuit: Circuit, harness: Harness, reference: Reference | None, sizes: Sizes
) -> skew.Comparison:
    if reference is None or sizes.buffer is Buffer.NONE:
        return skew.no_buffer(circuit, harness, reference)
    if sizes.buffer is Buffer.OUTPUT:
        return skew.buffer_output(circuit, harness, reference, sizes.capacity)
    checked = sizes.buffer is Buffer.INPUT
    return skew.buffer_input(circuit, harness, reference, sizes.capacity, checked)


def _bad_run(circuit: Circuit, harness: Harness) -> int:
    constraint = harness.manifest.constraint
    d, k = constraint.d, constraint.k
    top = words.constant(d if k is None else k)
    latches = [
        *words.register(circuit, d if k is None else k),
        *(circuit.latch() for _ in range(3)),
    ]
    *run, seen_one, level, has_level = latches
    bad = FALSE
    for sent, bit in zip(harness.sent, harness.bits, strict=True):
        counts, viewed = sent, bit ^ (constraint.view is View.ONES)
        if constraint.view is View.LEVELS:
            counts, viewed = circuit.both(sent, has_level), circuit.differ(bit, level)
            level, has_level = circuit.choose(sent, bit, level), circuit.either(sent, has_level)
        one, zero = circuit.both(counts, viewed), circuit.both(counts, viewed ^ 1)
        full = words.equal(circuit, run, top)
        too_short = circuit.all(one, seen_one, words.less(circuit, run, words.constant(d)))
        too_long = circuit.all(zero, full, FALSE if k is None else TRUE)
        bad = circuit.some([bad, too_short, too_long])
        grown = words.choose(
            circuit, circuit.both(zero, full ^ 1), words.successor(circuit, run), run
        )
        run = [circuit.both(place, one ^ 1) for place in grown]
        seen_one = circuit.either(seen_one, one)
    words.drive(circuit, latches, [*run, seen_one, level, has_level], clear=harness.restart)
    return bad
