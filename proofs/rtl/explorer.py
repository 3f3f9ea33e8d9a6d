"""A search through all reachable states, in which data that only passes through stays symbolic.

An encoder and its checker have few states, whose bits are tied together in many ways. That is the
worst case for `pdr`, and the best for a plain list. Like ABC's, its answers are checked.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.certificate import Region, check_regions
from dkproof.proofs.rtl.model import Inputs, Model
from dkproof.proofs.rtl.processes import Workshop
from dkproof.proofs.rtl.symbolic_step import MURKY, SymbolicStep, Values

MAX_SOURCES = 1000
MAX_STATES = 100_000
_BATCH_VALUES = 2**20
_NEVER = 2**31 - 1


class _Move(NamedTuple):
    """A case of one state's step: its inputs and latches, and what the latches become."""

    state: int
    sources: bytes
    results: bytes


class Explorer:
    method = "state search, z3"

    def __init__(
        self, shop: Workshop, model: Model, alarm: int, controls: Sequence[int], data: Sequence[int]
    ) -> None:
        """Only the `data` latches keep variables, and never those of the `controls` inputs.

        Cases are split on the controls first, and then on the data in its order.
        """
        self._shop, self.model, self.alarm = shop, model, alarm
        self._states = {bytes(4 * len(model.latches)): 0}
        self._origins: list[_Move | None] = [None]
        self._successors: list[set[int]] = [set()]
        self._fault: _Move | None = None
        self._unvisited = deque(self._states)
        self._work, self._accepted = self._search(), False
        self.finished = len(model.inputs) + len(model.latches) > MAX_SOURCES
        if self.finished:
            self._work = iter(())
            return
        self._step = SymbolicStep(model, [model[alarm], *(to for _, to in model.latches)])
        latches = [latch for latch, _ in model.latches]
        first = [model[literal & ~1] for literal in (*controls, *data) if literal in model]
        order = dict.fromkeys([*first, *latches, *map(model.__getitem__, model.inputs)])
        self._last_control = 4 * sum(literal in model for literal in controls) + 3
        keeps = set(first)
        self._limits = np.array([1, *(_NEVER if latch in keeps else 1 for latch in latches)])
        """For the alarm and each latch, the largest value that is not split."""
        self._owners = np.array([0, *order]) // 2 - 1
        """For each variable, its row among the inputs and latches."""
        self._variables = 4 * np.argsort(self._owners[1:]).astype(np.int32) + 4
        self._cases: Values = np.empty((0, 1 + len(order)), np.int32)
        """Each has its state's number, and then the values of the inputs and latches."""

    def advance(self) -> None:
        """Do a little of the work."""
        next(self._work, None)

    def _search(self) -> Iterator[None]:
        while self._unvisited or len(self._cases):
            self._step_cases()
            if self._fault or max(len(self._states), len(self._cases)) > MAX_STATES:
                break
            yield
        else:
            regions, seconds_left = self._regions(), self._shop.seconds_left
            for holds in check_regions(self.model, self.alarm, regions, seconds_left):
                if not holds:
                    break
                yield
            else:
                self._accepted = True
        self.finished = True

    def _step_cases(self) -> None:
        room = max(16, _BATCH_VALUES // self.model.size)
        self._open_states(room - len(self._cases))
        cases, later = self._cases[:room], self._cases[room:]
        results = self._step(cases[:, 1:].T).T
        controlled = (results > 1) & (results <= self._last_control)
        unclear = (results & MURKY > 0) | (results > self._limits) | controlled
        blamed = np.where(unclear, results, _NEVER).min(axis=1)
        clear = blamed == _NEVER
        self._cases = np.concatenate([*_split(cases[~clear], blamed[~clear]), later])
        self._record(cases[clear], results[clear])

    def _open_states(self, room: int) -> None:
        keys = [self._unvisited.popleft() for _ in range(min(room, len(self._unvisited)))]
        cases = np.empty((len(keys), self._cases.shape[1]), np.int32)
        inputs = len(self.model.inputs)
        cases[:, 0] = [self._states[key] for key in keys]
        cases[:, 1 : 1 + inputs] = self._variables[:inputs]
        cases[:, 1 + inputs :] = _values(b"".join(keys)).reshape(-1, len(self.model.latches))
        self._cases = np.concatenate([self._cases, cases])

    def _record(self, cases: Values, results: Values) -> None:
        named = self._renamed(results[:, 1:])
        heads = zip(cases[:, 0].tolist(), results[:, 0].tolist(), strict=True)
        for index, (state, alarm) in enumerate(heads):
            key = named[index].tobytes()
            if alarm or key not in self._states:
                move = _Move(state, cases[index, 1:].tobytes(), results[index, 1:].tobytes())
                if alarm:
                    self._fault = move
                    return
                self._states[key] = len(self._states)
                self._unvisited.append(key)
                self._origins.append(move)
                self._successors.append(set())
            self._successors[state].add(self._states[key])

    def _renamed(self, states: Values) -> Values:
        """Each variable becomes that of the first latch to hold it, so that equal sets look equal."""
        rows, latches = np.nonzero(states > 1)
        values = states[rows, latches]
        names = self._variables[len(self.model.inputs) + latches] | values & 1
        first = np.full((len(states), len(self._owners)), 4 * len(self._owners), np.int32)
        np.minimum.at(first, (rows, values >> 2), names)
        named = states.copy()
        named[rows, latches] = first[rows, values >> 2] ^ values & 1
        return named

    def trace(self) -> list[Inputs]:
        """Found backwards: each step's variables get the values that the next step needs."""
        trace: list[Inputs] = []
        move, needed, inputs = self._fault, list[int](), self.model.inputs
        while move:
            results = zip(_values(move.results).tolist(), needed, strict=False)
            chosen = {value >> 2: bit ^ value & 1 for value, bit in results if value > 1}
            bits = [chosen.get(v >> 2, 0) ^ v & 1 for v in _values(move.sources).tolist()]
            trace.append(dict(zip(inputs, bits, strict=False)))
            move, needed = self._origins[move.state], bits[len(inputs) :]
        return trace[::-1]

    def _regions(self) -> list[Region]:
        latches = [latch for latch, _ in self.model.latches]
        owner = (2 * self._owners + 2).tolist()
        regions = []
        for key, successors in zip(self._states, self._successors, strict=True):
            values = [owner[value >> 2] | value & 1 for value in _values(key).tolist()]
            ties = [(a, b) for a, b in zip(latches, values, strict=True) if a != b]
            regions.append(Region(ties, successors))
        return regions

    def certified(self) -> bool:
        return self._accepted

    def stop(self) -> None:
        """It works only when it is asked to."""


def _values(packed: bytes) -> Values:
    return np.frombuffer(packed, np.int32)


def _split(cases: Values, blamed: Values) -> list[Values]:
    """Each case twice, with its blamed variable as 0 and as 1."""
    holds = cases >> 2 == blamed[:, None] >> 2
    holds[:, 0] = False
    return [np.where(holds, cases & 1 ^ bit, cases) for bit in (0, 1)]
