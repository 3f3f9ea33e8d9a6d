"""Monitors: deterministic automata that read a line, and reject at the first bit that is wrong."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Protocol

from dkproof.runtime.errors import InputError

State = tuple[int, ...]

MAX_STATES = 200_000


class Monitor(Protocol):
    @property
    def start(self) -> State: ...

    def step(self, state: State, bit: int) -> State | None: ...

    def read(self, state: State, bits: str, exempt: bool = False) -> State | None: ...


class Product:
    """Several monitors as one, which accepts what they all do. Its state is theirs, end to end."""

    def __init__(self, monitors: Sequence[Monitor]) -> None:
        bounds = accumulate((len(monitor.start) for monitor in monitors), initial=0)
        self._parts = [
            (m, slice(*ends)) for m, ends in zip(monitors, pairwise(bounds), strict=True)
        ]
        self.start: State = tuple(field for monitor in monitors for field in monitor.start)

    def step(self, state: State, bit: int) -> State | None:
        return self.read(state, "1" if bit else "0")

    def read(self, state: State, bits: str, exempt: bool = False) -> State | None:
        after: State = ()
        for monitor, fields in self._parts:
            if (part := monitor.read(state[fields], bits, exempt)) is None:
                return None
            after += part
        return after


def transitions(
    monitor: Monitor, limit: int = MAX_STATES, starts: Sequence[State] = ()
) -> dict[State, list[State | None]]:
    """Every state that a legal line reaches, the start first, with its successors for 0 and 1."""
    table: dict[State, list[State | None]] = {}
    order = list(starts or [monitor.start])
    known = set(order)
    for state in order:
        table[state] = [monitor.step(state, 0), monitor.step(state, 1)]
        for after in table[state]:
            if after is not None and after not in known:
                known.add(after)
                order.append(after)
        _check_size(len(order), limit)
    return table


def runs_for_ever(monitor: Monitor) -> bool:
    """Whether the monitor accepts some endless line: a depth-first search for a cycle."""
    on_path, dead_ends = {monitor.start}, set[State]()
    path = [(monitor.start, [0, 1])]
    while path:
        state, untried = path[-1]
        if not untried:
            on_path.remove(state)
            dead_ends.add(path.pop()[0])
        elif (after := monitor.step(state, untried.pop())) in on_path:
            return True
        elif after is not None and after not in dead_ends:
            on_path.add(after)
            path.append((after, [0, 1]))
            _check_size(len(on_path) + len(dead_ends), MAX_STATES)
    return False


def _check_size(states: int, limit: int) -> None:
    if states > limit:
        raise InputError(f"the constraint's automaton is past the limit of {limit:,} states")
