"""One way to decide some goals: a checker of guessed sizes, which grow until they are enough."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from dkproof.proofs.rtl.kernel.certificates.obligation import Obligation, Proof
from dkproof.proofs.rtl.kernel.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.kernel.claims.goals import WAITS, Alarm
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.logic.model import Inputs, Model, Simulator
from dkproof.proofs.rtl.kernel.logic.signals import literals
from dkproof.proofs.rtl.kernel.processes import Job
from dkproof.proofs.rtl.kernel.replay.judge import Extremes
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.proofs.rtl.search.explorer import Explorer
from dkproof.proofs.rtl.search.pdr import Pdr
from dkproof.proofs.rtl.search.routes import Route
from dkproof.proofs.rtl.search.symbolic_step import Roles

MAX_LAG = 1024
"""The most bits, beyond a few words' worth, that a skew buffer grows to hold."""
_FIRST_LAG = 48
_BUFFERED_GOALS = {"match", "ending", "progress", "handshake"}


@dataclass(frozen=True)
class DeadEnd:
    goals: Collection[str]
    reason: str


class Attempt:
    def __init__(self, system: System, route: Route, sample: Extremes) -> None:
        self._system, self.route, self.goals = (
            system,
            route,
            route.goals | route.implied | route.riders,
        )
        self.engine: Pdr | Explorer | None = None
        self._outgrown = False
        width = len(system.harness.wires.word)
        burst = system.reference.longest_output if system.reference else 0
        self._max_lag = MAX_LAG + 4 * width * burst
        spare = burst + 1 if burst and route.buffer is Buffer.OUTPUT else width + 2
        capacity = min(self._lag(sample), _FIRST_LAG + width * spare) + spare
        waits = {alarm: self._wait(alarm, sample) for alarm in WAITS}
        # The sample's input is legal, so it says nothing of the error flag.
        waits[Alarm.NO_ERROR] = max(waits.values())
        # A generous bound costs the explorer nothing, unless the design hangs.
        slack = 4 if route.engine is Explorer else 1
        bounds = {alarm: self._bound(slack * wait) for alarm, wait in waits.items()}
        self._sizes = Sizes(route.buffer, capacity, bounds)

    def _lag(self, most: Extremes) -> int:
        return most.output_lag if self.route.buffer is Buffer.OUTPUT else most.input_lag

    def _wait(self, alarm: Alarm, most: Extremes) -> int:
        # A run that hung says nothing of the waits that the other claims need.
        if max(most.waits.values()) > self._system.requirements.patience:
            return 0
        blind = alarm is Alarm.NO_SEND and self.route.buffer is not Buffer.OUTPUT
        return most.silence if blind else most.waits[alarm]

    def _bound(self, wait: int) -> int:
        """The next number that fills a counter, since that costs no more than a smaller one."""
        return min((1 << (wait + 1).bit_length()) - 1, self._system.requirements.patience)

    @property
    def closed(self) -> bool:
        return isinstance(self.engine, Explorer) and self.engine.closed

    def narrow(self, open_goals: set[str]) -> None:
        """An engine that is at work goes on, since its answer covers these goals too."""
        self.goals &= open_goals
        if "match" not in self.goals:
            self.goals -= self.route.implied | self.route.riders
        if not self.goals:
            self.stop()

    def launch(self, job: Job) -> None:
        harness = self._system.harness
        explores = self.route.engine is Explorer
        self._launched = set(self.goals)
        self._overflows = not self._outgrown and bool(self.goals & _BUFFERED_GOALS)
        self._obligation = obligation = Obligation(
            self._system,
            self._sizes,
            self.goals,
            inherit=bool(self.route.implied),
            overflows=self._overflows,
            prune=explores,
        )
        if not explores:
            self.engine = Pdr(job, obligation)
            return
        checker, wires = obligation.checker, harness.wires
        design = harness.lowering.latches
        timing = Model(
            harness.circuit,
            [*literals([wires.port_take, wires.until, wires.error]), *wires.sent.present],
        )
        passive = [latch for latch in design if latch not in timing]
        roles = Roles(harness.choices, checker.data, design, passive, checker.timers)
        self.engine = Explorer(job, obligation, roles, harness)

    def stop(self) -> None:
        if self.engine:
            self.engine.stop()
        self.engine = None

    def conclude(self) -> Run | Proof | DeadEnd:
        """What the engine's answer shows. After a run, the goals left open can be tried again."""
        assert self.engine
        engine, self.engine = self.engine, None
        if trace := engine.trace():
            run = Run(self._system)
            run.replay(trace, self._launched)
            return run if run.judge.events.keys() & self._launched else self._grow(trace, run)
        if (proof := engine.proof()) is None:
            return DeadEnd(self.goals, "the search gave up, with no invariant that Z3 accepts")
        if unproved := self.goals - proof.goals:
            reason = (
                "the output can lag further than the checker's buffer holds, and is right so far"
            )
            return DeadEnd(unproved, reason)
        return proof

    def _grow(self, trace: list[Inputs], run: Run) -> Run | DeadEnd:
        """Enlarge whatever was too small for a run in which the design did nothing wrong."""
        checker, alarms, sizes = self._obligation.checker, self._obligation.alarms, self._sizes
        values = Simulator(Model(checker.circuit, literals([*alarms.values(), checker.overflow])))
        for inputs in trace:
            values.step(inputs)
        raised = {alarm for alarm, signal in alarms.items() if values[signal.literal]}
        waits = dict(sizes.waits)
        for alarm in raised.intersection(WAITS):
            waits[alarm] = self._bound(max(waits[alarm], self._wait(alarm, run.judge.extremes)))
        self._sizes = replace(sizes, waits=waits)
        if not (self._overflows and values[checker.overflow.literal]):
            doubtful = {alarm.goal for alarm in raised} or self.goals
            reason = "the checker raised an alarm that no replay confirms"
            return DeadEnd(doubtful, reason) if self._sizes == sizes else run
        # A design that takes input and sends nothing would fill any buffer.
        run.linger({"progress"})
        capacity = max(self._lag(run.judge.extremes), sizes.capacity * 3 // 2 + 1)
        self._outgrown = capacity > self._max_lag
        if not self._outgrown:
            self._sizes = replace(self._sizes, capacity=capacity)
        return run
