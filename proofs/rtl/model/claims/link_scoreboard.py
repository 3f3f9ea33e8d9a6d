"""The comparison for a link: what is given waits in a queue until the design has returned it."""

from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, latch, literals, some
from dkproof.proofs.rtl.model.claims.link import Faults
from dkproof.proofs.rtl.model.claims.skew import Comparison, Flags
from dkproof.proofs.rtl.model.claims.slots import Queue, Slot, only_if
from dkproof.proofs.rtl.model.claims.stages import SentSums
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Wires

MOST_UNFLAGGED = 7
"""A longer row of illegal words that wait for their flags counts as this."""


def compare_link(wires: Wires, system: System, capacity: int) -> Comparison:
    link, requirements, interface = system.link, system.requirements, system.harness.interface
    assert link
    circuit, framing, decoding = wires.take.circuit, requirements.framing, requirements.decoding
    never, tied = constant(circuit, False), interface.output.error_with_word
    given, returned = (
        [one.mapped(lambda x: Signal(circuit, x)) for one in row]
        for row in (link.given, link.returned)
    )
    faults = Faults(*(Signal(circuit, x) for x in link.faults))
    faulty = faults.garbled | faults.wrong_sum | faults.too_short
    # A receiver's frames are watched one by one. An encoder's are all in one queue.
    restart, has_gaps = wires.restart & decoding, framing.recovers and not tied
    stops = faulty & (decoding and not framing.recovers)
    illegal = stops | (was_illegal := stops.earlier(since=restart))

    depth, lead = -(-capacity // link.unit) + 1, None
    queue, fed = Queue(given, depth), latch(circuit)
    needed = queue.is_shorter_than(returned) | queue[0].wild & returned[0].there & has_gaps
    feeds = ~fed & (wires.take | needed | ~wires.offered)
    fed.becomes((fed | feeds) & wires.offered & ~wires.take)
    spent = (stops & feeds).earlier(since=restart)
    for one in given:
        queue.push(only_if(feeds & ~spent, one))
    if requirements.reference:
        # Either design may be the quicker.
        lead = Queue(returned, depth)
        for one in returned:
            lead.push(one)
        steps = range(max(len(given), len(returned)))
        returned = [only_if(queue[at].there, lead[at]) for at in steps]
        for one in returned:
            lead.pop(one.there)

    wrong = early = misflagged = advances = starved = never
    sums = SentSums(framing, link.unit, never) if framing.sums and not decoding else None
    for one in returned:
        skipped = never
        if has_gaps:
            # If the design passes on the symbol that ends a gap, it may send anything before it.
            resumes = _alike(one, queue[1]) | (not requirements.returns_recovery)
            queue.pop(one.there & queue[0].wild & resumes)
            skipped = queue[0].wild & requirements.returns_recovery
        head = queue[0]
        if sums:
            skipped = sums.takes(one, past_data=head.end)
        judged = one.there & ~skipped
        starved |= judged & ~head.there
        judged &= ~(starved & illegal)
        premature = judged & one.end & ~head.end & interface.has_until & (lead is None)
        is_free = (head.wild | one.wild) & head.there & ~head.end & ~one.end
        wrong |= judged & ~premature & ~is_free & ~_alike(one, head)
        early |= premature
        misflagged |= judged & (one.flag ^ head.flag) & (head.flag | ~head.wild) & tied
        advances |= judged | skipped & one.there & (not has_gaps)
        queue.pop(judged)

    if sums:
        sums.keep()
        wrong |= sums.wrong

    by_lane = interface.output.lane_errors is not None
    blind = not requirements.judges_past_errors(interface) and not tied
    gone = (illegal & (starved | wires.raised | blind)).earlier(since=restart)
    lapsed = gone | illegal & (
        wires.raised & (not by_lane) | (not requirements.judges_past_errors(interface))
    )
    overflow = queue.keep(gone | restart) | (lead.keep(never) if lead else never) | faults.behind

    stored, word = queue.stored, -(-system.word_data // link.unit)
    in_gap = some(circuit, (cell.wild for cell in stored))
    ended = some(circuit, (cell.end for cell in stored))
    due = [cell.there & ~(cell.wild & has_gaps) for cell in stored[link.held_back :]]
    unaligned = ~advances.earlier() & bool(framing.align)
    awaited = (faults.blamed & ~was_illegal).ever(since=restart)
    excused = in_gap | unaligned | some(circuit, (one.wild for one in given))
    if framing.recovers:
        waiting = Number.register(circuit, MOST_UNFLAGGED)
        count = waiting.stepped(up=faults.blamed & feeds & (waiting < MOST_UNFLAGGED))
        waiting.becomes(count.stepped(down=wires.raised & (count > 0)).unless(never | tied, 0))
        awaited = (count > 0) & ~wires.raised & (interface.output.error is not None and not tied)
        excused |= count > 0
    return Comparison(
        illegal=illegal,
        lapsed=lapsed,
        wrong=wrong | faulty & (not decoding),
        overflow=overflow,
        owed=ended | some(circuit, due),
        word_owed=ended | some(circuit, due[word - 1 :]) & ~(in_gap & (has_gaps and word > 1)),
        advances=advances,
        whole=~early,
        buffered=[x for cell in stored for x in literals(cell.bits)],
        ended=ended,
        flags=Flags(excused, awaited, misflagged & ~gone & ~unaligned, [was_illegal, gone]),
    )


def _alike(a: Slot[Signal], b: Slot[Signal]) -> Signal:
    pairs = zip(
        [a.there, a.control, a.end, *a.bits], [b.there, b.control, b.end, *b.bits], strict=True
    )
    return ~some(a.there.circuit, (x ^ y for x, y in pairs))
