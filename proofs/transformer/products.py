"""Multiplying and dividing by a symbol's width, in linear arithmetic.

Z3 proves (w·q + r) // w = q only now and then, depending on its seed. So the product w·a is left
as an unknown function of a, and Z3 is told only facts that hold for every w ≥ 1. What follows from
these is true of real products. A counter-model need not be, so it counts only once replayed.
"""

from typing import Any

import z3

from dkproof.proofs.executor.paths import Path
from dkproof.proofs.executor.terms import Integer, Truth, unwrap

_TIMES = z3.Function("width_times", z3.IntSort(), z3.IntSort())
_OVER = z3.Function("over_width", z3.IntSort(), z3.IntSort())


class Width(Integer):
    """A width of at least 1. Its products with the `exact_factors` are known exactly."""

    def __init__(self, width: Integer, path: Path, exact_factors: tuple[int, ...]) -> None:
        super().__init__(width.term, path)
        self._path, self._facts = path, list[z3.BoolRef]()
        self._known: list[tuple[Any, Any]] = [(each, each * self.term) for each in exact_factors]

    def __mul__(self, factor: Any) -> Integer:
        if isinstance(factor, int):
            return Integer(self.term * factor, self.path)
        a, product = unwrap(factor), _TIMES(unwrap(factor))
        for b, other in self._known:
            self._assume(z3.Implies(a == b, product == other))
            self._assume(z3.Implies(a < b, product + self.term <= other))
            self._assume(z3.Implies(a > b, product >= other + self.term))
        self._known.append((a, product))
        return Integer(product, self.path)

    __rmul__ = __mul__

    def __rfloordiv__(self, dividend: Any) -> Integer:
        quotient = Integer(_OVER(unwrap(dividend)), self.path)
        rest = unwrap(dividend - self * quotient)
        self._assume(z3.And(rest >= 0, rest < self.term))
        return quotient

    def __rmod__(self, dividend: Any) -> Any:
        return dividend - self * (dividend // self)

    def is_axiom(self, condition: z3.BoolRef) -> bool:
        """Whether this condition of the path is one of the facts, and so no part of the code."""
        return any(condition.eq(fact) for fact in self._facts)

    def _assume(self, fact: z3.BoolRef) -> None:
        self._facts.append(fact)
        self._path.assume(Truth(fact, self._path))
