"""Which rates a constraint allows, what each would cost, and when to refuse one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

from dkproof.impl.construction.constraint_graph import ConstraintGraph
from dkproof.impl.construction.weights import Weights
from dkproof.impl.rates.capacity import capacity
from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.code_file import MAX_CHANNEL_BITS, MAX_ROWS
from dkproof.spec.constraint import Constraint

MAX_DATA_BITS = 16
MAX_CODEWORD_BITS = 256
MAX_STATES = 512
MAX_ROWS_WITH_STATES = 16_384
"""A code with one state may fill a whole code file. With more, the proof pairs up their rows."""

_DIGITS, _SHOWN_DIGITS = 30, 6
_BYTE = 8
_NUMBER = r"\s*0*([1-9][0-9]{0,8})\s*"


class Rate(NamedTuple):
    """It is never reduced: 8/16 takes a byte at a time, and 1/2 a bit."""

    data_bits: int
    channel_bits: int

    @classmethod
    def parse(cls, rate: object) -> "Rate":
        text = "/".join(map(str, rate)) if isinstance(rate, tuple | list) else str(rate)
        if isinstance(rate, Fraction):
            text = f"{rate.numerator}/{rate.denominator}"
        if not (parts := re.fullmatch(f"{_NUMBER}[/:]{_NUMBER}", text)):
            raise InputError(
                f"the rate must be P/Q, two whole numbers from 1 up as in 2/3, not {quoted(rate)}"
            )
        return cls(int(parts[1]), int(parts[2]))

    @property
    def value(self) -> Fraction:
        return Fraction(self.data_bits, self.channel_bits)

    def __str__(self) -> str:
        return f"{self.data_bits}/{self.channel_bits}"


@dataclass(frozen=True)
class RateCost:
    """A rate that `construct` can build, and the size of the encoder."""

    rate: str
    efficiency: float
    """The rate in percent of capacity."""
    least_states: int
    """No encoder with these word lengths and a bounded look-ahead has fewer."""
    most_states: int
    """The constructed one has no more."""
    most_rows: int


class TooLarge(Exception):
    """The message says which limit a rate passes."""


class Planner:
    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        digits = capacity(
            constraint.d, constraint.k, _DIGITS, forbid=constraint.forbid, swing=constraint.swing
        ).capacity
        self.capacity_text = digits[: _SHOWN_DIGITS - _DIGITS]
        # The last digit is raised, so that a rate which equals the capacity is never above this.
        self.capacity = Fraction(digits) + Fraction(1, 10**_DIGITS)
        self.capacity_from_below = self.capacity - Fraction(2, 10**_DIGITS)
        if Fraction(digits) == 0:
            raise InputError(f"{constraint} has the capacity 0, so no code can carry data in it")

    @cached_property
    def graph(self) -> ConstraintGraph:
        return ConstraintGraph.of(self.constraint)

    def efficiency(self, rate: Fraction) -> float:
        return float(100 * rate / self.capacity)

    def require(self, rate: Rate) -> RateCost:
        """The cost of a rate. If there is no such code to build, the error offers a rate nearby."""
        if rate.value >= self.capacity:
            raise InputError(
                f"the rate {rate} is above the capacity of {self.constraint}, "
                f"which is {self.capacity_text}{self._nearby(rate)}"
            )
        try:
            return self._cost(rate)
        except TooLarge as limit:
            cause = f"a rate {rate} code for {self.constraint} is too large: {limit}"
            raise InputError(cause + self._nearby(rate)) from None

    def useful_rates(self) -> list[RateCost]:
        """Each rate that no smaller table beats, the best for bytes, and the best block code."""
        costs = dict(self._costs(self._candidates()))
        useful: list[Rate] = []
        for rate in sorted(costs, key=lambda rate: (costs[rate].most_rows, -rate.value)):
            if not useful or rate.value > useful[-1].value:
                useful.append(rate)
        best_first = sorted(costs, key=lambda rate: (-rate.value, rate))
        useful += [rate for rate in best_first if rate.data_bits == _BYTE][:1]
        useful += [r for r in best_first if r.data_bits <= _BYTE and costs[r].most_states == 1][:1]
        return [costs[rate] for rate in sorted(set(useful), key=lambda rate: (rate.value, rate))]

    def _candidates(self) -> Iterator[Rate]:
        """For each length of a data word, the shortest codewords that may do, and a bit longer."""
        for data_bits in range(1, MAX_DATA_BITS + 1):
            shortest = ceil(data_bits / self.capacity)
            yield from (Rate(data_bits, shortest + more) for more in range(2))
        # Where the graph is large, only a rate well below capacity gives a small encoder.
        yield from (Rate(1, ceil(times / self.capacity)) for times in (Fraction(3, 2), 2, 4, 8))

    def _nearby(self, wanted: Rate) -> str:
        reduced = Rate(wanted.value.numerator, wanted.value.denominator)
        rates = {*self._candidates(), *[reduced] * (reduced.value < self.capacity)}
        nearest_first = sorted(rates, key=lambda rate: (abs(rate.value - wanted.value), rate))
        found = next(self._costs(iter(nearest_first)), None)
        return f"; the rate {found[0]} works" if found else ""

    def _costs(self, rates: Iterator[Rate]) -> Iterator[tuple[Rate, RateCost]]:
        for rate in rates:
            try:
                yield rate, self._cost(rate)
            except TooLarge:
                continue

    def _cost(self, rate: Rate) -> RateCost:
        if rate.data_bits > MAX_DATA_BITS or rate.channel_bits > MAX_CODEWORD_BITS:
            raise TooLarge(
                f"a data word may have {MAX_DATA_BITS} bits, and a codeword {MAX_CODEWORD_BITS}"
            )
        words = 2**rate.data_bits
        limit = min(
            max(1, min(MAX_STATES, MAX_ROWS_WITH_STATES // words)),
            min(MAX_ROWS, MAX_CHANNEL_BITS // rate.channel_bits) // words,
        )
        allowed = f"the limit for these word lengths is {limit}"
        if (least := Weights(self.graph, *rate).lower_bound(limit)) > limit:
            raise TooLarge(f"it needs at least {least} state{'s' * (least > 1)}, and {allowed}")
        most = min(int(space.merged(least).sum()) for space in self.spaces(rate))
        if most > limit:
            raise TooLarge(f"splitting may take {most} states, and {allowed}")
        return RateCost(str(rate), self.efficiency(rate.value), least, most, most * words)

    def spaces(self, rate: Rate) -> list[Weights]:
        graphs = dict.fromkeys([self.graph, self.graph.with_pairs])
        return [Weights(graph, *rate) for graph in graphs]
