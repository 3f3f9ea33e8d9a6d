"""The claims again, on the plain bits of one run. Nothing is refuted until this agrees."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS, Alarm
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.replay.books import Books, ExpectedInput, ExpectedOutput

Facts = dict[Alarm, object]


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
    def __init__(self, system: System) -> None:
        self._system, self._interface = system, system.harness.interface
        self._requirements = requirements = system.requirements
        self._rules = [r for r in requirements.rules if not requirements.depends_on_symbols(r)]
        self.cycles: list[Cycle] = []
        self.events: dict[str, Event] = {}
        """The first for each goal."""
        self.waits, self.extremes = dict.fromkeys(WAITS, 0), Extremes()
        self.state = 0
        """A decoder's acceptor, after the words that were taken of the frame at the port."""
        self.stray_end: int | None = None
        """The first cycle in which out.until rose and ended nothing."""
        self._astray, self._dropped, self._silence = False, False, 0
        self._begin_frame()

    def _begin_frame(self) -> None:
        system, self.books = self._system, Books()
        if system.reader:
            self.books = ExpectedInput(system.reader, system.word_data)
        elif system.reference:
            self.books = ExpectedOutput(system.reference, len(system.harness.wires.sent))
        self._monitors = {rule: rule.start for rule in self._rules}
        self._flagged = self._excused = self._blamed = False
        self._unanswered = 0

    def observe(self, cycle: Cycle) -> None:
        books = self.books
        books.enter(cycle)
        self._follow_port(cycle)
        self._flagged |= books.illegal and bool(
            cycle.error and (cycle.sent or not self._interface.output.error_with_word)
        )
        legal = not books.illegal
        wrong = legal and bool(books.wrong or cycle.overcounts)
        tracking = legal and not (self._astray or cycle.over)
        unstalled = bool(cycle.running and cycle.supplied and cycle.out_ready)
        facts = {
            Alarm.WRONG_BIT: wrong,
            **self._of_rules(cycle),
            **self._of_flow(cycle, tracking, wrong, unstalled),
            Alarm.STRAY_END: self._shows_stray_end(cycle, tracking),
            **self._of_errors(cycle, unstalled),
            Alarm.BIT_SENT: legal and cycle.sent,
            Alarm.FRAME_TAKEN: legal and cycle.take and cycle.last,
        }
        for alarm in WAITS:
            self.waits[alarm] = self.waits[alarm] + 1 if facts[alarm] else 0
            facts[alarm] = self.waits[alarm] > self._requirements.patience
        for alarm, holds in facts.items():
            if holds:
                self.events.setdefault(alarm.goal, Event(alarm, len(self.cycles)))
        self._astray |= wrong
        self._measure(tracking and not wrong, unstalled)
        self.cycles.append(cycle)
        if cycle.restart:
            self._begin_frame()

    def _of_rules(self, cycle: Cycle) -> Facts:
        facts: Facts = {}
        for rule, state in self._monitors.items() if cycle.sent else ():
            after = rule.read(state, cycle.sent)
            self._monitors[rule] = after or rule.start
            if after is None or cycle.overcounts:
                facts[OF_RULES[rule.claim]] = True
        return facts

    def _of_flow(self, cycle: Cycle, tracking: bool, wrong: bool, unstalled: bool) -> Facts:
        books, interface = self.books, self._interface
        legal, idle = not books.illegal, not books.advances
        supposed = legal and cycle.more and not self._requirements.framing.has_choice
        owed = books.owed if tracking else supposed
        owed = owed and self._requirements.owes_output
        word_owed = tracking and books.word_owed and interface.input.valid is not None
        frames_end = self._requirements.frames_end and not cycle.over
        untaken = cycle.more and not cycle.take
        recovering = books.illegal and interface.must_recover
        cut_short = not books.whole if cycle.closing else books.owed
        unfinished = not cycle.closing if interface.has_until else owed
        open_frame = (tracking and unfinished and idle) or (
            recovering and not (cycle.closing or cycle.over)
        )
        unended = cycle.ended and not (cycle.closing or cycle.over or cycle.port_marked)
        stuck = ((legal or recovering) and untaken) or (
            (tracking or recovering) and unended and interface.has_until
        )
        unanswered = (
            interface.output.error_with_word and self._awaits_flag(cycle) and not self._blamed
        )
        due = word_owed or (cycle.supplied and (owed or stuck or unanswered))
        before = self.cycles[-1] if self.cycles else None
        stalled = before and before.port_valid and not before.out_ready
        changed = before and (
            not cycle.port_valid
            or cycle.shown != before.shown
            or (cycle.port_marked, cycle.port_flagged) != (before.port_marked, before.port_flagged)
        )
        return {
            Alarm.NO_TAKE: unstalled and untaken and (legal or recovering),
            Alarm.NO_SEND: unstalled and owed and idle,
            Alarm.NO_DRAIN: cycle.running and cycle.out_ready and word_owed and idle,
            Alarm.NO_CLOSE: unstalled
            and cycle.ended
            and legal
            and not cycle.closing
            and frames_end,
            Alarm.EARLY_END: tracking and not wrong and cycle.until and cut_short,
            Alarm.NO_END: unstalled and cycle.ended and open_frame,
            Alarm.UNSTABLE: stalled and changed and (interface.input.repeats or not cycle.over),
            Alarm.NO_VALID: cycle.running and due and not (cycle.out_ready or cycle.port_valid),
        }

    def _shows_stray_end(self, cycle: Cycle, tracking: bool) -> bool:
        if not self._interface.shows_pulses or len(self.cycles) <= self._interface.reset_cycles:
            return False
        before = self.cycles[-1]
        if self.stray_end is None:
            if tracking and cycle.until and not (before.port_until or cycle.closing):
                self.stray_end = len(self.cycles)
            return False
        calm = all(c.enabled and c.out_ready and not c.port_offered for c in (before, cycle))
        return bool(calm and before.port_until and not (cycle.port_until or cycle.port_valid))

    def _of_errors(self, cycle: Cycle, unstalled: bool) -> Facts:
        illegal = self.books.illegal
        output = self._interface.output
        excused = illegal or (self._excused and not output.error_in_order)
        unflagged = illegal and not self._flagged
        self._unanswered += cycle.take and not (illegal or self._dropped)
        judged = bool(cycle.sent) and output.error_with_word and not self._blamed
        culprit = judged and illegal and self._unanswered < 1
        self._unanswered -= bool(cycle.sent)
        self._blamed |= culprit
        return {
            Alarm.FALSE_ERROR: cycle.oldest and cycle.error and not excused,
            Alarm.NO_ERROR: unstalled and self._awaits_flag(cycle),
            Alarm.MISSED_ERROR: unflagged and cycle.restart,
            Alarm.MISPLACED_ERROR: judged and cycle.error != culprit,
        }

    def _awaits_flag(self, cycle: Cycle) -> bool:
        reads_on = cycle.take and self._interface.framed
        return self.books.illegal and not (self._flagged or reads_on)

    def _follow_port(self, cycle: Cycle) -> None:
        if (reference := self._system.acceptor) and cycle.port_offered:
            rows = reference.read(self.state, cycle.word, bool(cycle.port_last))
            self._excused |= rows is None and bool(cycle.active)
            self.books.illegal |= rows is None and bool(cycle.offered)
            adds_words = self._requirements.framing.adds_words
            self._dropped = adds_words and not any(row.output for row in rows or ())
            if cycle.port_take:
                self.state = rows[-1].target if rows else 0

    def _measure(self, tracking: bool, unstalled: bool) -> None:
        most, books = self.extremes, self.books
        self._silence = self._silence + 1 if tracking and unstalled and not books.advances else 0
        most.silence = max(most.silence, self._silence)
        for alarm, wait in self.waits.items():
            if wait > most.waits[alarm]:
                most.waits[alarm] = wait
        if tracking:
            most.output_lag = max(most.output_lag, books.output_lag)
            most.input_lag = max(most.input_lag, books.input_lag)
