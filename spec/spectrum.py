"""λ for any constraint: the largest eigenvalue of its automaton, as an exact algebraic number."""

from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from dkproof.runtime.errors import InputError
from dkproof.runtime.library_settings import precision
from dkproof.spec.automaton import transitions
from dkproof.spec.constraint import Constraint

MAX_CLASSES = 600
"""The most states, once those with the same counts of lines are merged."""
_MAX_STATES = 20_000
_MAX_STEPS = 300_000
"""These two hold before the merging, so that a large automaton is refused quickly."""


class Root(NamedTuple):
    """The only real root above `low` of a monic irreducible polynomial."""

    polynomial: fmpz_poly
    low: fmpq

    def enclosure(self) -> arb:
        """At the working precision. A change of sign around Newton's answer certifies it."""
        bits, slope = ctx.prec, self.polynomial.derivative()
        # The terms cancel, so the coefficients' own bits are lost.
        spare = 64 + self.polynomial.height_bits() + 2 * self.polynomial.degree()
        while True:
            with precision(bits + spare):
                x, radius = arb(2), arb(2) ** -bits
                # No root is larger in modulus, so from above every step falls towards this one.
                while (step := (self.polynomial(x) / slope(x)).mid()) > radius / 4:
                    x = (x - step).mid()
                if self.polynomial(x - radius) < 0 < self.polynomial(x + radius) and x > self.low:
                    return arb(x, radius)
            spare *= 2


@lru_cache(maxsize=64)
def largest_eigenvalue(constraint: Constraint) -> Root:
    """By Perron and Frobenius it is real, and no other eigenvalue has a larger real part."""
    factors = [factor for factor, _ in _adjacency(constraint).charpoly().factor()[1]]
    simple = fmpq_poly(prod(factors))
    low, high = fmpq(0), fmpq(3)
    while True:
        middle = (low + high) / 2
        value, *derivatives = simple(fmpq_poly([middle, 1])).coeffs()
        if min(derivatives) < 0:
            low = middle
        elif value >= 0:
            high = middle
        else:
            # By Descartes' rule of signs, exactly one root lies above, so one factor is negative.
            return Root(next(factor for factor in factors if factor(middle) < 0), middle)


def _adjacency(constraint: Constraint) -> fmpz_mat:
    """States are merged while they have as many edges into each class, which keeps λ."""
    starts = [sum(parts, ()) for parts in product(*(r.settled_starts for r in constraint.rules))]
    limit = min(_MAX_STATES, _MAX_STEPS // len(constraint.rules))
    table = transitions(constraint.automaton, limit, starts)
    number = {state: index for index, state in enumerate(table)}
    edges = [[number[after] for after in row if after is not None] for row in table.values()]
    class_of, count = [0] * len(edges), 0
    while True:
        classes: dict[tuple[int, ...], int] = {}
        shapes = [tuple(sorted([class_of[target] for target in row])) for row in edges]
        refined = [classes.setdefault(shape, len(classes)) for shape in shapes]
        if len(classes) > MAX_CLASSES:
            raise InputError(
                f"the capacity of {constraint} needs an automaton past the limit of "
                f"{MAX_CLASSES} states"
            )
        if len(classes) == count:
            break
        class_of, count = refined, len(classes)
    matrix = fmpz_mat(count, count)
    for source, shape in dict(zip(class_of, shapes, strict=True)).items():
        for target in shape:
            matrix[source, target] += 1
    return matrix
