"""Deciding every goal, by strategies side by side. The first to decide a goal settles it."""

import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from dkproof.proofs.rtl.engines.interface import Engine, Trace
from dkproof.proofs.rtl.kernel.certificate import Cover, Inherit
from dkproof.proofs.rtl.model.claims.goals import COVERS, OF_RULES, WAITS
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.advice import advice
from dkproof.proofs.rtl.portfolio.attempt import attempt
from dkproof.proofs.rtl.portfolio.findings import (
    GAVE_UP,
    DeadEnd,
    Depth,
    Finding,
    Proof,
    as_text,
    stimulus_of,
)
from dkproof.proofs.rtl.portfolio.hunting import hunt, replayed
from dkproof.proofs.rtl.portfolio.sampling import first_sample
from dkproof.proofs.rtl.portfolio.scheduler import Runner, crowding, take_turn
from dkproof.proofs.rtl.portfolio.strategies import Strategy, strategies
from dkproof.proofs.rtl.traces.replay.judge import Extremes
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.runtime.workers import Send

_GRACE_SECONDS = 3
_HOLD_SECONDS = 1
_GLANCE_SECONDS = 0.1
"""Random runs show most faults within this time, so they get it early."""


class Outcome(NamedTuple):
    evidence: Run | Proof | DeadEnd
    seconds: float


Listener = Callable[[Mapping[str, Outcome]], None]
"""It is given all the outcomes so far, whenever there may be a new one."""


def _grace(first_fault: float) -> float:
    """A design in which a fault was slow to show is slow in its other claims too."""
    return min(first_fault, 2 * _GRACE_SECONDS * crowding()) + _GRACE_SECONDS * crowding()


class _Entry(NamedTuple):
    strategy: Strategy
    goals: set[str]
    """Those that it may still settle."""


