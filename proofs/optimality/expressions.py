"""Polynomials as sympy expressions in λ, and as text."""

from collections.abc import Sequence
from math import prod
from typing import Any

import sympy
from flint import fmpz_poly

from dkproof.proofs.optimality.conditions import in_lambda

LAMBDA = sympy.Symbol("λ", positive=True)
_MOST_FACTORED = 48


def expression(polynomial: fmpz_poly) -> Any:
    return sympy.Add(*(int(c) * LAMBDA**n for n, c in enumerate(polynomial.coeffs()) if c))


def essential(polynomial: fmpz_poly) -> fmpz_poly:
    """Without the factors that have no root above 1, where it is short and has others."""
    if polynomial.degree() > _MOST_FACTORED:
        return polynomial
    kept = [
        factor
        for factor, _ in polynomial.factor()[1]
        if any(z.imag.contains(0) and not z.real <= 1 for z, _ in factor.complex_roots())
    ]
    return prod(kept, start=fmpz_poly([1])) if kept else polynomial


def equation(polynomial: fmpz_poly) -> Any:
    """The polynomial is 0, with positive terms on both sides."""
    left, right = (fmpz_poly([max(0, sign * c) for c in polynomial.coeffs()]) for sign in (1, -1))
    return sympy.Eq(expression(left), expression(right), evaluate=False)


def ratio(above: fmpz_poly, below: fmpz_poly) -> Any:
    """Of two polynomials in x = 1/λ."""
    power = LAMBDA ** (below.degree() - above.degree())
    return power * expression(in_lambda(above)) / expression(in_lambda(below))


def largest_root(coefficients: Sequence[int]) -> Any:
    """The real one."""
    return sympy.Poly(coefficients, sympy.Symbol("z")).real_roots(radicals=False)[-1]


def written(value: Any) -> str:
    """
    >>> written(equation(fmpz_poly([-1, 0, -2, 1])))
    'λ^3 = 2*λ^2 + 1'
    """
    sides = (value.lhs, value.rhs) if isinstance(value, sympy.Eq) else (value,)
    return " = ".join(map(str, sides)).replace("**", "^")
