"""What a link owes, kept on plain slots. The stages that read the line are simulated as gates."""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from dkproof.proofs.rtl.model.claims.link import Faults
from dkproof.proofs.rtl.model.claims.link_scoreboard import MOST_UNFLAGGED
from dkproof.proofs.rtl.model.claims.slots import Slot
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.replay.scoreboard import Scoreboard


class LinkCycle(NamedTuple):
    """Only the slots that are there."""

    given: Sequence[Slot[int]]
    returned: Sequence[Slot[int]]
    faults: Faults[int]


class ExpectedSlots(Scoreboard):
    excused = awaited = misflagged = False

    def __init__(self, system: System) -> None:
        super().__init__()
        assert system.link
        self._link, self._requirements = system.link, system.requirements
        self._interface, self._framing = system.harness.interface, system.requirements.framing
        self._word = -(-system.word_data // system.link.unit)
        self._tied = self._interface.output.error_with_word
        self._has_gaps = self._framing.recovers and not self._tied
        self.queue, self._lead = deque[Slot[int]](), deque[Slot[int]]()
        self.matched: list[Slot[int]] = []
        """What has been given back, up to the first slot that is wrong."""
        self.mismatch: tuple[Slot[int], Slot[int] | None] | None = None
        """That slot, and the one that was due."""
        self.fault = ""
        """What is wrong with an encoder's padding or CRC."""
        self._body, self._tail = list[int](), list[int]()
        self._spent = self._gone = self._blind = False
        self._unflagged = self._wild = self._ends = 0
        self._past_errors = system.requirements.judges_past_errors(self._interface)

    def read(self, cycle: Cycle, now: LinkCycle) -> None:
        queue, faults, decoding = self.queue, now.faults, self._requirements.decoding
        self._blind |= bool(faults.behind)
        faulty = bool(faults.garbled or faults.wrong_sum or faults.too_short)
        stops = faulty and decoding and not self._framing.recovers
        self.awaited |= bool(faults.blamed) and not self.illegal
        self.illegal |= stops

        # The queue of a design that hangs grows long, so it is never read in full.
        held = self._link.held_back
        front = islice(queue, held, held + 2 * self._word)
        due = [one for one in front if not (one.wild and self._has_gaps)]
        in_gap, self.ended = self._wild > 0, self._ends > 0
        self.owed = self.ended or bool(due)
        whole_word = len(due) >= self._word and not (in_gap and self._has_gaps and self._word > 1)
        self.word_owed = self.ended or whole_word
        unaligned = bool(self._framing.align) and not self.matched
        self.excused = in_gap or unaligned or any(one.wild for one in now.given)

        at_gap = self._has_gaps and queue and queue[0].wild and now.returned
        needed = len(now.returned) > len(queue) or at_gap
        feeds = not self._fed and bool(cycle.take or needed or not cycle.offered)
        self._fed = (self._fed or feeds) and bool(cycle.offered) and not cycle.take
        for one in now.given if feeds and not self._spent else ():
            queue.append(one)
            self._wild, self._ends = self._wild + one.wild, self._ends + one.end
        self._spent |= stops and feeds
        starved = self._compare(now.returned)
        self.wrong = (self.wrong or (faulty and not decoding)) and not self._blind
        self.misflagged &= not (self._gone or unaligned)

        by_lane = self._interface.output.lane_errors is not None
        excuses = (cycle.raised and not by_lane) or not self._past_errors
        self.lapsed = self._gone or (self.illegal and bool(excuses))
        self._gone |= self.illegal and bool(starved or cycle.raised)
        if self._framing.recovers:
            count = min(self._unflagged + (faults.blamed and feeds), MOST_UNFLAGGED)
            self._unflagged = 0 if self._tied else max(0, count - cycle.raised)
            self.awaited = bool(count and self._interface.output.error) and not (
                cycle.raised or self._tied
            )
            self.excused |= count > 0
        self.output_lag = self.input_lag = max(len(queue), len(self._lead)) * self._link.unit

    def _is_sum(self, one: Slot[int], head: Slot[int] | None) -> bool:
        """Whether an encoder's slot is header, padding or CRC. It notes any fault in them."""
        framing, past_data = self._framing, bool(head and head.end)
        (header,), crc = framing.summed_header_bits, framing.crc
        is_sum = not one.end and (len(self._body) < header or past_data)
        in_tail = past_data and len(self._body) >= header
        (self._tail if in_tail else self._body).extend(() if one.end else one.bits)
        if past_data:
            padding = [0] * (header + framing.pad - len(self._body))
            due = padding + (crc.sent(crc.step(crc.first, self._body + padding)) if crc else [])
            if any(self._tail[: len(padding)]):
                self.fault = "the frame's padding is not zeros"
            elif len(self._tail) > len(due):
                self.fault = "the frame goes on where it should end"
            elif one.end and self._tail != due:
                is_short = len(self._tail) < len(due)
                self.fault = "the frame is too short" if is_short else "the frame's CRC is wrong"
            self.wrong |= bool(self.fault)
        if one.end:
            self._body, self._tail = [], []
        return is_sum

    def _pop(self) -> None:
        one = self.queue.popleft()
        self._wild, self._ends = self._wild - one.wild, self._ends - one.end

    def _compare(self, returned: Sequence[Slot[int]]) -> bool:
        """True if a slot came when none was owed."""
        queue, requirements = self.queue, self._requirements
        self.wrong = self.advances = self.misflagged = False
        self.whole = True
        if requirements.reference:
            self._lead += returned
            returned = [self._lead.popleft() for _ in range(min(len(queue), len(self._lead)))]
        for one in returned:
            if self._has_gaps and queue and queue[0].wild:
                if requirements.returns_recovery and not (_holds(queue, 1, one)):
                    continue
                self._pop()
            if not queue and self.illegal:
                return True
            head, self.advances = queue[0] if queue else None, True
            if self._framing.sums and not requirements.decoding and self._is_sum(one, head):
                continue
            is_free = head and (head.wild or one.wild) and not (head.end or one.end)
            early = one.end and not (head and head.end) and self._interface.has_until
            if early and not requirements.reference:
                self.whole = False
            elif not (is_free or _holds(queue, 0, one)):
                self.wrong, self.mismatch = True, self.mismatch or (one, head)
            if head and self._tied and (head.flag or not head.wild) and one.flag != head.flag:
                self.misflagged = True
            self.matched += [one] * (self.mismatch is None)
            if queue:
                self._pop()
        return False


def _holds(queue: Sequence[Slot[int]], place: int, one: Slot[int]) -> bool:
    if place >= len(queue):
        return False
    due = queue[place]
    return (one.control, one.end, one.bits) == (due.control, due.end, due.bits)
