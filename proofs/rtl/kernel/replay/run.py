"""Runs of the netlist in its harness: replays of what ABC finds, and random ones."""

from collections.abc import Collection, Iterable
from random import Random

from dkproof.proofs.rtl.kernel.claims.goals import WAITS
from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.logic.model import Inputs, Model, Simulator
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.processes import Check
from dkproof.proofs.rtl.kernel.replay.judge import Cycle, Judge


class System:
    """What every run of one design shares."""

    def __init__(self, harness: Harness, reference: Reference | None, check_time: Check) -> None:
        self.harness, self.reference, self.check_time = harness, reference, check_time
        self.flags: list[int] = [getattr(harness, name) for name in Cycle._fields[2:]]
        self.model = Model(
            harness.circuit, [*harness.word, *harness.bits, *harness.sent, *self.flags]
        )


class Run:
    def __init__(self, system: System) -> None:
        self.system, self._simulator = system, Simulator(system.model)
        self.judge = Judge(system.harness.manifest, system.reference)
        self.inputs: list[Inputs] = []
        self.period = 0
        """If it is not 0, the run ended in a loop of so many cycles, and can wait for ever."""
        self._visits: dict[tuple[bytes, int], int] = {}

    def step(self, inputs: Inputs) -> None:
        harness, simulator = self.system.harness, self._simulator
        simulator.step(inputs)
        sent = simulator.bits(harness.bits)[: simulator.bits(harness.sent).count("1")]
        flags = [simulator[literal] for literal in self.system.flags]
        self._record(inputs, Cycle(simulator.bits(harness.word), sent, *flags))

    def _record(self, inputs: Inputs, cycle: Cycle) -> None:
        self.system.check_time()
        self.inputs.append(inputs)
        self.judge.observe(cycle)

    def replay(self, trace: Iterable[Inputs], goals: Collection[str]) -> None:
        """Follow a trace. If it decides none of these goals, see how its last waits go on."""
        for inputs in trace:
            if self._decides(inputs, goals):
                return
        self.linger(goals)

    def linger(self, goals: Collection[str]) -> None:
        """Hold every `any` at 1 for as long as one of these goals is kept waiting."""
        start, random = len(self.inputs), Random(0)
        unstalled = dict.fromkeys(self.system.harness.choices, 1)
        while not self.period and self._waited(goals) >= len(self.inputs) - start:
            if self._decides(
                {**self.inputs[-1], **unstalled, **self._word(random, 0, False)}, goals
            ):
                return

    def _waited(self, goals: Collection[str]) -> int:
        return max((self.judge.waits[a] for a in WAITS if a.goal in goals), default=-1)

    def _decides(self, inputs: Inputs, goals: Collection[str]) -> bool:
        self.step(inputs)
        now, place = len(self.inputs), (self._simulator.state, self.judge.state)
        period = now - self._visits.get(place, now)
        self._visits[place] = now
        if 0 < period <= self._waited(goals):
            self.period = period
            # The netlist is back where it was, so the same inputs give the same cycles again.
            while not self.judge.events.keys() & goals and self._waited(goals) >= period:
                self._record(self.inputs[-period], self.judge.cycles[-period])
        return bool(self.period or self.judge.events.keys() & goals)

    def wander(self, random: Random, ones: float, unstalled: float, ends: bool) -> None:
        """One cycle of random inputs. The data is legal, and these are the odds of a 1."""
        noise = random.getrandbits(len(self.system.model.inputs))
        inputs = {literal: noise >> at & 1 for at, literal in enumerate(self.system.model.inputs)}
        inputs |= {
            literal: int(random.random() < unstalled) for literal in self.system.harness.choices
        }
        self.step({**inputs, **self._word(random, ones, ends)})

    def _word(self, random: Random, ones: float, ends: bool) -> Inputs:
        """A word that can come next. The harness ignores it while it holds another."""
        harness, reference, state = self.system.harness, self.system.reference, self.judge.state
        bits, last = [], False
        for position in range(1, len(harness.word) + 1):
            bit = int(random.random() < ones)
            if reference:
                moves = reference.states[state].moves
                finals = [2 + bit, 3 - bit] if position == len(harness.word) else []
                order = [*finals, bit, 1 - bit] if ends else [bit, 1 - bit, *finals]
                move = next((index for index in order if moves[index]), bit)
                bit, last, state = move % 2, move > 1, row.target if (row := moves[move]) else 0
            bits.append(bit)
        fresh = dict(zip(harness.fresh_word, bits, strict=True))
        return fresh | {harness.fresh_last: int(last if reference else ends)}
