"""The claims again, on the plain bits of one run. Nothing is refuted until this agrees."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.replay.link_scoreboard import ExpectedSlots, LinkCycle
from dkproof.proofs.rtl.traces.replay.scoreboard import (
    Answered,
    ExpectedInput,
    ExpectedOutput,
    Scoreboard,
)

Facts = dict[BadState, object]


class Event(NamedTuple):
    bad: BadState
    cycle: int
    """Counted from the very first cycle, reset included."""
    waited: int = 0
    """For how many cycles before that a wait had lasted, stalled ones included."""


@dataclass
class Extremes:
    """The largest figures of a run. They size the checker."""

    output_lag: int = 0
    input_lag: int = 0
    silence: int = 0
    waits: dict[BadState, int] = field(default_factory=lambda: dict.fromkeys(WAITS, 0))


class Judge:
    def __init__(self, system: System) -> None:
        self._system, self._interface = system, system.harness.interface
        self._requirements = requirements = system.requirements
        self._rules = [r for r in requirements.rules if not requirements.depends_on_symbols(r)]
        self.cycles: list[Cycle] = []
        self._covered: set[BadState] = set()
        self.events: dict[str, Event] = {}
        """The first for each goal."""
        self.waits, self.extremes = dict.fromkeys(WAITS, 0), Extremes()
        self.since = dict.fromkeys(WAITS, 0)
        """The cycle in which each wait began."""
        self.counted = dict.fromkeys(WAITS, (0, 0))
        """The two latest cycles that each wait counted."""
        self.state = 0
        """A decoder's acceptor, after the words that were taken of the frame at the port."""
        self.stray_end: int | None = None
        """The first cycle in which out.until rose and ended nothing."""
        self._astray, self._dropped, self._silence = False, False, 0
        self._whole_line = requirements.code is None and self._interface.input.repeats
        self._monitors, self._turned = {rule: rule.start for rule in self._rules}, False
        self.line = ""
        """The bits that the rules' monitors have read."""
        self.lines: dict[str, str] = {}
        """For each rule's claim, the line that first broke it."""
        self.link_cycles: list[LinkCycle | None] = []
        self._begin_frame()

    def _begin_frame(self) -> None:
        system = self._system
        self.scoreboard: Scoreboard = Answered(system.answer, self._interface.framed)
        if system.link:
            self.scoreboard = ExpectedSlots(system)
        elif system.reader:
            self.scoreboard = ExpectedInput(system.reader, system.word_data)
        elif system.reference:
            width = len(system.harness.wires.sent)
            past_errors = self._requirements.judges_past_errors(self._interface)
            self.scoreboard = ExpectedOutput(system.reference, width, past_errors)
        self._flagged = self._excused = self._blamed = False
        self._unanswered = 0

    def observe(self, cycle: Cycle, slots: LinkCycle | None = None) -> None:
        scoreboard = self.scoreboard
        self.link_cycles.append(slots)
        if slots and isinstance(scoreboard, ExpectedSlots):
            scoreboard.read(cycle, slots)
            if scoreboard.ended:
                cycle = replace(cycle, ended=1, supplied=1)
        else:
            scoreboard.enter(cycle)
        self._follow_port(cycle)
        self._flagged |= scoreboard.illegal and bool(cycle.raised)
        legal = not scoreboard.illegal
        wrong = legal and bool(scoreboard.wrong or cycle.overcounts)
        tracking = legal and not (self._astray or cycle.over)
        unstalled = bool(cycle.running and cycle.supplied and cycle.out_ready)
        facts = {
            BadState.WRONG_BIT: wrong or (scoreboard.wrong and not scoreboard.lapsed),
            **self._of_rules(cycle),
            **self._of_flow(cycle, tracking),
            **self._of_ends(cycle, tracking, wrong),
            **self._of_errors(cycle),
            BadState.BIT_SENT: legal and cycle.sent,
            BadState.FRAME_TAKEN: legal
            and (cycle.take and cycle.last if self._interface.framed else cycle.ended),
        }
        now = len(self.cycles)
        counts = {
            BadState.NO_DRAIN: cycle.running and cycle.out_ready,
            BadState.NO_VALID: cycle.running,
        }
        for bad in WAITS:
            if not (facts[bad] and cycle.oldest) or cycle.interrupted:
                self.waits[bad] = 0
            elif counts.get(bad, unstalled):
                self.since[bad] = self.since[bad] if self.waits[bad] else now
                self.counted[bad] = self.counted[bad][1] if self.waits[bad] else now - 1, now
                self.waits[bad] += 1
            facts[bad] = self.waits[bad] > self._requirements.patience
        for cover in BadState.BIT_SENT, BadState.FRAME_TAKEN:
            self._covered |= {cover} if facts[cover] else set()
            facts[cover] = cover in self._covered and cycle.sustained
        for bad, holds in facts.items():
            if holds and cycle.assumed and bad.goal not in self.events:
                self.events[bad.goal] = Event(bad, now, now - self.since.get(bad, now))
        self._astray |= wrong
        self._measure(tracking and not (wrong or cycle.interrupted), unstalled)
        self.cycles.append(cycle)
        if cycle.restart and not self._interface.whole_stream:
            self._begin_frame()

    def _of_rules(self, cycle: Cycle) -> Facts:
        facts: Facts = {}
        bits = cycle.shown * cycle.out_ready if self._whole_line else cycle.sent
        if bits and self._turned and not (self._whole_line and cycle.vacant):
            self._monitors, self.line = {rule: rule.start for rule in self._rules}, ""
        ends = cycle.restart and not self._requirements.framing.continuous
        self._turned = bool(cycle.turn if self._whole_line else ends) or (self._turned and not bits)
        self.line += bits
        for rule, state in self._monitors.items() if bits else ():
            after = rule.read(state, bits)
            self._monitors[rule] = after or rule.start
            if after is None or cycle.overcounts:
                facts[OF_RULES[rule.claim]] = True
                self.lines.setdefault(rule.claim, self.line)
        return facts

    def _of_flow(self, cycle: Cycle, tracking: bool) -> Facts:
        """For a wait, whether it goes on."""
        scoreboard, interface = self.scoreboard, self._interface
        legal, idle = not scoreboard.illegal, not scoreboard.advances
        supposed = legal and cycle.more and not self._requirements.may_idle
        owed = scoreboard.owed if tracking else supposed
        owed = owed and self._requirements.owes_output
        word_owed = tracking and scoreboard.word_owed and interface.input.valid is not None
        frames_end = self._requirements.frames_end and not cycle.over
        untaken = cycle.offered and not cycle.take
        recovering = scoreboard.illegal and interface.must_recover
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
            BadState.NO_TAKE: untaken and (legal or recovering),
            BadState.NO_SEND: owed and idle,
            BadState.NO_DRAIN: word_owed and idle,
            BadState.NO_CLOSE: cycle.ended and legal and not cycle.closing and frames_end,
            BadState.NO_END: cycle.ended and open_frame,
            BadState.UNSTABLE: stalled and changed and (interface.input.repeats or not cycle.over),
            BadState.NO_VALID: due and not (cycle.out_ready or cycle.port_valid),
        }

    def _of_ends(self, cycle: Cycle, tracking: bool, wrong: bool) -> Facts:
        scoreboard, requirements = self.scoreboard, self._requirements
        cut_short = not scoreboard.whole if cycle.closing else scoreboard.owed and requirements.code
        early = tracking and not wrong and cycle.until and cut_short
        stray = self._shows_stray_end(cycle, tracking)
        if requirements.frames_end and not requirements.decoding:
            return {BadState.EARLY_CLOSE: early, BadState.STRAY_CLOSE: stray}
        return {BadState.EARLY_END: early, BadState.STRAY_END: stray}

    def _shows_stray_end(self, cycle: Cycle, tracking: bool) -> bool:
        if not self._interface.shows_pulses:
            return False
        before = self.cycles[-1] if self.cycles else replace(cycle, port_until=0)
        if self.stray_end is None:
            if tracking and cycle.until and not (before.port_until or cycle.closing):
                self.stray_end = len(self.cycles)
            return False
        due = (before.calm and before.port_until) or cycle.vacant
        return bool(due and cycle.calm and not (cycle.port_until or cycle.port_valid))

    def _of_errors(self, cycle: Cycle) -> Facts:
        illegal = self.scoreboard.illegal
        output = self._interface.output
        excused = illegal or (self._excused and not output.error_in_order)
        unflagged = illegal and not self._flagged
        self._unanswered += cycle.take and not (illegal or self._dropped)
        judged = bool(cycle.sent) and output.error_with_word and not self._blamed
        culprit = judged and illegal and self._unanswered < 1
        self._unanswered -= bool(cycle.sent)
        self._blamed |= culprit
        misplaced = judged and cycle.error != culprit
        if isinstance(scoreboard := self.scoreboard, ExpectedSlots):
            self._blamed, misplaced = scoreboard.lapsed, scoreboard.misflagged
            excused, unflagged = excused or scoreboard.excused, unflagged and scoreboard.awaited
        return {
            BadState.FALSE_ERROR: cycle.oldest and cycle.error and not excused,
            BadState.NO_ERROR: self._awaits_flag(cycle),
            BadState.MISSED_ERROR: unflagged and cycle.restart,
            BadState.MISPLACED_ERROR: misplaced,
        }

    def _awaits_flag(self, cycle: Cycle) -> bool:
        reads_on = cycle.take and self._interface.framed
        scoreboard = self.scoreboard
        due = scoreboard.awaited if isinstance(scoreboard, ExpectedSlots) else scoreboard.illegal
        return due and not (self._flagged or reads_on)

    def _follow_port(self, cycle: Cycle) -> None:
        if self._system.link and self._interface.overlapping:
            self._excused |= bool(cycle.active and cycle.port_offered and cycle.ended)
        if (reference := self._system.acceptor) and cycle.port_offered:
            rows = reference.read(self.state, cycle.word, bool(cycle.port_last))
            self._excused |= rows is None and bool(cycle.active)
            self.scoreboard.illegal |= rows is None and bool(cycle.offered)
            adds_words = self._requirements.framing.adds_words
            self._dropped = adds_words and not any(row.output for row in rows or ())
            if cycle.port_take:
                self.state = rows[-1].target if rows else 0

    def _measure(self, tracking: bool, unstalled: bool) -> None:
        most, scoreboard = self.extremes, self.scoreboard
        self._silence = self._silence + unstalled if tracking and not scoreboard.advances else 0
        most.silence = max(most.silence, self._silence)
        for bad, wait in self.waits.items():
            if wait > most.waits[bad]:
                most.waits[bad] = wait
        if tracking:
            most.output_lag = max(most.output_lag, scoreboard.output_lag)
            most.input_lag = max(most.input_lag, scoreboard.input_lag)
