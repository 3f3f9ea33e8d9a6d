"""A search through all reachable states, in which data that only passes through stays symbolic.

An encoder and its checker have few states, whose bits are tied together in many ways. That is the
worst case for `pdr`, and the best for a plain list. Like ABC's, its answers are checked.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.engines.interface import Roles, Task, Trace
from dkproof.proofs.rtl.engines.state_table import Move, State, StateTable, Union
from dkproof.proofs.rtl.engines.symbolic_step import SymbolicStep, Values
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, Clauses, Cube


class DeadLatches(Protocol):
    def __bool__(self) -> bool:
        """False if no latch is ever dead."""

    def __call__(self, states: Values) -> NDArray[np.bool_]: ...


_MAX_VALUES = 15_000_000
"""States times their inputs and latches. This keeps one search below about 500 MB."""
_BATCH_VALUES = 2**20
_MANY_STATES = 6000
"""From here on it pays to look for stale data, and to start again if there is any."""


def explore(task: Task) -> Clauses | Trace | None:
    problem, hints = task.problem, task.hints
    return Explorer(problem.model, problem.bad, hints.roles, hints.dead_latches).search()


class Explorer:
    def __init__(
        self,
        model: Model,
        bad: int,
        roles: Roles,
        dead_latches: Callable[[], DeadLatches] | None = None,
    ) -> None:
        self._model, self._bad, self._roles, self._dead_latches = model, bad, roles, dead_latches
        self._latches = [latch for latch, _ in model.latches]
        self._timers = [[model[bit] for bit in word] for word in roles.timers if word[0] in model]
        self._weights = np.zeros((len(self._latches), len(self._timers)), np.int32)
        for column, timer in enumerate(self._timers):
            self._weights[[*map(self._latches.index, timer)], column] = 1 << np.arange(len(timer))
        self._untimed = ~self._weights.any(axis=1)
        self._stale: DeadLatches | None = None
        self._fault: Move | None = None

    def search(self) -> Clauses | Trace | None:
        """None if there are too many states."""
        if not SymbolicStep.fits(self._model):
            return None
        self._step = step = SymbolicStep(self._model, self._bad, self._roles)
        self._arrivals: dict[bytes, State] = {}
        self._table = table = StateTable(step)
        table.add(State(np.zeros(len(self._latches), np.int32), (0,) * len(self._timers), None))
        room = max(16, _BATCH_VALUES // self._model.size)
        most = _MAX_VALUES // max(100, len(self._model.inputs) + len(self._latches))
        opened: list[State] = []
        owners, cases = np.empty(0, np.intp), self._cases([])
        while table.unvisited or len(cases):
            fresh = table.take(room - len(cases))
            owners = np.concatenate([owners, len(opened) + np.arange(len(fresh))])
            cases = np.concatenate([cases, self._cases(fresh)])
            opened += fresh
            results, clear, halves = step(cases[:room])
            origins = [opened[owner] for owner in owners[:room][clear].tolist()]
            self._record(origins, cases[:room][clear], results[clear])
            owners = np.concatenate([np.tile(owners[:room][~clear], 2), owners[room:]])
            cases = np.concatenate([*halves, cases[room:]])
            if self._fault:
                return Trace(self._trace())
            if max(len(self._arrivals), len(cases)) > most:
                return None
            if self._dead_latches and len(self._arrivals) > _MANY_STATES:
                self._stale, self._dead_latches = self._dead_latches(), None
                if self._stale:
                    return self.search()
        return Clauses("state search", self._regions())

    def _cases(self, states: list[State]) -> Values:
        latches = np.array([state.values for state in states], np.int32)
        timers = np.array([state.timers for state in states], np.int32)
        timer_bits = timers.reshape(len(states), 1, len(self._timers)) & self._weights
        return self._step.cases(latches.reshape(-1, len(self._latches)) | timer_bits.any(axis=2))

    def _record(self, origins: list[State], cases: Values, results: Values) -> None:
        stale = False if self._stale is None else self._stale(results[:, 1:])
        # A zero hides the latch from the renaming, and from the search for a trace.
        results[:, 1:] = np.where(stale, 0, results[:, 1:])
        named = np.where(stale, self._step.of_latches, self._step.renamed(results[:, 1:]))
        bad_states = results[:, 0].tolist()
        for index, origin in enumerate(origins):
            key = named[index].tobytes()
            if bad_states[index] or key not in self._arrivals:
                move = Move(origin, cases[index].copy(), results[index, 1:].copy())
                if bad_states[index]:
                    self._fault = move
                    return
                timers = tuple((named[index] @ self._weights).tolist())
                self._arrivals[key] = State(named[index] * self._untimed, timers, move)
                self._table.add(self._arrivals[key])
            origin.successors.add(self._arrivals[key])

    def _regions(self) -> list[ClausalInvariant]:
        number = {state: index for index, state in enumerate(self._table)}
        timed = {latch for timer in self._timers for latch in timer}
        regions = []
        for state in number:
            pairs = zip(self._latches, self._step.literals(state.values), strict=True)
            limits = zip(self._timers, state.timers, strict=True)
            regions.append(
                ClausalInvariant(
                    equalities=[(a, b) for a, b in pairs if a != b and a not in timed],
                    blocked_cubes=[cube for limit in limits for cube in _above(*limit)],
                    successors=sorted({number[after.cover()] for after in state.successors}),
                )
            )
        return regions

    def _trace(self) -> list[Inputs]:
        """Found backwards: each step's variables get the values that the next step needs."""
        trace: list[Inputs] = []
        move, needed, inputs = self._fault, list[int](), self._model.inputs
        while move:
            results = zip(move.results.tolist(), needed, strict=False)
            chosen = {value >> 2: bit ^ value & 1 for value, bit in results if value > 1}
            bits = [chosen.get(v >> 2, 0) ^ v & 1 for v in move.sources.tolist()]
            trace.append(dict(zip(inputs, bits, strict=False)))
            arrival, needed = move.origin.arrival, bits[len(inputs) :]
            while isinstance(arrival, Union):
                arrival = arrival.parts[needed[arrival.latch]].arrival
            move = arrival
        return trace[::-1]


def _above(number: Word, limit: int) -> Iterator[Cube]:
    """Cubes that together hold just the numbers above the limit."""
    for place, bit in enumerate(number):
        if not limit >> place & 1:
            yield bit, *(number[i] for i in range(place, len(number)) if limit >> i & 1)
