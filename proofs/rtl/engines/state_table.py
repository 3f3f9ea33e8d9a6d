"""The sets of states that a search has reached, kept few without adding a state to them.

A set covers those within it, and those that differ only by having waited less. Two sets that
differ only in one data bit become one, so bits that a design has finished with cost nothing.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.engines.symbolic_step import SymbolicStep, Values


class Move(NamedTuple):
    """One case of a state's step: the values of the inputs and latches, and the latches' next."""

    origin: "State"
    sources: Values
    results: Values


class Union(NamedTuple):
    latch: int
    parts: tuple["State", "State"]
    """The one in which that latch is 0, and the one in which it is 1."""


@dataclass(eq=False)
class State:
    values: Values
    """Of the latches, with 0 for the timers'."""
    timers: tuple[int, ...]
    arrival: Move | Union | None
    successors: set["State"] = field(default_factory=set)
    covered_by: "State | None" = None

    def __post_init__(self) -> None:
        self.free, self.ones = _as_number(self.values > 1), _as_number(self.values == 1)

    @cached_property
    def _ties(self) -> tuple[NDArray[np.intp], NDArray[np.intp], Values]:
        """The latches that hold variables, the first latch with each one's, and 1 if negated."""
        latches = np.flatnonzero(self.values > 1)
        values = self.values[latches]
        _, first, which = np.unique(values >> 2, return_index=True, return_inverse=True)
        return latches, latches[first][which], (values ^ values[first][which]) & 1

    def covers(self, other: "State") -> bool:
        if (other.free | (other.ones ^ self.ones)) & ~self.free:
            return False
        latches, firsts, negated = self._ties
        tied = (other.values[latches] == other.values[firsts] ^ negated).all()
        return bool(tied) and all(map(int.__le__, other.timers, self.timers))

    def is_twin(self, other: "State", design: int) -> bool:
        """Whether they differ in one constant of the design's, one of the checker's, or both."""
        differences = self.ones ^ other.ones
        counts = (differences & design).bit_count(), (differences & ~design).bit_count()
        if self.free != other.free or max(counts) > 1:
            return False
        alike = ((self.values == other.values) | (self.values < 2)).all()
        return self.timers == other.timers and bool(alike)

    def cover(self) -> "State":
        state = self
        while state.covered_by:
            state = state.covered_by
        return state


def _as_number(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class StateTable:
    def __init__(self, step: SymbolicStep) -> None:
        self._step, self._carries_data = step, step.carries_data.copy()
        self._design = _as_number(step.in_design)
        self._groups: dict[bytes, list[State]] = {}
        """By the values of the latches that carry no data."""
        self.unvisited: deque[State] = deque()

    def add(self, state: State) -> None:
        copies = self._step.copies_of_data(state.values)
        if (copies > self._carries_data).any():
            self._carries_data |= copies
            states, self._groups = list(self), {}
            for known in states:
                self._group(known).append(known)
        group = self._group(state)
        state.covered_by = next((known for known in reversed(group) if known.covers(state)), None)
        if state.covered_by:
            return
        while twin := self._twin(state, group):
            group.remove(twin)
            state.covered_by = twin.covered_by = state = self._union(state, twin)
        for known in group:
            if state.covers(known):
                known.covered_by = state
        group[:] = [*(known for known in group if not known.covered_by), state]
        self.unvisited.append(state)

    def _group(self, state: State) -> list[State]:
        return self._groups.setdefault(state.values[~self._carries_data].tobytes(), [])

    def _twin(self, state: State, group: list[State]) -> State | None:
        composition = [known for known in group if state.is_twin(known, self._design)]
        return min(composition, key=lambda twin: (state.ones ^ twin.ones).bit_count(), default=None)

    def _union(self, a: State, b: State) -> State:
        latches = np.flatnonzero(a.values != b.values)
        parts = (b, a) if a.values[latches[0]] else (a, b)
        values = self._step.with_variable(parts[0].values, latches)
        return State(values, a.timers, Union(int(latches[0]), parts))

    def take(self, most: int) -> list[State]:
        states = [self.unvisited.popleft() for _ in range(min(most, len(self.unvisited)))]
        return [state for state in states if not state.covered_by]

    def __iter__(self) -> Iterator[State]:
        return (state for states in self._groups.values() for state in states)
