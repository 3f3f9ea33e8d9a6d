"""Approximate eigenvectors: how many encoder states each state of the constraint must become.

With n data words, weights x are enough if the codewords from each state u lead to states whose
weights add up to at least n·x[u]. Franaszek's algorithm lowers any vector until that holds.
"""

from bisect import bisect_left
from random import Random

import numpy as np

from dkproof.impl.construction.constraint_graph import ConstraintGraph, Integers

_WORK = 30_000_000
"""Products that the search for a small sum may take. A large graph then keeps a larger sum."""


class Weights:
    """The approximate eigenvectors of one graph at one rate."""

    def __init__(self, graph: ConstraintGraph, data_bits: int, channel_bits: int) -> None:
        self.graph, self.channel_bits, self.data_words = graph, channel_bits, 2**data_bits
        self._counts = graph.word_counts(channel_bits)
        self._work_left = 0

    def largest(self, top: int) -> Integers:
        """Franaszek's vector: the largest with no entry above `top`. It may be all zeros."""
        weights = np.full(self.graph.size, top)
        while ((lower := self._counts @ weights // self.data_words) < weights).any():
            weights = np.minimum(weights, lower)
        return weights

    def lower_bound(self, limit: int) -> int:
        """The least largest entry, or limit + 1. No encoder has fewer states (Marcus and Roth)."""
        if not self.largest(limit).any():
            return limit + 1
        return bisect_left(range(limit + 1), True, key=lambda top: bool(self.largest(top).any()))

    def merged(self, top: int, random: Random | None = None) -> Integers:
        """Weights with a small sum. An edge may go to any stricter state, so most become 0.

        With `random`, each call gives another such vector.
        """
        weights, stricter = self.largest(top), self.graph.stricter
        alone = (self._counts * stricter).sum(axis=1) >= self.data_words
        if alone.any():
            return np.array(np.arange(self.graph.size) == alone.argmax(), np.int64)
        replaceable = (stricter & (weights[:, None] == weights)).sum(axis=0) > 1
        if random:
            replaceable &= np.array([random.random() < 0.8 for _ in weights])
        weights[replaceable] = 0
        # The laxest states are tried first, since the fewest others can stand for them.
        states = sorted(np.flatnonzero(weights).tolist(), key=lambda state: stricter[state].sum())
        if random:
            random.shuffle(states)
        floor, self._work_left = np.zeros_like(weights), _WORK
        for state in states:
            step = weights[state]
            while step := min(step, weights[state]):
                if (lower := self._lowered(weights, state, step, floor)).any():
                    weights = lower
                else:
                    step //= 2
            floor[state] = weights[state]
        return weights

    def _lowered(self, weights: Integers, state: int, step: int, floor: Integers) -> Integers:
        """Lower one weight, and then the others as far as they must. All zeros if that fails.

        A weight that falls below its `floor` is already known to bring all the rest down to 0.
        """
        weights = weights.copy()
        weights[state] -= step
        kept = np.flatnonzero(weights)
        counts, stricter, own = self._counts[kept], self.graph.stricter[kept], weights[kept]
        while own.any() and (own >= floor[kept]).all() and self._work_left > 0:
            self._work_left -= counts.size
            lower = counts @ (stricter * own[:, None]).max(axis=0) // self.data_words
            if (lower >= own).all():
                weights[kept] = own
                return weights
            own = np.minimum(own, lower)
        return np.zeros_like(weights)
