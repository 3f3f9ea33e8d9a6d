"""A search through all reachable states, in which data that only passes through stays symbolic.

An encoder and its checker have few states, whose bits are tied together in many ways. That is the
worst case for `pdr`, and the best for a plain list. Like ABC's, its answers are checked.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.certificate import Cube, Region, check_regions
from dkproof.proofs.rtl.circuit import Word
from dkproof.proofs.rtl.model import Inputs, Model
from dkproof.proofs.rtl.processes import Workshop
from dkproof.proofs.rtl.state_table import Move, State, StateTable
from dkproof.proofs.rtl.symbolic_step import SymbolicStep, Values, unpacked

MAX_STATES = 100_000
_BATCH_VALUES = 2**20


class Roles(NamedTuple):
    """Literals of the circuit. They steer the search, and no verdict rests on them."""

    controls: Word
    """Inputs that are always split into their two values, and first."""
    data: Word
    """The inputs and latches that may stay variables, in the order in which to split them."""
    timers: Sequence[Word]


class Explorer:
    method = "state search, z3"

    def __init__(self, shop: Workshop, model: Model, alarm: int, roles: Roles) -> None:
        self._shop, self._model, self._alarm, self._roles = shop, model, alarm, roles
        self._latches = [latch for latch, _ in model.latches]
        self._timers = [[model[bit] for bit in word] for word in roles.timers if word[0] in model]
        self._weights = np.zeros((len(self._latches), len(self._timers)), np.int32)
        for column, timer in enumerate(self._timers):
            self._weights[[*map(self._latches.index, timer)], column] = 1 << np.arange(len(timer))
        self._table = StateTable()
        self.closed = False
        """Every state is found, and only Z3's check is left."""
        self._fault: Move | None = None
        self._work, self._accepted, self.finished = self._search(), False, False

    def advance(self) -> None:
        """Do a little of the work."""
        self.finished = not next(self._work, False)

    def stop(self) -> None:
        self._work = iter(())

    def certified(self) -> bool:
        return self._accepted

    def _search(self) -> Iterator[bool]:
        if not SymbolicStep.fits(self._model):
            return
        step = SymbolicStep(self._model, self._alarm, self._roles.controls, self._roles.data)
        start = State(bytes(4 * len(self._latches)), (0,) * len(self._timers), None)
        self._table.add(start.values, start)
        room = max(16, _BATCH_VALUES // self._model.size)
        opened: list[State] = []
        owners, cases = np.empty(0, np.intp), step.cases(b"")
        while self._table.unvisited or len(cases):
            fresh = self._table.take(room - len(cases))
            owners = np.concatenate([owners, len(opened) + np.arange(len(fresh))])
            cases = np.concatenate([cases, step.cases(b"".join(state.values for state in fresh))])
            opened += fresh
            results, clear, halves = step(cases[:room])
            origins = [opened[owner] for owner in owners[:room][clear].tolist()]
            self._record(origins, cases[:room][clear], results[clear], step)
            owners = np.concatenate([np.tile(owners[:room][~clear], 2), owners[room:]])
            cases = np.concatenate([*halves, cases[room:]])
            if self._fault or max(self._table.added, len(cases)) > MAX_STATES:
                return
            yield True
        self.closed, regions = True, self._regions(step)
        for holds in check_regions(self._model, self._alarm, regions, self._shop.seconds_left):
            if not holds:
                return
            yield True
        self._accepted = True

    def _record(
        self, origins: list[State], cases: Values, results: Values, step: SymbolicStep
    ) -> None:
        named = step.renamed(results[:, 1:])
        rests = np.where(self._weights.any(axis=1), np.int32(0), named)
        timers, alarms = (named @ self._weights).tolist(), results[:, 0].tolist()
        for index, origin in enumerate(origins):
            rest, waited = rests[index].tobytes(), tuple(timers[index])
            if alarms[index] or not (state := self._table.find(rest, waited)):
                move = Move(origin, cases[index].tobytes(), results[index, 1:].tobytes())
                if alarms[index]:
                    self._fault = move
                    return
                self._table.add(rest, state := State(named[index].tobytes(), waited, move))
            origin.successors.add(state)

    def _regions(self, step: SymbolicStep) -> list[Region]:
        number = {state: index for index, state in enumerate(self._table)}
        timed = {latch for timer in self._timers for latch in timer}
        regions = []
        for state in number:
            pairs = zip(self._latches, step.literals(state.values), strict=True)
            limits = zip(self._timers, state.timers, strict=True)
            regions.append(
                Region(
                    ties=[(a, b) for a, b in pairs if a != b and a not in timed],
                    barred=[cube for limit in limits for cube in _above(*limit)],
                    successors={number[successor.cover()] for successor in state.successors},
                )
            )
        return regions

    def trace(self) -> list[Inputs]:
        """Found backwards: each step's variables get the values that the next step needs."""
        trace: list[Inputs] = []
        move, needed, inputs = self._fault, list[int](), self._model.inputs
        while move:
            results = zip(unpacked(move.results).tolist(), needed, strict=False)
            chosen = {value >> 2: bit ^ value & 1 for value, bit in results if value > 1}
            bits = [chosen.get(v >> 2, 0) ^ v & 1 for v in unpacked(move.sources).tolist()]
            trace.append(dict(zip(inputs, bits, strict=False)))
            move, needed = move.origin.arrival, bits[len(inputs) :]
        return trace[::-1]


def _above(number: Word, limit: int) -> Iterator[Cube]:
    """Cubes that together hold just the numbers above the limit."""
    for place, bit in enumerate(number):
        if not limit >> place & 1:
            yield bit, *(number[i] for i in range(place, len(number)) if limit >> i & 1)
