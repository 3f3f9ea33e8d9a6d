"""One strategy to some goals: a checker of guessed sizes, which grow until they are enough."""

from collections.abc import Collection

from dkproof.proofs.rtl.circuit.circuit import TooManyGates
from dkproof.proofs.rtl.circuit.model import CombinationalLoop
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.interface import Engine, Task, Trace
from dkproof.proofs.rtl.kernel.certificate import Safety
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.kernel.invariants import Invariant, accepts
from dkproof.proofs.rtl.kernel.obligation import Lemma, Obligation, Part
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.findings import DeadEnd, Depth, Finding, Proof, Urgency, as_text
from dkproof.proofs.rtl.portfolio.hints import hints_for
from dkproof.proofs.rtl.portfolio.hunting import presentable, replayed
from dkproof.proofs.rtl.portfolio.parts import Plan, plans_of
from dkproof.proofs.rtl.portfolio.sizing import Sizing
from dkproof.proofs.rtl.portfolio.strategies import Strategy
from dkproof.proofs.rtl.traces.replay.judge import Extremes
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job
from dkproof.runtime.workers import Send

_UNCONFIRMED = "the checker reached a bad state that no replay confirms"
_OUTGROWN = "the output can lag further than the checker's buffer holds, and is right so far"
_SLACK = {Engine.EXPLICIT: 4, Engine.BDD: 32, Engine.BDD_PIPELINE: 32, Engine.MINING: 2}
"""A generous bound on a wait costs these nothing, unless the design hangs."""
_MOST_CUTS = 3


class _Enlarged(Exception):
    """The buffer has grown, so the checker must be built again."""


def attempt(
    job: Job,
    role: str,
    system: System,
    strategy: Strategy,
    goals: Collection[str],
    sample: Extremes,
    send: Send[Finding],
) -> None:
    cuts: list[Cut | None] = [None]
    if strategy.cut:
        from dkproof.proofs.rtl.portfolio.cuts import cuts_of

        cuts = [*cuts_of(system)[:_MOST_CUTS]]
    left = set(goals)
    for cut in cuts:
        sizing = Sizing(system, strategy.buffer, sample, _SLACK.get(strategy.engine, 1), cut)
        try:
            _Attempt(job, role, system, strategy, left, sizing, cut, send).run()
        except TooManyGates as error:
            send(DeadEnd(left, str(error)))
        except CombinationalLoop:
            continue


