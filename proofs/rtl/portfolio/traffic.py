"""Random inputs for a simulator. Each run has its own odds for data, stalls and frames.

So some runs fill every buffer and some starve it, and some send only zeros or only ones.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.replay.link_words import LinkWords, needs_link_words

Sixteenths = Sequence[int]
"""Eight odds, of which each run draws one."""

NEVER, EVEN, ALWAYS = (0,) * 8, (8,) * 8, (16,) * 8
_DATA = (8, 8, 8, 8, 2, 14, 0, 16)
_CHOICES = (16, 16, 16, 16, 15, 8, 8, 1)
_ENDS = (8, 4, 2, 1, 1, 1, 0, 0)
_SHORTEST_PHASE = 24
_LINES = 128
_VALUES, _FLAGS = str.maketrans("oi", "01"), str.maketrans("01oi", "0011")


def ports(system: System) -> list[int]:
    """What a simulator must watch for `Traffic`."""
    wires = system.harness.wires
    return literals([wires.port_offered, wires.port_take])


class _LinkTraffic:
    """Each run has a line of its own. One run in four has errors in it."""

    def __init__(self, system: System, simulator: Simulator, random: Random) -> None:
        self._source = system.harness.source
        odds = (0, 0, 0, 0, 0, 0, 0.02, 0.2)
        self._lines = [
            LinkWords(system, random, odds[n % 8]) for n in range(min(simulator.runs, _LINES))
        ]
        # Runs beyond these would need more words than can be made in time, and get noise.
        self._words = [""] * len(self._lines)
        self._random, self._others = random, simulator.runs - len(self._lines)

    def offers(self, taken: int, is_first: bool) -> dict[int, int]:
        lane = self._source.lane_width
        for run, line in enumerate(self._lines):
            if taken >> run & 1:
                word, last = next(line)
                flags = word[::lane].translate(_FLAGS) * bool(self._source.spellings)
                self._words[~run] = f"{last:d}{word.translate(_VALUES)}{flags}"
        columns = (int("".join(column), 2) for column in zip(*self._words, strict=True))
        inputs = dict.fromkeys(literals(self._source.fresh), 0) | dict(
            zip(literals(self._source.fresh), columns, strict=False)
        )
        for run, line in enumerate(self._lines if is_first else ()):
            for literal, value in line.first_inputs.items():
                inputs[literal] = inputs.get(literal, 0) | value << run
        return {
            x: runs | self._random.getrandbits(self._others) << len(self._lines)
            for x, runs in inputs.items()
        }


class Traffic:
    def __init__(
        self,
        system: System,
        simulator: Simulator,
        seed: int,
        odds: Mapping[int, Sixteenths] | None = None,
    ) -> None:
        """A decoder gets legal words. `odds` overrides those of some inputs."""
        self._simulator, self._random = simulator, Random(seed)
        self._offered, self._take = ports(system)
        self._last, *word = literals(system.harness.source.fresh)
        self._word = word[: len(system.harness.source.word)]
        self._reference = system.acceptor
        self._links = None
        if needs_link_words(system):
            self._links = _LinkTraffic(system, simulator, self._random)
        self._states, self._holding = {0: simulator.everyone}, 0
        kinds = {self._last: _ENDS, **dict.fromkeys(system.harness.choices, _CHOICES)}
        if (lingers := system.harness.resets.lingers).possible:
            # A caller with odds of its own studies the design, and needs the reset to end on time.
            kinds[lingers.literal] = NEVER if odds else _CHOICES
        self._odds = {literal: [0] * 5 for literal in (*kinds, *(odds or ()))}
        self._odds |= dict.fromkeys(self._word, data := [0] * 5)
        given = {**kinds, **(odds or {})}
        self._draws = [(self._odds[x], kind) for x, kind in given.items() if x not in self._word]
        self._draws.append((data, given.get(self._word[0], _DATA)))
        self._draw_odds(simulator.everyone)
        self._restless, self._phase_end = self._noise(), _SHORTEST_PHASE

    def _noise(self) -> int:
        return self._random.getrandbits(self._simulator.runs)

    def _draw_odds(self, runs: int) -> None:
        """Each of the odds is a binary number, with a mask of the runs for each of its digits."""
        for digits, kind in self._draws:
            digits[:] = [digit & ~runs for digit in digits]
            coins = [self._noise() for _ in range(3)]
            for index, sixteenths in enumerate(kind):
                drawn = runs
                for place, coin in enumerate(coins):
                    drawn &= coin if index >> place & 1 else ~coin
                for place in range(5):
                    digits[place] |= drawn * (sixteenths >> place & 1)

    def _value(self, literal: int) -> int:
        if literal not in self._odds:
            return self._noise()
        *digits, always = self._odds[literal]
        value = 0
        for digit in digits:
            coin = self._noise()
            value = digit & (value | coin) | value & coin
        return value | always

    def step(self) -> dict[int, int]:
        """Give the simulator a cycle's inputs, and return them."""
        simulator = self._simulator
        if simulator.cycle == self._phase_end:
            self._draw_odds(self._restless)
            self._phase_end += self._random.randint(
                _SHORTEST_PHASE, _SHORTEST_PHASE + simulator.cycle
            )
        inputs = {literal: self._value(literal) for literal in simulator.inputs}
        if self._links:
            inputs |= self._links.offers(
                simulator[self._take] if simulator.cycle else simulator.everyone,
                simulator.cycle == 0,
            )
        if self._reference is None:
            simulator.step(inputs)
            return inputs
        after = self._make_legal(self._reference, inputs)
        simulator.step(inputs)
        new = simulator[self._offered] & ~self._holding
        self._holding = simulator[self._offered] & ~simulator[self._take]
        merged = {
            s: self._states.get(s, 0) & ~new | after.get(s, 0) & new for s in self._states | after
        }
        self._states = {state: runs for state, runs in merged.items() if runs}
        return inputs

    def _make_legal(self, reference: Reference, inputs: dict[int, int]) -> dict[int, int]:
        """Mend the word in the inputs. Returns the runs that it leads to each state."""
        states, ending, ended = self._states, 0, 0
        for literal in self._word:
            may_end = literal == self._word[-1]
            ending = inputs.get(self._last, 0) if may_end else 0
            wanted, ones, following = inputs.get(literal, 0), 0, defaultdict[int, int](int)
            for state, runs in states.items():
                rows = [
                    (bit, final, row.target)
                    for final in (False, True)[: 1 + may_end]
                    for bit in (0, 1)
                    if (row := reference.step(state, str(bit), final))
                ]
                # A run gets the move that it wants, or else one that ends as it wants, or any.
                for strictness in 2, 1, 0:
                    for bit, final, target in rows:
                        taken = runs & ((ending if final else ~ending) if strictness else runs)
                        taken &= (wanted if bit else ~wanted) if strictness == 2 else runs
                        runs ^= taken
                        ones, ended = ones | taken * bit, ended | taken * final
                        following[target] |= taken
                    if not runs:
                        break
            inputs[literal], states = ones, {s: runs for s, runs in following.items() if runs}
        inputs[self._last] = ended
        return states
