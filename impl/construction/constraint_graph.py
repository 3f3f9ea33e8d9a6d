"""A constraint as a small deterministic graph, with its states ordered by what may follow them."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from dkproof.impl.automata.eager_machines import first_equivalents
from dkproof.runtime.errors import InputError
from dkproof.spec.automaton import transitions
from dkproof.spec.constraint import Constraint

MAX_GRAPH_STATES = 400
_MAX_MONITOR_STATES = 20_000
_MOST_STATES_TO_PAIR = 20
_ENOUGH_WORDS = 2**32
"""Counts stop here, which is more than any table needs."""

_DEAD = -1

Integers = NDArray[np.int64]


class ConstraintGraph:
    """No two states allow the same lines, and each allows an endless one."""

    def __init__(self, successors: list[list[int]]) -> None:
        """For each state, where the bits 0 and 1 lead."""
        self.successors = _minimised(_without_dead_ends(successors))
        self.size = len(self.successors)

    @classmethod
    def of(cls, constraint: Constraint) -> "ConstraintGraph":
        # The states that a line leaves for good at its start are of no use to an encoder.
        parts = product(*(rule.settled_starts for rule in constraint.rules))
        starts = [sum(part, ()) for part in parts]
        table = transitions(constraint.automaton, _MAX_MONITOR_STATES, starts)
        number = {state: index for index, state in enumerate(table)}
        graph = cls([[_DEAD if to is None else number[to] for to in row] for row in table.values()])
        if graph.size > MAX_GRAPH_STATES:
            raise InputError(
                f"the graph of {constraint} has {graph.size:,} states, "
                f"past the limit of {MAX_GRAPH_STATES} for a construction"
            )
        return graph

    @cached_property
    def with_pairs(self) -> "ConstraintGraph":
        """Also a state for the lines that two states both allow, which can stand for either."""
        if self.size > _MOST_STATES_TO_PAIR:
            return self
        sets = [{state} for state in range(self.size)]
        sets += [set(pair) for pair in combinations(range(self.size), 2)]
        number = {frozenset(states): index for index, states in enumerate(sets)}
        after = [
            [frozenset(self.successors[s][bit] for s in each) for bit in (0, 1)] for each in sets
        ]
        return ConstraintGraph([[number.get(states, _DEAD) for states in row] for row in after])

    @cached_property
    def stricter(self) -> NDArray[np.bool_]:
        """At [u, v], whether every line that may follow u may follow v. Then u can stand for v."""
        # The last row and column are the dead state's, so that its number indexes them.
        order = np.ones((self.size + 1, self.size + 1), bool)
        order[:_DEAD, _DEAD] = False
        zero, one = np.array([*self.successors, [_DEAD, _DEAD]]).T
        while True:
            finer = order & order[zero][:, zero] & order[one][:, one]
            if (finer == order).all():
                return order[:_DEAD, :_DEAD]
            order = finer

    def word_counts(self, length: int) -> Integers:
        """At [u, v], how many words of this length lead from u to v."""
        counts = np.eye(self.size + 1, self.size, dtype=np.int64)
        zero, one = np.array([*self.successors, [_DEAD, _DEAD]]).T
        for _ in range(length):
            counts = np.minimum(counts[zero] + counts[one], _ENOUGH_WORDS)
        return counts[:_DEAD]

    def words(self, start: int, length: int, ends: set[int]) -> Iterator[tuple[int, int]]:
        """Each word that leads to one of `ends`, as a number and with its end, largest first."""
        can_end = [ends]
        for _ in range(length):
            can_end.append({s for s, row in enumerate(self.successors) if can_end[-1] & {*row}})
        pending = [(0, start, length)]
        while pending:
            word, state, left = pending.pop()
            if left == 0:
                yield word, state
                continue
            for bit, after in enumerate(self.successors[state]):
                if after in can_end[left - 1]:
                    pending.append((2 * word + bit, after, left - 1))


def _without_dead_ends(successors: list[list[int]]) -> list[list[int]]:
    alive = set(range(len(successors)))
    while dying := {state for state in alive if alive.isdisjoint(successors[state])}:
        alive -= dying
    number = {state: index for index, state in enumerate(sorted(alive))}
    return [[number.get(after, _DEAD) for after in successors[state]] for state in number]


def _minimised(successors: list[list[int]]) -> list[list[int]]:
    def row(state: int, names: Mapping[int, int]) -> tuple[int, ...]:
        return tuple(names.get(after, _DEAD) for after in successors[state])

    first = first_equivalents(range(len(successors)), row)
    number = {state: index for index, state in enumerate(dict.fromkeys(first.values()))}
    renamed = {state: number[first[state]] for state in first}
    return [list(row(state, renamed)) for state in number]