class _Attempt:
    def __init__(
        self,
        job: Job,
        role: str,
        system: System,
        strategy: Strategy,
        goals: set[str],
        sizing: Sizing,
        cut: Cut | None,
        send: Send[Finding],
    ) -> None:
        """It takes the goals that it settles out of the set."""
        self._job, self._role, self._system, self._route = job, role, system, strategy
        self._sizing, self._cut, self._send = sizing, cut, send
        self._unsettled, self._goals, self._outgrown = goals, set(goals), False

    def run(self) -> None:
        while self._goals:
            self._lemmas: list[Lemma] = []
            self._waits: list[tuple[BadState, int]] = []
            """The bounds that have changed since the last lemma."""
            step = Safety(
                self._role, sorted(self._goals), self._sizing.sizes, self._cut, self._lemmas
            )
            self._obligation = Obligation(self._system, step.sizes, step.goals, step.cut)
            try:
                self._close_all(step)
                return
            except _Enlarged:
                continue

    def _close_all(self, step: Safety) -> None:
        self._tell(step)
        for plan in plans_of(self._system, self._route, self._obligation, self._goals, self._cut):
            if self._close(plan):
                self._tell(step)
            if self._obligation.rests_on_match and self._failed(plan):
                break
        if self._outgrown:
            self._send(DeadEnd(self._goals & {"match", "ending"}, _OUTGROWN))

    def _tell(self, step: Safety) -> None:
        if (holding := self._obligation.holding) & self._goals:
            self._settle(holding)
            self._send(Proof(holding, as_text(step)))

    def _failed(self, plan: Plan) -> bool:
        matches = self._obligation.bad_states[BadState.WRONG_BIT] in self._obligation.closed
        refuted = "match" not in self._unsettled and not matches
        return refuted or (plan.essential and bool(self._open(plan)))

    def _settle(self, goals: Collection[str]) -> None:
        self._goals.difference_update(goals)
        self._unsettled.difference_update(goals)

    def _open(self, plan: Plan) -> list[list[int]]:
        """The plan's groups as literals, without those that no longer matter. Empty if none do."""
        obligation = self._obligation
        rests = obligation.rests_on_match
        needs_buffer = rests or (bool(self._goals & {"match", "ending"}) and not self._outgrown)

        def literal(bad: BadState | int) -> int:
            return obligation.bad_states[bad] if isinstance(bad, BadState) else bad

        def matters(bad: BadState | int) -> bool:
            if literal(bad) in obligation.closed:
                return False
            if isinstance(bad, BadState):
                return bad.goal in self._goals or (bad is BadState.WRONG_BIT and rests)
            return needs_buffer or bad != obligation.overflow

        groups = [[literal(bad) for bad in group if matters(bad)] for group in plan.groups]
        return groups if any(groups) else []

    def _close(self, plan: Plan) -> bool:
        engine = plan.engine
        if engine is Engine.BDD and self._route.engine is Engine.BDD_PIPELINE:
            engine = Engine.BDD_PIPELINE
        while groups := self._open(plan):
            if engine is Engine.BDD_PIPELINE:
                # The first bad state would be sought with any data in the stages.
                groups = [[], *groups]
            control = [bit for word in plan.control for bit in word]
            part = Part(groups, plan.abstraction, control, prune=engine is Engine.EXPLICIT)
            problem = self._obligation.problem(part)
            hints = hints_for(self._system, self._obligation.checker, plan, problem)
            answer = engine(Task(self._job, problem, hints, lambda n: self._safe_for(plan, n)))
            if not isinstance(answer, Trace):
                return answer is not None and self._accepts(part, problem, answer, engine)
            run = replayed(self._system, answer, self._goals)
            if run.judge.events.keys() & self._goals:
                self._send(Urgency(True))
                self._send(presentable(self._job, self._obligation, run, self._goals))
                self._send(Urgency(False))
                self._settle(run.judge.events)
                if self._obligation.rests_on_match and "match" not in self._goals:
                    return False
            elif not self._grow(plan, problem, groups, answer, run):
                return False
        return False

    def _safe_for(self, plan: Plan, cycles: int) -> None:
        goals = {x.goal for group in plan.groups for x in group if isinstance(x, BadState)}
        if not (self._cut or self._outgrown):
            self._send(Depth(goals & self._goals, cycles))

    def _accepts(self, part: Part, problem: Problem, found: Invariant, engine: Engine) -> bool:
        """The kernel checks it again. This keeps the others going if it is wrong or slow."""
        self._send(Urgency(engine is not Engine.K_INDUCTION))
        if accepted := accepts(problem, found, self._job.seconds_left):
            self._obligation.closed.update(*part.groups)
            self._lemmas.append(Lemma(part, found, self._waits))
            self._waits = []
        self._send(Urgency(False))
        return accepted

    def _grow(
        self, plan: Plan, problem: Problem, groups: list[list[int]], trace: Trace, run: Run
    ) -> bool:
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
                self._send(Trace(run.inputs))
                self._settle(run.judge.events)
            if self._sizing.hold_more(run.judge.extremes):
                raise _Enlarged
            self._outgrown = True
            return not obligation.rests_on_match
        seen = run.judge.extremes
        slow = [bad for bad in bad_states if bad in WAITS and self._sizing.wait_longer(bad, seen)]
        for bad in slow:
            self._waits.append((bad, self._sizing.waits[bad]))
            obligation.wait(*self._waits[-1])
        if plan.abstraction.freed:
            return bool(slow)
        doubtful = {bad.goal for bad in bad_states} - {"match"}
        if doubtful and not slow:
            self._goals.difference_update(doubtful)
            self._send(DeadEnd(doubtful, _UNCONFIRMED))
        return bool(doubtful)
