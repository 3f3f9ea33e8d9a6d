"""One route to some goals: a checker of guessed sizes, which grow until they are enough."""

from collections.abc import Collection, Generator, Iterable, Iterator
from functools import partial

from dkproof.proofs.rtl.circuit.circuit import TooManyGates, Word
from dkproof.proofs.rtl.circuit.model import CombinationalLoop, Model, Simulator
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.answers import DeadEnd, Depth, Trace, Urgency
from dkproof.proofs.rtl.engines.bdd_pipelines import Stages, by_stages
from dkproof.proofs.rtl.engines.bdd_reachability import reach
from dkproof.proofs.rtl.engines.bdd_tools import Hints
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.kernel.obligation import Obligation, Proof
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.hunting import presentable, replayed
from dkproof.proofs.rtl.portfolio.parts import Part, parts_of
from dkproof.proofs.rtl.portfolio.race import GAVE_UP, Answer
from dkproof.proofs.rtl.portfolio.registers import registers_of, words_of
from dkproof.proofs.rtl.portfolio.routes import Engine, Route
from dkproof.proofs.rtl.portfolio.sizing import Sizing
from dkproof.proofs.rtl.traces.replay.judge import Extremes
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job

__all__ = ["GAVE_UP", "DeadEnd", "Finding", "attempt"]

Finding = Trace | Proof | DeadEnd | Depth | Urgency

_UNCONFIRMED = "the checker raised an alarm that no replay confirms"
_OUTGROWN = "the output can lag further than the checker's buffer holds, and is right so far"
_SLACK = {Engine.STATES: 4, Engine.DIAGRAMS: 32}
"""A generous bound on a wait costs these nothing, unless the design hangs."""
_MOST_CUTS = 3
_FEW_BITS = 2
_INDUCTION_CYCLES = 3


class _Enlarged(Exception):
    """The buffer has grown, so the checker must be built again."""


def attempt(
    job: Job, system: System, route: Route, goals: Collection[str], sample: Extremes
) -> Iterator[Finding]:
    cuts: list[Cut | None] = [None]
    if route.cut:
        from dkproof.proofs.rtl.portfolio.cuts import cuts_of

        cuts = [*cuts_of(system)[:_MOST_CUTS]]
    left = set(goals)
    for cut in cuts:
        try:
            yield from _Attempt(job, system, route, left, sample, cut).findings()
        except TooManyGates as error:
            yield DeadEnd(left, str(error))
        except CombinationalLoop:
            continue


def _behind(model: Model, stand_ins: Collection[int]) -> list[int]:
    """The inputs and latches that were made for these stand-ins, the latches first."""
    made = sources_under(model, [model[x] for x in stand_ins if x in model], one_cycle=True)
    shared = set(made).intersection(
        *(sources_under(model, [model[x]], one_cycle=True) for x in stand_ins if x in model)
    )
    own = [model.nodes[x >> 1] for x in made if x not in shared or len(stand_ins) == 1]
    return sorted(own, key=lambda literal: (literal in model.inputs, literal))