class Search:
    def __init__(
        self,
        role: str,
        system: System,
        goals: Collection[str],
        job: Job,
        send: Send[str],
        settled: Listener,
    ) -> None:
        """`send` is given the steps of the certificate."""
        self._role, self._system, self._goals, self._job = role, system, set(goals), job
        self._send, self._tell = send, settled
        self._held: dict[Runner[Finding], tuple[float, str]] = {}
        """Each strategy's latest proof, which holds all its earlier ones, and since when."""
        self._started = time.monotonic()
        self.outcomes: dict[str, Outcome] = {}
        """A goal that is missing here ran out of time."""
        self._entries: dict[Runner[Finding], _Entry] = {}
        self._reasons: dict[str, str] = {}
        self._depths: dict[str, int] = {}

    def run(self) -> None:
        sample = None
        with suppress(OutOfTime):
            sample = first_sample(self._system)
            # Its wrong bits are left to the engines, whose traces are shorter.
            for goal, event in sample.judge.events.items():
                if goal in COVERS or event.bad in WAITS:
                    self._settle([goal], sample)
            self._sampled = self._elapsed()
            if (
                self._system.requirements.code
                and "match" in self._goals
                and self._goals & OF_RULES.keys()
            ):
                self._send(as_text(Inherit(self._role)))
            for strategy in strategies(self._system, sample):
                entry = _Entry(strategy, self._goals & strategy.goals)
                work = partial(self._work, entry, sample.judge.extremes)
                self._entries[Runner(work, strategy.delay, strategy.favourite)] = entry
            while self._narrow() and self._worth_going_on():
                for runner, finding in take_turn(self._job, self._due()):
                    self._learn(runner, finding)
                self._pass_on()
        for runner in self._entries:
            runner.stop()
        self._pass_on()
        if sample:
            self._last_resort(sample)

    def _pass_on(self) -> None:
        """One that is still at work may soon prove more, and the kernel would check twice."""
        for runner, (since, step) in list(self._held.items()):
            if runner.ended or self._elapsed() - since > _HOLD_SECONDS:
                self._send(step)
                del self._held[runner]

    def _last_resort(self, sample: Run) -> None:
        """A long counterexample is better than none."""
        for goal in sample.judge.events:
            if goal in self.outcomes and isinstance(self.outcomes[goal].evidence, DeadEnd):
                del self.outcomes[goal]
        self._settle(sample.judge.events, sample)

    def advice(self, goal: str) -> str:
        """For an open goal: how far it is known to hold, what is in the way, and what to try."""
        return advice(self._system, goal, self._depths.get(goal, 0))

    def _work(self, entry: _Entry, sample: Extremes, send: Send[Finding]) -> None:
        job, system, strategy = self._job, self._system, entry.strategy
        if strategy.engine is Engine.SIMULATION:
            hunt(job, system, strategy.buffer, entry.goals, sample, send)
        else:
            attempt(job, self._role, system, strategy, entry.goals, sample, send)

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _worth_going_on(self) -> bool:
        """Once a claim is refuted the verdict is settled, so the others get little more time."""
        faults = [
            outcome.seconds
            for goal, outcome in self.outcomes.items()
            if isinstance(outcome.evidence, Run) and goal not in COVERS
        ]
        if faults and self._elapsed() - min(faults) > _grace(min(faults)):
            self._settle(self._goals, DeadEnd((), "left open, since another claim is refuted"))
            return False
        return True

    def _narrow(self) -> bool:
        """Stop the strategies that have nothing left to settle. False when none is left."""
        unsettled = self._goals - self.outcomes.keys()
        match = self.outcomes["match"].evidence if "match" in self.outcomes else None
        for runner, (strategy, goals) in list(self._entries.items()):
            goals &= unsettled
            hopeless = "match" not in goals and not (isinstance(match, Proof) and runner.worker)
            if runner.worker and runner.worker.failure:
                self._failed(goals, runner.worker.failure)
            if (
                runner.ended
                or not goals
                or (hopeless and strategy.proves and strategy.rests_on_match)
            ):
                runner.stop()
                del self._entries[runner]
        sought = set[str]().union(*map(self._reach, self._entries.values()))
        for goal in unsettled - sought:
            self._settle([goal], DeadEnd((), self._reasons.get(goal, GAVE_UP)))
        return bool(sought & unsettled)

    def _failed(self, goals: Collection[str], traceback: str) -> None:
        """A fault in one search can only cost an answer, and another may still give it."""
        self._reasons |= dict.fromkeys(goals, f"a search failed: {traceback.splitlines()[-1]}")

    def _reach(self, entry: _Entry) -> set[str]:
        """The goals that it may prove. Listing the code waits until one is at work."""
        if not entry.strategy.proves:
            return set()
        begun = any(runner.worker for runner in self._entries)
        inherited = (
            (self._system.inherited if begun else OF_RULES) if "match" in entry.goals else ()
        )
        return entry.goals.union(inherited)

    def _due(self) -> list[Runner[Finding]]:
        """A delay is for the sake of likelier strategies, so it lasts only as long as they do."""
        soonest: dict[str, float] = {}
        for entry in sorted(self._entries.values(), key=lambda entry: entry.strategy.delay):
            soonest = dict.fromkeys(self._reach(entry), entry.strategy.delay) | soonest
        for runner, entry in self._entries.items():
            head_start = max(soonest.get(goal, 0) for goal in entry.goals) * entry.strategy.proves
            runner.delay = entry.strategy.delay - head_start
            if entry.strategy.engine is Engine.SIMULATION and runner.spent < _GLANCE_SECONDS:
                runner.delay = min(runner.delay, _GLANCE_SECONDS)
        waited = (self._elapsed() - self._sampled) / crowding()
        return [runner for runner in self._entries if runner.worker or runner.delay <= waited]

    def _learn(self, runner: Runner[Finding], finding: Finding) -> None:
        entry = self._entries[runner]
        if isinstance(finding, Trace):
            if goals := entry.strategy.goals & self._goals - self.outcomes.keys():
                run = replayed(self._system, finding, goals)
                self._settle(run.judge.events, run)
        elif isinstance(finding, Proof):
            if self._goals & finding.goals - self.outcomes.keys() - COVERS.keys():
                since, _ = self._held.get(runner, (self._elapsed(), ""))
                self._held[runner] = since, finding.step
            inherited = self._system.inherited if "match" in finding.goals else ()
            self._settle(finding.goals.union(inherited), finding)
            if "sends" in finding.goals:
                self._settle({*OF_RULES, "match"}, DeadEnd((), COVERS["sends"]))
        elif isinstance(finding, DeadEnd):
            self._reasons |= dict.fromkeys(finding.goals, finding.reason)
            if not entry.strategy.cut:
                entry.goals.difference_update(finding.goals)
        elif isinstance(finding, Depth):
            for goal in finding.goals:
                self._depths[goal] = max(finding.cycles, self._depths.get(goal, 0))

    def _settle(self, goals: Collection[str], evidence: Run | Proof | DeadEnd) -> None:
        for goal in self._goals.intersection(goals):
            if goal in COVERS and isinstance(evidence, Run) and goal not in self.outcomes:
                cycles = evidence.inputs[: evidence.judge.events[goal].cycle + 1]
                self._send(as_text(Cover(self._role, goal, stimulus_of(cycles))))
            known = self.outcomes.setdefault(goal, Outcome(evidence, self._elapsed())).evidence
            if {type(known), type(evidence)} == {Run, Proof}:
                raise RuntimeError(f"the checker and the replay disagree about {goal}")
            self._tell(self.outcomes)
