"""Deciding every goal, by several attempts side by side. The first to decide a goal settles it."""

import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from dkproof.proofs.rtl.attempt import Attempt, DeadEnd, Proof
from dkproof.proofs.rtl.checker import Buffer
from dkproof.proofs.rtl.processes import OutOfTime, Workshop
from dkproof.proofs.rtl.runs import Rig, Run
from dkproof.proofs.rtl.sampling import first_sample, long_runs
import os

_HEAD_START = float(os.environ.get("HS", 0.7))
"""The seconds that the likeliest attempts have the cores to themselves."""
_SAMPLING_SHARE = 0.15
_POLL_SECONDS = 0.05


class Outcome(NamedTuple):
    evidence: Run | Proof | DeadEnd
    seconds: float


class Search:
    def __init__(self, rig: Rig, goals: Collection[str], shop: Workshop) -> None:
        self._rig, self._goals, self._shop = rig, set(goals), shop
        self._started = time.monotonic()
        self.outcomes: dict[str, Outcome] = {}
        """A goal that is missing here ran out of time."""
        self._active: list[Attempt] = []
        self._reserve: list[Attempt] = []

    def run(self) -> None:
        with suppress(OutOfTime):
            self._plan()
            runs, sampling = long_runs(self._rig), 0.0
            while self._deploy():
                late = self._elapsed() - _HEAD_START
                if spare := sampling < late * _SAMPLING_SHARE:
                    before = self._elapsed()
                    self._learn(next(runs))
                    sampling += self._elapsed() - before
                self._collect(0 if spare else _POLL_SECONDS)
        for attempt in self._active:
            attempt.stop()

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _plan(self) -> None:
        sample = first_sample(self._rig)
        # Its faults are left for ABC, whose traces are shorter.
        self._settle(sample.judge.events.keys() & {"sends", "ends"}, sample)
        for goals, buffers in self._routes():
            for rank, buffer in enumerate(buffers):
                attempt = Attempt(
                    self._rig, goals, buffer, sample.judge.extremes, os.environ.get("OPT", "")
                )
                (self._reserve if rank else self._active).append(attempt)

    def _routes(self) -> Iterator[tuple[set[str], list[Buffer]]]:
        """Goals that share an invariant, with the buffers to try for them, the likeliest first."""
        harness = self._rig.harness
        buffers = [Buffer.OUTPUT, Buffer.INPUT]
        if len(harness.word) > len(harness.bits):
            buffers.reverse()
        if os.environ.get("BUF"):
            buffers = [Buffer[os.environ["BUF"]]]
        if self._rig.reference is None:
            yield {"progress"}, [Buffer.NONE]
        elif harness.manifest.framed and not harness.has_until:
            yield {"match", "ending", "progress"}, buffers
        else:
            yield {"match", "ending"}, buffers
            yield {"progress"}, [Buffer.NONE, Buffer.OUTPUT]
        for goal in "runs", "rejects", "sends", "ends":
            yield {goal}, [Buffer.NONE]

    def _deploy(self) -> bool:
        """Keep ABC at work on the open goals. False when no attempt is left."""
        for attempt in *self._active, *self._reserve:
            attempt.goals &= self._goals - self.outcomes.keys()
            if not attempt.goals:
                attempt.stop()
        self._active = [attempt for attempt in self._active if attempt.goals]
        covered = {goal for attempt in self._active for goal in attempt.goals}
        for attempt in list(self._reserve):
            if attempt.goals and (attempt.goals - covered or self._elapsed() > _HEAD_START):
                self._reserve.remove(attempt)
                self._active.append(attempt)
        for attempt in self._active:
            if attempt.pdr is None:
                attempt.launch(self._shop)
        return bool(self._active)

    def _collect(self, seconds: float) -> None:
        self._shop.listen([attempt.pdr.child for attempt in self._active if attempt.pdr], seconds)
        for attempt in self._active:
            if attempt.pdr and attempt.pdr.child.status is not None:
                evidence = attempt.conclude(self._shop)
                if os.environ.get("DBG"):
                    __import__("sys").stderr.write(
                        f"{self._elapsed():.2f} {attempt.goals} {attempt._sizes.buffer} {attempt._sizes.capacity} {list(attempt._sizes.waits.values())} {getattr(evidence, 'clauses', type(evidence).__name__)}\n"
                    )
                if isinstance(evidence, Run):
                    self._learn(evidence)
                elif isinstance(evidence, Proof):
                    self._settle(evidence.goals, evidence)
                else:
                    attempt.goals = attempt.goals - {*evidence.goals}
                    others = (*self._active, *self._reserve)
                    hopeful = {goal for other in others for goal in other.goals}
                    self._settle({*evidence.goals} - hopeful, evidence)

    def _learn(self, run: Run) -> None:
        self._settle(run.judge.events.keys() & self._goals, run)

    def _settle(self, goals: Collection[str], evidence: Run | Proof | DeadEnd) -> None:
        for goal in goals:
            known = self.outcomes.setdefault(goal, Outcome(evidence, self._elapsed())).evidence
            if {type(known), type(evidence)} == {Run, Proof}:
                raise RuntimeError(f"the checker and the replay disagree about {goal}")
