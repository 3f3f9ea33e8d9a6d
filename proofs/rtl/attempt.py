"""One way to decide some goals: a checker of guessed sizes, which grow until they are enough."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from dkproof.proofs.rtl.certificate import certifies
from dkproof.proofs.rtl.checker import Buffer, Checker, Sizes
from dkproof.proofs.rtl.goals import WAITS, Alarm
from dkproof.proofs.rtl.judge import Extremes
from dkproof.proofs.rtl.model import Model, Simulator
from dkproof.proofs.rtl.pdr import Pdr
from dkproof.proofs.rtl.processes import Workshop
from dkproof.proofs.rtl.runs import Rig, Run

MAX_LAG = 1024
"""The most bits, beyond a few words' worth, that a skew buffer grows to hold."""
_FIRST_LAG = 64
_FIRST_WAIT = 255


@dataclass(frozen=True)
class Proof:
    """No alarm of these goals can ever go off."""

    goals: Collection[str]
    sizes: Sizes
    clauses: int


@dataclass(frozen=True)
class DeadEnd:
    goals: Collection[str]
    reason: str


class Attempt:
    def __init__(
        self, rig: Rig, goals: Collection[str], buffer: Buffer, sample: Extremes, options: str
    ) -> None:
        self._rig, self.goals, self._options = rig, set(goals), options
        self.pdr: Pdr | None = None
        self._outgrown = False
        self._sizes = Sizes(buffer, 0, dict.fromkeys(WAITS, 0))
        capacity = min(self._lag(sample), _FIRST_LAG + self._word_output)
        waits = {alarm: self._bound(min(self._wait(alarm, sample), _FIRST_WAIT)) for alarm in WAITS}
        self._sizes = Sizes(buffer, capacity + len(rig.harness.word), waits)

    @property
    def _word_output(self) -> int:
        reference = self._rig.reference
        return len(self._rig.harness.word) * (reference.longest_output if reference else 0)

    def _lag(self, most: Extremes) -> int:
        return most.input_lag if self._sizes.buffer is Buffer.INPUT else most.output_lag

    def _wait(self, alarm: Alarm, most: Extremes) -> int:
        blind = alarm is Alarm.NO_SEND and self._sizes.buffer is Buffer.NONE
        return most.silence if blind else most.waits[alarm]

    def _bound(self, wait: int) -> int:
        """The next number that fills a counter, since that costs no more than a smaller one."""
        return min(2 ** (wait + 1).bit_length() - 1, self._rig.harness.manifest.patience)

    def launch(self, shop: Workshop) -> None:
        self._checker = checker = Checker(self._rig.harness, self._rig.reference, self._sizes)
        alarms = [literal for alarm, literal in checker.alarms.items() if alarm.goal in self.goals]
        alarm = checker.circuit.some(alarms if self._outgrown else [*alarms, checker.overflow])
        self._launched = set(self.goals)
        self.pdr = Pdr(shop, Model(checker.circuit, [alarm]), alarm, self._options)

    def stop(self) -> None:
        if self.pdr:
            self.pdr.child.stop()
        self.pdr = None

    def conclude(self, shop: Workshop) -> Run | Proof | DeadEnd:
        """What ABC's answer shows. After a run, the goals that it leaves open can be tried again."""
        assert self.pdr
        pdr, self.pdr = self.pdr, None
        if trace := pdr.trace():
            run = Run(self._rig)
            run.replay(trace, self._launched)
            if run.judge.events.keys() & self._launched:
                return run
            checker = self._checker
            simulator = Simulator(
                Model(checker.circuit, [*checker.alarms.values(), checker.overflow])
            )
            for inputs in trace:
                simulator.step(inputs)
            if self._grow(simulator, run):
                return run
            return DeadEnd(
                self.goals, "the checker raised an alarm that the replay does not confirm"
            )
        cubes = pdr.invariant()
        if not certifies(pdr.model, pdr.alarm, cubes, shop.seconds_left()):
            ending = f"ended with status {pdr.child.status}" if pdr.child.status else "gave up"
            return DeadEnd(self.goals, f"ABC {ending}, with no invariant that Z3 accepts")
        if self._outgrown and self.goals - {"progress"}:
            lag = "the output can lag behind the input by more than the checker holds"
            return DeadEnd(self.goals - {"progress"}, f"{lag}; no fault comes before that")
        return Proof(self.goals, self._sizes, len(cubes))

    def _grow(self, checker: Simulator, run: Run) -> bool:
        """Enlarge whatever was too small for a run in which the design did nothing wrong."""
        sizes, most = self._sizes, run.judge.extremes
        waits = dict(sizes.waits)
        for alarm in WAITS:
            if alarm.goal in self._launched and checker[self._checker.alarms[alarm]]:
                waits[alarm] = self._bound(max(waits[alarm], self._wait(alarm, most)))
        self._sizes = replace(sizes, waits=waits)
        if checker[self._checker.overflow] and not self._outgrown:
            run.linger({"progress"})
            capacity = max(self._lag(run.judge.extremes), sizes.capacity * 3 // 2 + 1)
            # A design that takes input and never sends would fill any buffer.
            self._outgrown = capacity > MAX_LAG + 4 * self._word_output
            self._sizes = replace(
                self._sizes, capacity=sizes.capacity if self._outgrown else capacity
            )
            return True
        return self._sizes != sizes
