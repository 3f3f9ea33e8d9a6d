"""One cycle of a model for many cases at once, with bits that may still be variables.

A value is 0, 1, or four times a variable's number. Adding 1 negates it. Adding 2 makes it murky:
some function of several variables, of which that one is the first to try both values of.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.interface import Roles

Values = NDArray[np.int32]
"""A row for each case."""

_MURKY = 2
_NEVER = 2**31 - 1
_MAX_VARIABLES = 1023


def _and_table(size: int, last_control: int) -> Values:
    values = np.arange(size, dtype=np.int32)
    table: Values = np.minimum.outer(values, values) | _MURKY
    plain, murky = values[values & _MURKY == 0], values[values & _MURKY > 0]
    # A plain variable that meets a murky value is mostly data, which that value lets through.
    passing = plain[plain > last_control]
    table[np.ix_(passing, murky)], table[np.ix_(murky, passing)] = murky, murky[:, None]
    table[plain, plain], table[plain, plain ^ 1] = plain, 0
    table[1, :] = table[:, 1] = values
    table[0, :] = table[:, 0] = 0
    return table.ravel()


class SymbolicStep:
    """Each input and each latch has a variable. They are numbered in the order of splitting."""

    @staticmethod
    def fits(model: Model) -> bool:
        return len(model.inputs) + len(model.latches) <= _MAX_VARIABLES

    def __init__(self, model: Model, bad: int, roles: Roles) -> None:
        latches = [latch for latch, _ in model.latches]
        controls, data, design, passive = (
            [model[x & ~1] for x in role if x in model and model[x & ~1] <= latches[-1]]
            for role in roles[:4]
        )
        first = [*controls, *data, *design]
        order = [*dict.fromkeys([*first, *latches, *map(model.__getitem__, model.inputs)])]
        self._literals = np.array([0, *order])
        variables = 4 * np.argsort(order).astype(np.int32) + 4
        self._of_inputs, self.of_latches = np.split(variables, [len(model.inputs)])
        self._last_control, self._last_data = (4 * len(controls) + 3, 4 * len(controls + data) + 3)
        self.in_design = np.isin(latches, design)
        self.carries_data = np.isin(latches, [*data, *passive])
        self._keeps_variables = np.isin([0, *latches], first)
        self._shift = (4 * len(order) + 3).bit_length()
        self._table = _and_table(1 << self._shift, self._last_control)
        self._arrange(model, [model[bad], *(following for _, following in model.latches)])

    def _arrange(self, model: Model, outputs: list[int]) -> None:
        """Gates of one depth stand side by side, so that a few array operations evaluate them."""
        depth = [0] * model.size
        for gate, a, b in model.gates:
            depth[gate >> 1] = 1 + max(depth[a >> 1], depth[b >> 1])
        gates = sorted(model.gates, key=lambda gate: depth[gate[0] >> 1])
        row = np.arange(model.size)
        row[[gate >> 1 for gate, _, _ in gates]] = np.arange(len(self._literals), model.size)
        self._levels = []
        for _, level in groupby(gates, key=lambda gate: depth[gate[0] >> 1]):
            made, left, right = np.array(list(level), np.int32).T
            rows = slice(row[made[0] >> 1], row[made[-1] >> 1] + 1)
            negations = ((left & 1) << self._shift | right & 1)[:, None]
            self._levels.append((rows, row[left >> 1], row[right >> 1], negations))
        literals = np.array(outputs, np.int32)
        self._size, self._outputs, self._negated = model.size, row[literals >> 1], literals & 1

    def cases(self, latches: Values) -> Values:
        """For each of these states, its inputs as variables and then its latches."""
        return np.hstack([np.tile(self._of_inputs, (len(latches), 1)), latches])

    def __call__(self, cases: Values) -> tuple[Values, NDArray[np.bool_], list[Values]]:
        """The bad state and next latches, the clear cases, and the two halves of the others."""
        results = self._evaluate(cases)
        # What undefined start values make of a register is as good as undefined. Trying each of
        # them would cost a state for every word that the register can hold.
        starting = cases[:, len(self._of_inputs), None] == 0
        undefined = starting & self.in_design & (results[:, 1:] & _MURKY > 0)
        results[:, 1:] = np.where(undefined, self.of_latches, results[:, 1:])
        allowed = self._keeps_variables & (results > self._last_control) & (results & _MURKY == 0)
        blamed = np.where(allowed | (results < 2), _NEVER, results).min(axis=1)
        clear = blamed == _NEVER
        unclear = cases[~clear]
        holds = unclear >> 2 == blamed[~clear, None] >> 2
        return results, clear, [np.where(holds, unclear & 1 ^ bit, unclear) for bit in (0, 1)]

    def _evaluate(self, cases: Values) -> Values:
        values = np.empty((self._size, len(cases)), np.int32)
        values[0], values[1 : len(self._literals)] = 0, cases.T
        for rows, left, right, negations in self._levels:
            pairs = values.take(left, axis=0)
            pairs <<= self._shift
            pairs |= values.take(right, axis=0)
            pairs ^= negations
            self._table.take(pairs, out=values[rows], mode="wrap")
        results: Values = values[self._outputs].T ^ self._negated
        return results

    def renamed(self, states: Values) -> Values:
        """Each variable becomes that of the first latch to hold it, so equal sets look equal."""
        rows, latches = np.nonzero(states > 1)
        values = states[rows, latches]
        first = np.full((len(states), len(self._literals)), _NEVER, np.int32)
        np.minimum.at(first, (rows, values >> 2), self.of_latches[latches] | values & 1)
        named = states.copy()
        named[rows, latches] = first[rows, values >> 2] ^ values & 1
        return named

    def with_variable(self, state: Values, latches: NDArray[np.intp]) -> Values:
        """The state, together with the one in which these constant latches are all negated."""
        wider = state.copy()
        first = latches[self.of_latches[latches].argmin()]
        wider[latches] ^= self.of_latches[first] | state[first]
        return wider

    def copies_of_data(self, state: Values) -> NDArray[np.bool_]:
        return (state > 1) & (state <= self._last_data)

    def literals(self, values: Values) -> list[int]:
        """For each latch of a renamed state, the constant or the latch that it equals."""
        return list((self._literals[values >> 2] | values & 1).tolist())
