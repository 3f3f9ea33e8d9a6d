"""The states that a search has reached, and how it reached them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Move(NamedTuple):
    """One case of a state's step: the values of the inputs and latches, and the latches' next."""

    origin: "State"
    sources: bytes
    results: bytes


@dataclass(eq=False, slots=True)
class State:
    values: bytes
    """Of the latches."""
    timers: tuple[int, ...]
    arrival: Move | None
    successors: set["State"] = field(default_factory=set)
    covered_by: "State | None" = None

    def cover(self) -> "State":
        state = self
        while state.covered_by:
            state = state.covered_by
        return state


class StateTable:
    """A state covers those that differ only by having waited less, so timers add few states."""

    def __init__(self) -> None:
        self._by_rest: dict[bytes, list[State]] = {}
        self.unvisited: deque[State] = deque()
        self.added = 0

    def find(self, rest: bytes, timers: tuple[int, ...]) -> State | None:
        """`rest` is the values of the latches that are not timers."""
        return next((s for s in self._by_rest.get(rest, ()) if _at_most(timers, s.timers)), None)

    def add(self, rest: bytes, state: State) -> None:
        rivals = self._by_rest.setdefault(rest, [])
        for rival in rivals:
            if _at_most(rival.timers, state.timers):
                rival.covered_by = state
        rivals[:] = [state, *(rival for rival in rivals if not rival.covered_by)]
        self.unvisited.append(state)
        self.added += 1

    def take(self, most: int) -> list[State]:
        states = [self.unvisited.popleft() for _ in range(min(most, len(self.unvisited)))]
        return [state for state in states if not state.covered_by]

    def __iter__(self) -> Iterator[State]:
        return (state for states in self._by_rest.values() for state in states)


def _at_most(a: tuple[int, ...], b: tuple[int, ...]) -> bool:
    return all(map(int.__le__, a, b))
