"""The claims as monitors on the harness. A bad state is a signal that must never be true."""

from dataclasses import replace

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, literals, some
from dkproof.proofs.rtl.model.claims.alignment import Compare, Sizes, compare
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS, BadState
from dkproof.proofs.rtl.model.claims.monitors import breaks
from dkproof.proofs.rtl.model.claims.skew import Comparison, walk_for
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.claims.waits import Wait
from dkproof.proofs.rtl.model.manifest.wires import covered, wires_on

_MOST_WORDS_IN_FLIGHT = 255


class Checker:
    def __init__(self, system: System, sizes: Sizes, compare: Compare = compare) -> None:
        self._system, self._interface = system, system.harness.interface
        self.circuit = system.harness.circuit.fork()
        self.wires = wires = wires_on(self.circuit, system.harness.wires)
        self.comparison = seen = compare(wires, system, sizes)
        self._never = constant(self.circuit, False)
        if seen.ended is not None:
            ended, supplied = wires.ended | seen.ended, wires.supplied | seen.ended
            self.wires = wires = replace(wires, ended=ended, supplied=supplied)
        legal = ~seen.illegal
        # If another frame follows, bits are judged up to the restart.
        done = wires.restart if self._interface.input.repeats else wires.over | wires.closing
        overflow = seen.overflow if system.link else seen.overflow & legal & ~done
        self._lost = overflow.earlier()
        self._wrong = wrong = (seen.wrong | wires.overcounts) & legal & ~self._lost
        spoilt = seen.wrong & seen.illegal & ~seen.lapsed & ~self._lost
        # After a wrong bit or the frame's end, the reference no longer says what is owed.
        self._tracking = legal & ~wrong.earlier() & ~wires.over
        self.overflow = overflow & ~wrong.ever() & wires.assumed
        """The buffer is too small. From then on no wrong bit is seen, and bits count as owed."""
        self._waits: dict[BadState, Wait] = {}
        self.finished: Word = ()
        """Latches that are all set once nothing can go wrong. This only steers a search."""
        of_errors, unanswered = self._of_errors(seen.illegal)
        self.bad_states = {
            BadState.WRONG_BIT: wrong | spoilt,
            **self._of_flow(seen, unanswered),
            **self._of_ends(seen),
            **of_errors,
            BadState.BIT_SENT: covered(wires, legal & wires.sent.reaches(0)),
            BadState.FRAME_TAKEN: covered(
                wires, legal & (wires.take & wires.last if self._interface.framed else wires.ended)
            ),
        }
        self.timers: list[Word] = []
        self.waiting = {bad: wait.pending for bad, wait in self._waits.items()}
        for bad in WAITS:
            self.wait(bad, sizes.waits[bad])
        source = system.harness.source
        fresh, held = literals(source.fresh), literals(source.held)
        self.data = [fresh[0], held[0], *seen.buffered, *held[1:], *fresh[1:]]
        """The inputs and latches that may carry input, in the order in which a design reads it."""

    def wait(self, bad: BadState, cycles: int) -> Signal:
        """Bad after a wait of more than so many cycles, or than the patience."""
        self.bad_states[bad] = self._never
        if (self._waits[bad].pending & self._waits[bad].counts).possible:
            bound = min(max(0, cycles), self._system.requirements.patience)
            self.bad_states[bad], timer = self._waits[bad].outlasts(bound)
            self.timers.append(timer.word)
        return self.bad_states[bad] & self.wires.assumed

    def _await(self, bad: BadState, pending: Signal, unstalled: Signal) -> None:
        wires = self.wires
        self._waits[bad] = Wait(
            pending & wires.oldest & ~wires.interrupted, wires.running & unstalled
        )

    def bad_states_of(self, goal: str) -> dict[BadState, Signal]:
        """A rule's monitor can be large, so it is built only when its claim is sought."""
        if goal in OF_RULES and OF_RULES[goal] not in self.bad_states:
            self.bad_states[OF_RULES[goal]] = self._breaks_a_rule(goal)
        own = (bad for bad in self.bad_states if bad.goal == goal)
        return {bad: self.bad_states[bad] & self.wires.assumed for bad in own}

    def _breaks_a_rule(self, claim: str) -> Signal:
        wires, requirements = self.wires, self._system.requirements
        rules = [rule for rule in requirements.rules if rule.claim == claim]
        if any(map(requirements.depends_on_symbols, rules)):
            # Such a claim can only follow from `match`.
            return wires.sent.reaches(0)
        line, restart, afresh = (
            wires.sent,
            wires.restart & (not requirements.framing.continuous),
            self._never,
        )
        if requirements.code is None and self._interface.input.repeats:
            # Nothing checks out.until here, so bits that follow it unasked go on with its frame.
            line, restart = wires.shown.only_if(wires.out_ready), self._never
            afresh = wires.turn.earlier(since=line.reaches(0) & ~wires.turn) & ~wires.vacant
        broken = some(self.circuit, (breaks(rule, line, restart, afresh) for rule in rules))
        return broken | wires.overcounts

    def _of_flow(self, seen: Comparison, unanswered: Signal) -> dict[BadState, Signal]:
        """The bad states of `progress`, `ending` and `handshake`."""
        wires, interface, tracking = self.wires, self._interface, self._tracking
        legal, idle, requirements = ~seen.illegal, ~seen.advances, self._system.requirements
        # Where the line may be all fill, input that remains is no sign that data is owed.
        supposed = wires.more & (not requirements.may_idle)
        owed = legal & tracking.choose(seen.owed | self._lost, supposed) & requirements.owes_output
        # With no in.valid there is no telling a gap from a stall, so the input is never withheld.
        word_owed = tracking & (seen.word_owed | self._lost) & (interface.input.valid is not None)
        frames_end = ~wires.over & requirements.frames_end
        untaken = wires.offered & ~wires.take
        unstalled = wires.supplied & wires.out_ready
        # The frames behind an illegal one must still get through.
        recovering = seen.illegal & interface.must_recover
        unfinished = ~wires.closing if (has_until := interface.has_until) else owed
        open_frame = tracking & unfinished & idle | recovering & ~wires.closing & ~wires.over
        # A sink may wait for out.valid, and none of these may then wait for the sink.
        unended = wires.ended & ~wires.closing & ~wires.over & ~wires.port_marked
        stuck = (legal | recovering) & untaken | (tracking | recovering) & unended & has_until
        due = wires.supplied & (owed | stuck | unanswered) | word_owed
        stalled = wires.port_valid & ~wires.out_ready
        changed = ~wires.port_valid | ~wires.shown.equals(wires.shown.before())
        for mark in wires.port_marked, wires.port_flagged:
            changed |= mark ^ mark.before()
        self._await(BadState.NO_TAKE, untaken & (legal | recovering), unstalled)
        self._await(BadState.NO_SEND, owed & idle, unstalled)
        self._await(BadState.NO_DRAIN, word_owed & idle, wires.out_ready)
        self._await(BadState.NO_CLOSE, wires.ended & legal & ~wires.closing & frames_end, unstalled)
        self._await(BadState.NO_END, wires.ended & open_frame, unstalled)
        self._await(BadState.NO_VALID, due & ~wires.out_ready & ~wires.port_valid, ~self._never)
        judged = ~wires.over | interface.input.repeats
        return {BadState.UNSTABLE: stalled.before() & changed & judged}

    def _of_ends(self, seen: Comparison) -> dict[BadState, Signal]:
        """out.until comes too soon. With no code, `progress` stands in for `ending`."""
        wires, requirements = self.wires, self._system.requirements
        cut_short = wires.closing.choose(~seen.whole, seen.owed & (requirements.code is not None))
        early = self._tracking & ~self._wrong & ~self._lost & wires.until & cut_short
        stray, stands_in = self._stray_end(), requirements.frames_end and not requirements.decoding
        return {
            BadState.EARLY_END: early,
            BadState.STRAY_END: stray,
            BadState.EARLY_CLOSE: early & stands_in,
            BadState.STRAY_CLOSE: stray & stands_in,
        }

    def _stray_end(self) -> Signal:
        """out.until has risen and ended nothing, which only a flag such as `idle` may do.

        Such a flag stays high while nothing is offered or shown. One that falls then, or is low
        between frames, is a pulse.
        """
        wires, self._strayed = self.wires, self._never
        if not self._interface.shows_pulses:
            return self._never
        was_low = ~wires.port_until.before()
        self._strayed = (self._tracking & wires.until & was_low & ~wires.closing).ever()
        due = (
            self._strayed & wires.calm & wires.port_until
        ).before() | self._strayed & wires.vacant
        return due & ~wires.port_until & wires.calm & ~wires.port_valid

    def _of_errors(self, illegal: Signal) -> tuple[dict[BadState, Signal], Signal]:
        """The bad states of `rejects`, and whether the word that answers an illegal one is due."""
        wires, tied = self.wires, self._interface.output.error_with_word
        flags, recovers = self.comparison.flags, self._system.requirements.framing.recovers
        was_flagged = (illegal & wires.raised).earlier(since=wires.restart)
        unflagged = illegal & ~wires.raised & ~was_flagged
        if flags:
            if flags.gone[0].possible and not (
                self._interface.output.ready or wires.restart.possible
            ):
                self.finished = literals(x for x in (*flags.gone, was_flagged) if x.possible)
            unflagged = flags.awaited & (unflagged | recovers)
        # A frame must end, so its error may wait for that.
        awaited = unflagged & ~(wires.take & self._interface.framed)
        self._await(BadState.NO_ERROR, awaited, wires.supplied & wires.out_ready)
        excused = illegal | self._later_frame_is_illegal()
        if flags:
            # Its queue may have lost what excuses a flag.
            excused |= flags.excused & ~self._lost
            misplaced, judging = (
                flags.misplaced | self._lost & ~flags.gone[1] & tied,
                ~self.comparison.lapsed & tied,
            )
        else:
            misplaced, judging = self._misplaced_error(illegal) if tied else (self._never,) * 2
        bad_states = {
            BadState.FALSE_ERROR: wires.oldest & wires.error & ~excused,
            BadState.MISSED_ERROR: unflagged & wires.restart,
            BadState.MISPLACED_ERROR: misplaced,
        }
        return bad_states, awaited & judging

    def _later_frame_is_illegal(self) -> Signal:
        wires, output = self.wires, self._interface.output
        if output.error_in_order or not (self._interface.overlapping and output.error):
            return self._never
        rejected = wires.ended if self._system.link else self._read_at_port()[0]
        return (wires.active & wires.port_offered & rejected).ever(since=wires.restart)

    def _read_at_port(self) -> tuple[Signal, Signal]:
        """Whether the word at the port is illegal, and whether it carries no data."""
        wires, reference = self.wires, self._system.reference
        # A function reads only the watched frame, so it excuses no flag for a later one.
        if reference is None or isinstance(reference, FunctionReference):
            return self._never, self._never
        walk = walk_for(wires, reference)
        data = walk.read(wires.word, wires.port_last)
        walk.keep(wires.port_take, restart=wires.port_take & wires.port_last)
        return walk.rejects, ~data.reaches(0)

    def _misplaced_error(self, illegal: Signal) -> tuple[Signal, Signal]:
        """The n-th word sent answers the n-th taken, and the flag begins at the culprit's.

        Fill and a frame's own parts get no answer. The second signal holds up to the culprit's.
        """
        wires, answers = self.wires, self.wires.sent.reaches(0)
        adds_words = self._system.requirements.framing.adds_words
        dropped = self._read_at_port()[1] if adds_words else self._never
        # One more than the legal words not yet answered, since the word on offer may be answered.
        stored = Number.register(self.circuit, _MOST_WORDS_IN_FLIGHT)
        count = stored.stepped(up=wires.take & ~illegal & ~dropped).stepped(up=True)
        culprit = illegal & answers & (count < 2)
        judging = ~culprit.earlier(since=wires.restart)
        following = count.stepped(down=True).stepped(down=answers)
        stored.becomes(following.unless(wires.restart | culprit | ~judging, 0))
        lost_count = count.equals(_MOST_WORDS_IN_FLIGHT) | count.equals(0) & answers
        return judging & (answers & (wires.error ^ culprit) | lost_count), judging

    def settled(self, goal: str) -> Signal:
        """After a cycle in which this holds, no bad state of the goal can be reached any more."""
        wires, illegal = self.wires, self.comparison.illegal
        if self._interface.input.repeats or self._system.link:
            return self._never
        closed = wires.closing | wires.over
        return {
            **dict.fromkeys(OF_RULES, closed),
            "match": self.comparison.lapsed | closed,
            "progress": illegal,
            "ending": (illegal | closed | self._wrong) & ~self._strayed,
            "rejects": illegal & wires.raised & (not self._interface.output.error_with_word),
        }.get(goal, self._never)
