"""Runs of the netlist in its harness: replays of what ABC finds, and random ones."""

from collections.abc import Collection, Iterable
from random import Random

from dkproof.proofs.rtl.goals import WAITS
from dkproof.proofs.rtl.harness import Harness
from dkproof.proofs.rtl.judge import Cycle, Judge
from dkproof.proofs.rtl.model import Inputs, Model, Simulator
from dkproof.proofs.rtl.processes import Check
from dkproof.proofs.rtl.reference import Reference


class Rig:
    """What every run of one design shares."""

    def __init__(self, harness: Harness, reference: Reference | None, check_time: Check) -> None:
        self.harness, self.reference, self.check_time = harness, reference, check_time
        self.flags: list[int] = [getattr(harness, name) for name in Cycle._fields[2:]]
        self.model = Model(
            harness.circuit, [*harness.word, *harness.bits, *harness.sent, *self.flags]
        )


class Run:
    def __init__(self, rig: Rig) -> None:
        self.rig, self._simulator = rig, Simulator(rig.model)
        self.judge = Judge(rig.harness.manifest, rig.reference)
        self.inputs: list[Inputs] = []
        self.period = 0
        """If it is not 0, the run ended in a loop of so many cycles, and can wait for ever."""
        self._visits: dict[tuple[bytes, int], int] = {}

    def step(self, inputs: Inputs) -> None:
        harness, simulator = self.rig.harness, self._simulator
        simulator.step(inputs)
        sent = simulator.bits(harness.bits)[: simulator.bits(harness.sent).count("1")]
        flags = [simulator[literal] for literal in self.rig.flags]
        self._record(inputs, Cycle(simulator.bits(harness.word), sent, *flags))

    def _record(self, inputs: Inputs, cycle: Cycle) -> None:
        self.rig.check_time()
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
        calm = dict.fromkeys(self.rig.harness.choices, 1)
        while not self.period and self._waited(goals) >= len(self.inputs) - start:
            if self._decides({**self.inputs[-1], **calm, **self._word(random, 0, False)}, goals):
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

    def wander(self, random: Random, ones: float, calm: float, ends: bool) -> None:
        """One cycle of random inputs. The data is legal, and these are the odds of a 1."""
        noise = random.getrandbits(len(self.rig.model.inputs))
        inputs = {literal: noise >> at & 1 for at, literal in enumerate(self.rig.model.inputs)}
        inputs |= {literal: int(random.random() < calm) for literal in self.rig.harness.choices}
        self.step({**inputs, **self._word(random, ones, ends)})

    def _word(self, random: Random, ones: float, ends: bool) -> Inputs:
        """A word that can come next. The harness ignores it while it holds another."""
        harness, reference, state = self.rig.harness, self.rig.reference, self.judge.state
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