class _Attempt:
    def __init__(
        self,
        job: Job,
        system: System,
        route: Route,
        goals: set[str],
        sample: Extremes,
        cut: Cut | None,
    ) -> None:
        """It takes the goals that it settles out of the set."""
        self._job, self._system, self._route, self._cut = job, system, route, cut
        self._unsettled, self._goals = goals, set(goals)
        slack = _SLACK.get(route.engine, 1)
        self._sizing, self._outgrown = Sizing(system, route.buffer, sample, slack, cut), False

    def findings(self) -> Iterator[Finding]:
        while self._goals:
            self._obligation = Obligation(self._system, self._sizing.sizes, self._goals)
            try:
                yield from self._close_all()
                return
            except _Enlarged:
                continue

    def _close_all(self) -> Iterator[Finding]:
        methods: dict[str, None] = {}
        yield from self._proved(["simplification"])
        for part in parts_of(self._system, self._route, self._obligation, self._goals, self._cut):
            if self._open(part) and (yield from self._close(part)):
                methods |= dict.fromkeys(part.engine.value)
                yield from self._proved(methods)
            if self._obligation.rests_on_match and self._failed(part):
                break
        if self._outgrown:
            yield DeadEnd(self._goals & {"match", "ending"}, _OUTGROWN)

    def _proved(self, methods: Iterable[str]) -> Iterator[Proof]:
        if (proof := self._obligation.proof(", ".join(methods))).goals & self._goals:
            self._settle(proof.goals)
            yield proof

    def _failed(self, part: Part) -> bool:
        refuted = "match" not in self._unsettled and not self._obligation.is_closed(
            BadState.WRONG_BIT
        )
        return refuted or (part.essential and bool(self._open(part)))

    def _settle(self, goals: Collection[str]) -> None:
        self._goals.difference_update(goals)
        self._unsettled.difference_update(goals)

    def _open(self, part: Part) -> list[list[int]]:
        """The part's groups as literals, without those that no longer matter. Empty if none do."""
        obligation = self._obligation
        rests = obligation.rests_on_match
        needs_buffer = rests or (bool(self._goals & {"match", "ending"}) and not self._outgrown)

        def matters(bad: BadState | int) -> bool:
            if obligation.is_closed(bad):
                return False
            if isinstance(bad, BadState):
                return bad.goal in self._goals or (bad is BadState.WRONG_BIT and rests)
            return needs_buffer or bad != obligation.overflow

        groups = [
            [
                obligation.bad_states[x] if isinstance(x, BadState) else x
                for x in group
                if matters(x)
            ]
            for group in part.groups
        ]
        return groups if any(groups) else []

    def _close(self, part: Part) -> Generator[Finding, None, bool]:
        while groups := self._open(part):
            if self._route.staged and part.engine is Engine.DIAGRAMS:
                # The first bad state would be sought with any data in the stages.
                groups = [[], *groups]
            control = [bit for word in part.control for bit in word]
            prune = part.engine is Engine.STATES
            problem = self._obligation.part(groups, part.abstraction, control, prune)
            answer = yield from self._ask(part, problem, control)
            if not isinstance(answer, Trace):
                yield Urgency(not isinstance(answer, Induction))
                closed = answer is not None and self._obligation.close(
                    problem, answer, self._job.seconds_left
                )
                yield Urgency(False)
                return closed
            run = replayed(self._system, answer, self._goals)
            if run.judge.events.keys() & self._goals:
                yield Urgency(True)
                yield presentable(self._job, self._obligation, run, self._goals)
                yield Urgency(False)
                self._settle(run.judge.events)
                if self._obligation.rests_on_match and "match" not in self._goals:
                    return False
            elif not (yield from self._grow(part, problem, groups, answer, run)):
                return False
        return False

    def _ask(self, part: Part, problem: Problem, control: Word) -> Generator[Finding, None, Answer]:
        model, bad = problem.model, problem.bad
        if part.engine is Engine.INDUCTION:
            return Induction(_INDUCTION_CYCLES)
        if part.engine is Engine.DIAGRAMS and self._route.staged:
            harness, timing = self._system.harness, [problem.bad_states[1], *control]
            stages = Stages(timing, harness.wires.sent.ones, (), words_of(harness))
            return by_stages(model, problem.bad_states, stages)
        if part.engine is Engine.DIAGRAMS:
            numbers = [*self._numbers(), *(word for word in part.control if len(word) > 1)]
            flags, ring = (
                self._system.harness.lowering.latches,
                bool(part.abstraction.memory_abstraction),
            )
            return reach(
                model, problem.bad_states, Hints(control, numbers, flags, ring, part.regroups)
            )
        if part.engine is Engine.STATES:
            return self._explore(problem)
        engine = (abc.pdr if part.engine is Engine.PDR else abc.bmc)(self._job, model, bad)
        goals = {x.goal for group in part.groups for x in group if isinstance(x, BadState)}
        while True:
            try:
                cycles = next(engine)
            except StopIteration as end:
                answer: Answer = end.value
                return answer
            if not (self._cut or self._outgrown):
                yield Depth(goals & self._goals, cycles)

    def _numbers(self) -> list[Word]:
        seen = self._obligation.checker.comparison
        scoreboards = seen.scoreboard, seen.passage and seen.passage.scoreboard
        counts = [scoreboard.count.word for scoreboard in scoreboards if scoreboard]
        registers = [word for word in registers_of(self._system.harness).values() if len(word) > 1]
        return [*registers, *counts, *self._obligation.checker.timers]

    def _explore(self, problem: Problem) -> Answer:
        from dkproof.proofs.rtl.engines.explorer import Explorer
        from dkproof.proofs.rtl.engines.symbolic_step import Roles
        from dkproof.proofs.rtl.portfolio.stale_data import StaleData

        harness, checker = self._system.harness, self._obligation.checker
        wires, design = harness.wires, harness.lowering.latches
        paced = [*literals([wires.port_take, wires.until, wires.error]), *wires.sent.present]
        timing = Model(harness.circuit, paced)
        passive = [latch for latch in design if latch not in timing]
        choices, data = harness.choices, checker.data
        if harness.interface.overlapping and len(wires.word) <= _FEW_BITS:
            # No checker splits the data of a frame that is skipped, and variables would seep into
            # the design's state in countless patterns.
            choices = [*choices, *literals(harness.source.fresh)]
        if passage := checker.comparison.passage:
            choices = [*choices, *_behind(problem.model, passage.gaps.values())]
            words = _behind(problem.model, passage.stand_ins.values())
            data = [*checker.comparison.buffered, *words]
        roles = Roles(choices, data, design, passive, checker.timers)
        live_data = None if passage else partial(StaleData, harness, problem.model)
        return Explorer(problem.model, problem.bad, roles, live_data).search()

    def _grow(
        self, part: Part, problem: Problem, groups: list[list[int]], trace: Trace, run: Run
    ) -> Generator[Finding, None, bool]:
        """Enlarge what was too small for a run in which the design did nothing wrong, if any."""
        obligation, values = self._obligation, Simulator(problem.model)
        for inputs in trace.cycles:
            values.step(inputs)
        raised = {literal for group in groups for literal in group if values[literal]}
        bad_states = [bad for bad, literal in obligation.bad_states.items() if literal in raised]
        if obligation.overflow in raised:
            # A design that takes input and sends nothing would fill any buffer.
            run.linger({"progress"})
            if "progress" in run.judge.events:
                yield Trace(run.inputs)
                self._settle(run.judge.events)
            if self._sizing.hold_more(run.judge.extremes):
                raise _Enlarged
            self._outgrown = True
            return not obligation.rests_on_match
        slow = [
            a for a in bad_states if a in WAITS and self._sizing.wait_longer(a, run.judge.extremes)
        ]
        for bad in slow:
            obligation.wait(bad, self._sizing.waits[bad])
        if part.abstraction.freed:
            return bool(slow)
        doubtful = {bad.goal for bad in bad_states} - {"match"}
        if doubtful and not slow:
            self._goals.difference_update(doubtful)
            yield DeadEnd(doubtful, _UNCONFIRMED)
        return bool(doubtful)
