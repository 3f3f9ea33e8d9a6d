"""One cycle of a model for many states at once, with bits that may still be variables.

A value is 0, 1, or four times a variable's number. Adding 1 negates it. Adding 2 makes it murky:
some function of several variables, of which that one is the first to try both values of.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.model import Model

MURKY = 2
Values = NDArray[np.int32]
"""A row for each signal, and a column for each case."""


def _and_table(size: int) -> Values:
    a, b = np.ogrid[:size, :size]
    a, b = a.astype(np.int32), b.astype(np.int32)
    table: Values = np.minimum(a, b) | MURKY
    plain = np.flatnonzero(np.arange(size) & MURKY == 0)
    table[plain, plain], table[plain, plain ^ 1] = plain, 0
    table[1, :] = table[:, 1] = np.arange(size)
    table[0, :] = table[:, 0] = 0
    return table.ravel()


class SymbolicStep:
    def __init__(self, model: Model, outputs: list[int]) -> None:
        """The outputs are literals of the model. It has a variable for each input and latch."""
        sources = 1 + len(model.inputs) + len(model.latches)
        self._shift = (4 * sources - 1).bit_length()
        self._table = _and_table(1 << self._shift)
        depth = [0] * model.size
        for gate, a, b in model.gates:
            depth[gate >> 1] = 1 + max(depth[a >> 1], depth[b >> 1])
        gates = sorted(model.gates, key=lambda gate: depth[gate[0] >> 1])
        row = np.arange(model.size)
        row[[gate >> 1 for gate, _, _ in gates]] = np.arange(sources, model.size)
        self._levels = []
        for _, level in groupby(gates, key=lambda gate: depth[gate[0] >> 1]):
            gate, a, b = np.array(list(level), np.int32).T
            rows = slice(row[gate[0] >> 1], row[gate[-1] >> 1] + 1)
            negations = ((a & 1) << self._shift | b & 1)[:, None]
            self._levels.append((rows, row[a >> 1], row[b >> 1], negations))
        literals = np.array(outputs, np.int32)
        self._size, self._outputs = model.size, (row[literals >> 1], (literals & 1)[:, None])

    def __call__(self, sources: Values) -> Values:
        """From the values of the inputs and latches to those of the outputs."""
        values = np.empty((self._size, sources.shape[1]), np.int32)
        values[0], values[1 : 1 + len(sources)] = 0, sources
        for rows, a, b, negations in self._levels:
            pairs = values.take(a, axis=0)
            pairs <<= self._shift
            pairs |= values.take(b, axis=0)
            pairs ^= negations
            self._table.take(pairs, out=values[rows], mode="wrap")
        outputs, negated = self._outputs
        result: Values = values[outputs] ^ negated
        return result
