"""The claims again, on the plain bits of one run. Nothing is refuted until this agrees."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.replay.scoreboard import ExpectedInput, ExpectedOutput, Scoreboard

Facts = dict[BadState, object]


class Event(NamedTuple):
    bad: BadState
    cycle: int
    """Counted from the very first cycle, reset included."""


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
        system, self.scoreboard = self._system, Scoreboard()
        if system.reader:
            self.scoreboard = ExpectedInput(system.reader, system.word_data)
        elif system.reference:
            self.scoreboard = ExpectedOutput(system.reference, len(system.harness.wires.sent))
        self._monitors = {rule: rule.start for rule in self._rules}
        self._flagged = self._excused = self._blamed = False
        self._unanswered = 0

    def observe(self, cycle: Cycle) -> None:
        scoreboard = self.scoreboard
        scoreboard.enter(cycle)
        self._follow_port(cycle)
        self._flagged |= scoreboard.illegal and bool(
            cycle.error and (cycle.sent or not self._interface.output.error_with_word)
        )
        legal = not scoreboard.illegal
        wrong = legal and bool(scoreboard.wrong or cycle.overcounts)
        tracking = legal and not (self._astray or cycle.over)
        unstalled = bool(cycle.running and cycle.supplied and cycle.out_ready)
        facts = {
            BadState.WRONG_BIT: wrong,
            **self._of_rules(cycle),
            **self._of_flow(cycle, tracking, wrong, unstalled),
            BadState.STRAY_END: self._shows_stray_end(cycle, tracking),
            **self._of_errors(cycle, unstalled),
            BadState.BIT_SENT: legal and cycle.sent,
            BadState.FRAME_TAKEN: legal and cycle.take and cycle.last,
        }
        for bad in WAITS:
            self.waits[bad] = self.waits[bad] + 1 if facts[bad] else 0
            facts[bad] = self.waits[bad] > self._requirements.patience
        for bad, holds in facts.items():
            if holds:
                self.events.setdefault(bad.goal, Event(bad, len(self.cycles)))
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
        scoreboard, interface = self.scoreboard, self._interface
        legal, idle = not scoreboard.illegal, not scoreboard.advances
        supposed = legal and cycle.more and not self._requirements.framing.has_choice
        owed = scoreboard.owed if tracking else supposed
        owed = owed and self._requirements.owes_output
        word_owed = tracking and scoreboard.word_owed and interface.input.valid is not None
        frames_end = self._requirements.frames_end and not cycle.over
        untaken = cycle.more and not cycle.take
        recovering = scoreboard.illegal and interface.must_recover
        cut_short = not scoreboard.whole if cycle.closing else scoreboard.owed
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
            BadState.NO_TAKE: unstalled and untaken and (legal or recovering),
            BadState.NO_SEND: unstalled and owed and idle,
            BadState.NO_DRAIN: cycle.running and cycle.out_ready and word_owed and idle,
            BadState.NO_CLOSE: unstalled
            and cycle.ended
            and legal
            and not cycle.closing
            and frames_end,
            BadState.EARLY_END: tracking and not wrong and cycle.until and cut_short,
            BadState.NO_END: unstalled and cycle.ended and open_frame,
            BadState.UNSTABLE: stalled and changed and (interface.input.repeats or not cycle.over),
            BadState.NO_VALID: cycle.running and due and not (cycle.out_ready or cycle.port_valid),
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
        illegal = self.scoreboard.illegal
        output = self._interface.output
        excused = illegal or (self._excused and not output.error_in_order)
        unflagged = illegal and not self._flagged
        self._unanswered += cycle.take and not (illegal or self._dropped)
        judged = bool(cycle.sent) and output.error_with_word and not self._blamed
        culprit = judged and illegal and self._unanswered < 1
        self._unanswered -= bool(cycle.sent)
        self._blamed |= culprit
        return {
            BadState.FALSE_ERROR: cycle.oldest and cycle.error and not excused,
            BadState.NO_ERROR: unstalled and self._awaits_flag(cycle),
            BadState.MISSED_ERROR: unflagged and cycle.restart,
            BadState.MISPLACED_ERROR: judged and cycle.error != culprit,
        }

    def _awaits_flag(self, cycle: Cycle) -> bool:
        reads_on = cycle.take and self._interface.framed
        return self.scoreboard.illegal and not (self._flagged or reads_on)

    def _follow_port(self, cycle: Cycle) -> None:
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
        self._silence = (
            self._silence + 1 if tracking and unstalled and not scoreboard.advances else 0
        )
        most.silence = max(most.silence, self._silence)
        for bad, wait in self.waits.items():
            if wait > most.waits[bad]:
                most.waits[bad] = wait
        if tracking:
            most.output_lag = max(most.output_lag, scoreboard.output_lag)
            most.input_lag = max(most.input_lag, scoreboard.input_lag)
