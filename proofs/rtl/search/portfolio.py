"""Deciding every goal, by several attempts side by side. The first to decide a goal settles it."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.certificates.obligation import Proof
from dkproof.proofs.rtl.kernel.claims.alignment import Buffer
from dkproof.proofs.rtl.kernel.claims.goals import OF_RULES, SIGNS_OF_LIFE, WAITS
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.logic.circuit import TooManyGates
from dkproof.proofs.rtl.kernel.processes import Job, OutOfTime
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.proofs.rtl.search.attempt import Attempt, DeadEnd
from dkproof.proofs.rtl.search.explorer import Explorer
from dkproof.proofs.rtl.search.pdr import Pdr
from dkproof.proofs.rtl.search.routes import routes
from dkproof.proofs.rtl.search.sampling import first_sample, long_runs

_SAMPLING_DELAY = 0.7
_SAMPLING_SHARE = 0.15
_GRACE_SECONDS = 15
_POLL_SECONDS = 0.05
_SLICE_SECONDS = 0.01


class Outcome(NamedTuple):
    evidence: Run | Proof | DeadEnd
    seconds: float


Listener = Callable[[Mapping[str, Outcome]], None]
"""It is given all the outcomes so far, whenever there may be a new one."""


class Search:
    def __init__(self, system: System, goals: Collection[str], job: Job, settled: Listener) -> None:
        self._system, self._goals, self._job = system, set(goals), job
        self._tell = settled
        self._started = time.monotonic()
        self.outcomes: dict[str, Outcome] = {}
        """A goal that is missing here ran out of time."""
        self._active: list[Attempt] = []
        self._reserve: list[Attempt] = []
        self._long_runs = long_runs(system)
        self._spent = defaultdict[Attempt | None, float](float)
        """The seconds that this process has given to each attempt, and to random runs."""

    def run(self) -> None:
        with suppress(OutOfTime):
            sample = first_sample(self._system)
            # Its wrong bits are left to the engines, whose traces are shorter.
            for goal, event in sample.judge.events.items():
                if goal in SIGNS_OF_LIFE or event.alarm in WAITS:
                    self._settle([goal], sample)
            for route in sorted(routes(self._system), key=lambda route: route.delay):
                self._reserve.append(Attempt(self._system, route, sample.judge.extremes))
            while self._worth_going_on() and self._deploy():
                self._listen(0 if self._work() else _POLL_SECONDS)
                self._conclude()
        for attempt in self._active:
            attempt.stop()

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _worth_going_on(self) -> bool:
        """Once a claim is refuted the verdict is settled, so the others get little more time."""
        faults = [
            outcome.seconds
            for goal, outcome in self.outcomes.items()
            if isinstance(outcome.evidence, Run) and goal not in SIGNS_OF_LIFE
        ]
        if faults and self._elapsed() > 2 * min(faults) + _GRACE_SECONDS:
            self._settle(self._goals, DeadEnd((), "left open, since another claim is refuted"))
            return False
        return True

    def _deploy(self) -> bool:
        """Keep the engines at work on the open goals. False when no attempt is left."""
        for attempt in *self._active, *self._reserve:
            attempt.narrow(self._goals - self.outcomes.keys())
        self._active = [attempt for attempt in self._active if attempt.goals]
        for attempt in list(self._reserve):
            if attempt.goals and self._is_due(attempt):
                self._reserve.remove(attempt)
                self._active.append(attempt)
        for attempt in sorted(self._active, key=lambda attempt: attempt.route.engine is Explorer):
            if attempt.engine is None:
                try:
                    attempt.launch(self._job)
                except TooManyGates as error:
                    self._give_up(attempt, DeadEnd(attempt.goals.copy(), str(error)))
        return bool(self._active)

    def _is_due(self, attempt: Attempt) -> bool:
        """Its delay is for the sake of likelier attempts, so it lasts only as long as they do."""
        likelier = self._active
        if attempt.route.buffer is Buffer.NONE:
            likelier = [r for r in likelier if r.route.buffer is not Buffer.NONE or r.closed]
        if attempt.route.delay <= self._elapsed():
            likelier = [other for other in likelier if other.closed]
        return bool(attempt.goals.difference(*(other.goals for other in likelier)))

    def _work(self) -> bool:
        """Give this process to whatever has had the least of it. False if nothing wants it."""
        started = self._elapsed()
        explorers = [a for a in self._active if isinstance(a.engine, Explorer)]
        attempt = min(explorers, key=self._precedence, default=None)
        checking = attempt is not None and attempt.closed
        if not checking and self._spent[None] < (started - _SAMPLING_DELAY) * _SAMPLING_SHARE:
            attempt = None
            self._learn(next(self._long_runs))
        elif attempt and isinstance(attempt.engine, Explorer):
            while not attempt.engine.finished and self._elapsed() < started + _SLICE_SECONDS:
                attempt.engine.advance()
        else:
            return False
        self._spent[attempt] += self._elapsed() - started
        return True

    def _precedence(self, attempt: Attempt) -> tuple[bool, float]:
        """A less likely route gets a smaller share."""
        return not attempt.closed, self._spent[attempt] * (1 + attempt.route.delay)

    def _listen(self, seconds: float) -> None:
        engines = [attempt.engine for attempt in self._active]
        self._job.listen([engine.child for engine in engines if isinstance(engine, Pdr)], seconds)

    def _conclude(self) -> None:
        for attempt in self._active:
            if not (attempt.engine and attempt.engine.finished):
                continue
            evidence = attempt.conclude()
            if isinstance(evidence, Run):
                self._learn(evidence)
            elif isinstance(evidence, Proof):
                self._settle(evidence.goals, evidence)
                if "sends" in evidence.goals:
                    self._settle({*OF_RULES, "match"}, DeadEnd((), SIGNS_OF_LIFE["sends"]))
            else:
                self._give_up(attempt, evidence)

    def _give_up(self, attempt: Attempt, end: DeadEnd) -> None:
        before = attempt.goals.copy()
        attempt.narrow(before.difference(end.goals))
        others = (other.goals for other in (*self._active, *self._reserve))
        self._settle(before.difference(*others), end)

    def _learn(self, run: Run) -> None:
        self._settle(run.judge.events, run)

    def _settle(self, goals: Collection[str], evidence: Run | Proof | DeadEnd) -> None:
        for goal in self._goals.intersection(goals):
            known = self.outcomes.setdefault(goal, Outcome(evidence, self._elapsed())).evidence
            if {type(known), type(evidence)} == {Run, Proof}:
                raise RuntimeError(f"the checker and the replay disagree about {goal}")
            self._tell(self.outcomes)
