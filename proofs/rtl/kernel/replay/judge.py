"""The claims again, on the plain bits of one run. Nothing is refuted until this agrees."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.claims.goals import WAITS, Alarm
from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.spec.transducer import Row


class Cycle(NamedTuple):
    """What the harness shows in one cycle. Its attributes of the same names say what each means."""

    word: str
    sent: str
    last: int
    ended: int
    offered: int
    take: int
    overcounts: int
    until: int
    closing: int
    over: int
    restart: int
    error: int
    unstalled: int


class Event(NamedTuple):
    alarm: Alarm
    cycle: int
    """Counted from the very first cycle, reset included."""


@dataclass
class Extremes:
    """The largest figures of a run. They size the checker."""

    output_lag: int = 0
    input_lag: int = 0
    silence: int = 0
    waits: dict[Alarm, int] = field(default_factory=lambda: dict.fromkeys(WAITS, 0))


class Judge:
    def __init__(self, manifest: Manifest, reference: Reference | None) -> None:
        self._manifest, self._reference = manifest, reference
        self.cycles: list[Cycle] = []
        self.events: dict[str, Event] = {}
        """The first for each goal."""
        self.waits, self.extremes = dict.fromkeys(WAITS, 0), Extremes()
        self._fed = self._astray = False
        self._silence = 0
        self._begin_frame()

    def _begin_frame(self) -> None:
        self._pending = self._reference.opening if self._reference else ""
        self.state, self.illegal, self._flagged = 0, False, False
        self._tail, self._count = "", 0
        self._marks: deque[int] = deque()
        """For each input bit that no sent bit has needed yet, how many bits come before its own."""

    def observe(self, cycle: Cycle) -> None:
        closed = cycle.ended or (self._fed and cycle.last)
        owed = self._owed(bool(closed)) if self._reference else cycle.offered
        tracking = not (self._astray or cycle.over)
        self._feed(cycle)
        legal, silent = not self.illegal, not cycle.sent
        unexpected = self._reference and not self._pending.startswith(cycle.sent)
        wrong = legal and bool(unexpected or cycle.overcounts)
        self._pending = self._pending[len(cycle.sent) :]
        whole = (cycle.ended or (self._fed and cycle.last)) and not self._pending
        cut_short = not whole if cycle.closing else owed
        unfinished = not cycle.closing if self._manifest.has_until else owed
        self._flagged |= self.illegal and bool(cycle.error)
        unflagged = self.illegal and not self._flagged
        facts = {
            Alarm.BAD_RUN: self._breaks_constraint(cycle.sent) or cycle.overcounts,
            Alarm.WRONG_BIT: wrong,
            Alarm.NO_TAKE: legal and cycle.offered and not cycle.take,
            Alarm.NO_SEND: legal and silent and (owed if tracking else cycle.offered),
            Alarm.EARLY_END: legal and tracking and not wrong and cycle.until and cut_short,
            Alarm.NO_END: legal and tracking and cycle.ended and unfinished and silent,
            Alarm.FALSE_ERROR: legal and cycle.error,
            Alarm.NO_ERROR: unflagged and not (self._manifest.framed and cycle.take),
            Alarm.MISSED_ERROR: unflagged and cycle.restart,
            Alarm.BIT_SENT: legal and not silent,
            Alarm.FRAME_TAKEN: legal and cycle.take and cycle.last,
        }
        for alarm in WAITS:
            self.waits[alarm] = self.waits[alarm] + 1 if cycle.unstalled and facts[alarm] else 0
            facts[alarm] = self.waits[alarm] > self._manifest.patience
        for alarm, holds in facts.items():
            if holds:
                self.events.setdefault(alarm.goal, Event(alarm, len(self.cycles)))
        self._astray |= wrong
        self._fed &= not cycle.take
        self._measure(cycle, legal and tracking and not wrong)
        self.cycles.append(cycle)
        if cycle.restart:
            self._begin_frame()

    def _owed(self, closed: bool) -> bool:
        assert self._reference
        return len(self._pending) > (0 if closed else self._reference.states[self.state].early)

    def _feed(self, cycle: Cycle) -> None:
        if self._reference is None or self.illegal or self._fed or not cycle.offered:
            return
        rows = self._reference.read(self.state, cycle.word, bool(cycle.last))
        if rows is None:
            self.illegal = True
        elif cycle.take or len(cycle.sent) > len(self._pending):
            self._expect(rows)

    def _expect(self, rows: list[Row]) -> None:
        for row in rows:
            self._marks.append(self._count + len(self._pending))
            self._pending += row.output
        self.state, self._fed = rows[-1].target, True

    def _breaks_constraint(self, sent: str) -> bool:
        if not sent or "runs" in self.events:
            return False
        constraint = self._manifest.constraint
        line = self._tail + sent
        # No run that is still open and legal reaches back further, or matters if it does.
        self._tail = line[-(constraint.k or constraint.d) - 2 :]
        return not constraint.allows(line)

    def _measure(self, cycle: Cycle, tracking: bool) -> None:
        self._count += len(cycle.sent)
        while self._marks and self._marks[0] <= self._count:
            self._marks.popleft()
        most = self.extremes
        self._silence = self._silence + 1 if tracking and cycle.unstalled and not cycle.sent else 0
        most.silence = max(most.silence, self._silence)
        most.waits = {alarm: max(most.waits[alarm], self.waits[alarm]) for alarm in WAITS}
        if tracking:
            most.output_lag = max(most.output_lag, len(self._pending))
            most.input_lag = max(most.input_lag, len(self._marks))
