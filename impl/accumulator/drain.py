"""The encoder run from all its states at once, and how long data of zeros takes to empty x.

While x is not 0 under such data, the decoder's sum stays just below a round number, and it cannot
tell whether a carry will come. So the longest such wait bounds the decoder's delay.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.impl.accumulator.reach import Place, Reach
from dkproof.impl.accumulator.steps import Sending, Steps
from dkproof.spec.accumulator import AccumulatorFile

Numbers = NDArray[np.int32]


class States:
    """Every x from 0 to the largest at each of some places, as arrays."""

    def __init__(self, code: AccumulatorFile, x_bits: int, most: Mapping[Place, int]) -> None:
        self._code, self._steps = code, Steps(code.constraint.d, x_bits, np.where)
        phases, runs = (np.array(column, np.int32) for column in zip(*most, strict=True))
        sizes = np.array([*most.values()], np.int32) + 1
        self.most = np.full((code.q, runs.max() + 2), -1, np.int32)
        """By phase and run. It is -1 where there is no such place."""
        self.first = np.zeros_like(self.most)
        """The index of each place's state with x = 0."""
        self.most[phases, runs], self.first[phases, runs] = sizes - 1, sizes.cumsum() - sizes
        self.phase, self.run = np.repeat(phases, sizes), np.repeat(runs, sizes)
        self.x = np.arange(len(self.run), dtype=np.int32) - self.first[self.phase, self.run]
        self.shifts = np.array([code.shifts(phase) for phase in range(code.q)])[self.phase]
        self.next_phase = (self.phase + 1) % code.q

    def forced(self, run: Numbers) -> Numbers:
        return np.maximum(self._code.constraint.d - run, 0)

    def send(self, data: int) -> tuple[Sending, NDArray[np.bool_]]:
        limits = np.array(self._code.thresholds, np.int32)[self.phase] - 1
        return self._steps.send(Sending(self.x, self.forced(self.run)), limits, self.shifts, data)


class Drain(NamedTuple):
    zeros: int | None
    """The most data bits that it takes. None if some x is never emptied."""
    stuck: int
    """How many states never are."""
    place: Place
    x: int
    """With `place`, a state that takes longest."""


def drain(code: AccumulatorFile, reach: Reach) -> Drain:
    """The reach must have no run that is too long."""
    d = code.constraint.d
    # The encoder does not count the zeros past d, so those places are one.
    largest: dict[Place, Place] = {}
    for place in sorted(reach.lines, key=lambda place: reach.lines[place].most):
        largest[Place(place.phase, min(place.run, d))] = place
    states = States(code, reach.x_bits, {p: reach.lines[at].most for p, at in largest.items()})
    after, _ = states.send(0)
    following = states.next_phase, d - after.forced
    assert (after.x <= states.most[following]).all(), "the step left the states that were listed"
    target, zeros = states.first[following] + after.x, (states.shifts & (states.x > 0)).astype(int)
    # Each round doubles the steps that `target` looks ahead, until no more states are emptied.
    stuck, before = np.count_nonzero(states.x), None
    while stuck and stuck != before:
        before, stuck = stuck, np.count_nonzero(states.x[target])
        zeros, target = zeros + zeros[target], target[target]
    worst = int(np.argmax(states.x[target] if stuck else zeros))
    place = largest[Place(int(states.phase[worst]), int(states.run[worst]))]
    return Drain(None if stuck else int(zeros[worst]), int(stuck), place, int(states.x[worst]))
