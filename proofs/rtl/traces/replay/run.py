"""A run of the netlist in its harness, with the judge beside it."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from random import Random

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.link import Faults
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import FLAGS, Cycle, Streams
from dkproof.proofs.rtl.traces.replay.judge import Judge
from dkproof.proofs.rtl.traces.replay.link_scoreboard import LinkCycle
from dkproof.proofs.rtl.traces.replay.link_words import LinkWords, needs_link_words
from dkproof.proofs.rtl.traces.replay.stimulus import offer, random_word

_WORDS_TRIED = 16


class Run:
    def __init__(self, system: System) -> None:
        self.system, self._simulator = system, Simulator(system.model)
        self.judge = Judge(system)
        self.inputs: list[Inputs] = []
        self.period = 0
        """If it is not 0, the run ended in a loop of so many cycles, and can wait for ever."""
        self._visits: dict[tuple[Sequence[int], int], int] = {}
        self._flags: list[int] = [getattr(system.harness.wires, name).literal for name in FLAGS]
        self._words: LinkWords | None = None
        self._offer: Inputs = {}

    def step(self, inputs: Inputs) -> None:
        wires, simulator = self.system.harness.wires, self._simulator
        simulator.step(inputs)
        word, shown = self._text(wires.word), self._text(wires.shown)
        sent = shown if simulator[wires.sent.present[0]] else ""
        cycle, slots = Streams(word, shown, sent, *map(simulator.__getitem__, self._flags)), None
        if link := self.system.link:
            value = simulator.__getitem__
            given, returned = (
                [x.mapped(value) for x in row if value(x.there)]
                for row in (link.given, link.returned)
            )
            slots = LinkCycle(given, returned, Faults(*map(value, link.faults)))
        self._record(inputs, cycle, slots)

    @property
    def state(self) -> Sequence[int]:
        """Of every latch that can bear on the streams."""
        return self._simulator.state

    def _text(self, bits: Bits) -> str:
        value = self._simulator.__getitem__
        places = zip(*bits.parts, strict=True)
        return "".join(["01oi"[value(a) + 2 * value(b)] for there, a, b in places if value(there)])

    def _record(self, inputs: Inputs, cycle: Cycle, slots: LinkCycle | None) -> None:
        self.system.check_time()
        self.inputs.append(inputs)
        self.judge.observe(cycle, slots)

    def replay(self, trace: Iterable[Inputs], goals: Collection[str]) -> None:
        """Follow a trace. If it decides none of these goals, see how its last waits go on."""
        for inputs in trace:
            if self._decides(inputs, goals):
                return
        self.linger(goals)

    def linger(self, goals: Collection[str]) -> None:
        """Go on for as long as one of these goals is kept waiting.

        The stalls repeat those before the last cycle that the longest wait has counted.
        """
        judge, harness, random = self.judge, self.system.harness, Random(0)
        start, waits = len(self.inputs), [bad for bad in WAITS if bad.goal in goals]
        if self.period or not any(judge.waits[bad] for bad in waits):
            return
        longest = max(waits, key=judge.waits.__getitem__)
        before, latest = judge.counted[longest]
        stalls = [
            {choice: inputs.get(choice, 0) for choice in harness.choices}
            for inputs in self.inputs[before + 1 : latest + 1]
        ]
        offers = harness.source.offers.literal
        if longest in (BadState.NO_DRAIN, BadState.NO_VALID):
            offered = all(inputs.get(offers) for inputs in self.inputs[judge.since[longest] :])
            stalls = [{**choices, offers: int(offered)} for choices in stalls]
        while any(judge.waits[bad] and judge.since[bad] < start for bad in waits):
            for choices in stalls:
                if self._decides(
                    {**self.inputs[-1], **choices, **self._word(random, 0, False)}, goals
                ):
                    return
            if not any(judge.counted[bad][1] >= len(self.inputs) - len(stalls) for bad in waits):
                return

    def _loops(self, goals: Collection[str], period: int) -> bool:
        """Some wait has lasted through the last so many cycles, and has counted one of them."""
        judge, first = self.judge, len(self.inputs) - period
        waits = (bad for bad in WAITS if bad.goal in goals and judge.waits[bad])
        return any(judge.since[bad] <= first <= judge.counted[bad][1] for bad in waits)

    def _decides(self, inputs: Inputs, goals: Collection[str]) -> bool:
        self.step(inputs)
        now, place = len(self.inputs), (self.state, self.judge.state)
        period = now - self._visits.get(place, now)
        self._visits[place] = now
        if period and self._loops(goals, period):
            self.period = period
            # The netlist is back where it was, so the same inputs give the same cycles again.
            while not self.judge.events.keys() & goals and self._loops(goals, period):
                self._record(
                    self.inputs[-period],
                    self.judge.cycles[-period],
                    self.judge.link_cycles[-period],
                )
        return bool(self.period or self.judge.events.keys() & goals)

    def simulate_randomly(self, random: Random, ones: float, unstalled: float, ends: bool) -> None:
        """One cycle of random inputs. The data is legal, and these are the odds of a 1."""
        harness, free = self.system.harness, self.system.model.inputs
        noise = random.getrandbits(len(free))
        inputs = {literal: noise >> at & 1 for at, literal in enumerate(free)}
        inputs |= {literal: int(random.random() < unstalled) for literal in harness.choices}
        if harness.interface.overlapping:
            inputs[harness.frames.skips.literal] = int(random.random() > unstalled)
        self.step({**inputs, **self._word(random, ones, ends)})

    def _word(self, random: Random, ones: float, ends: bool) -> Inputs:
        if needs_link_words(self.system):
            return self._link_word(random)
        word = random_word(self.system, self.judge.state, random, ones, ends)
        return offer(self.system.harness.source, *word)

    def _link_word(self, random: Random) -> Inputs:
        """A run that began with other words goes on with one of those, a legal one if it can."""
        source, link = self.system.harness.source, self.system.link
        assert link
        if not self.inputs:
            self._words = LinkWords(self.system, random)
        if self._words is None:
            for inputs in reversed(self.inputs[-_WORDS_TRIED:]):
                word = {x: inputs.get(x, 0) for x in literals(source.fresh[1:])}
                trial = copy(self._simulator)
                trial.step({**dict.fromkeys(self.system.harness.choices, 1), **word})
                if not trial[link.faults.garbled]:
                    break
            return {**word, source.fresh[0].literal: 0}
        if not self.inputs or self.judge.cycles[-1].port_take:
            self._offer = {**self._words.first_inputs, **offer(source, *next(self._words))}
        return self._offer
