"""Deciding that an expression is 0, by exact arithmetic on quotients of polynomials.

A power with a symbolic exponent, such as pⁿ, becomes a variable of its own, and so does a
logarithm. What is then 0 as a rational function is 0 for every exponent, wherever it has a value.
"""

from functools import reduce
from typing import Any

import sympy
from flint import fmpz_mpoly_ctx

_MOST_VARIABLES = 24
_RING = fmpz_mpoly_ctx.get(("v", _MOST_VARIABLES))
_ONE = _RING.constant(1)

Quotient = tuple[Any, Any]
"""A numerator, and a denominator that is not the zero polynomial."""


def _lowest_terms(numerator: Any, denominator: Any) -> Quotient:
    shared = numerator.gcd(denominator)
    return numerator / shared, denominator / shared


def _plus(a: Quotient, b: Quotient) -> Quotient:
    return _lowest_terms(a[0] * b[1] + b[0] * a[1], a[1] * b[1])


def _times(a: Quotient, b: Quotient) -> Quotient:
    return _lowest_terms(a[0] * b[0], a[1] * b[1])


def _power(base: Quotient, exponent: int) -> Quotient:
    numerator, denominator = base if exponent >= 0 else base[::-1]
    if denominator.is_zero():
        raise ZeroDivisionError
    return numerator ** abs(exponent), denominator ** abs(exponent)


def is_zero(expression: sympy.Expr) -> bool:
    """True only if it is. False may also mean that the reason lies past rational functions."""
    numbers: dict[object, int] = {}

    def variable(key: object) -> Quotient:
        return _RING.gen(numbers.setdefault(key, len(numbers))), _ONE

    def power(base: sympy.Expr, exponent: sympy.Expr) -> Quotient:
        """b^(2n + 3) is (bⁿ)² · b³."""
        if base.is_Rational and 0 < base < 1:
            base, exponent = 1 / base, -exponent
        terms = sympy.expand(exponent).as_coefficients_dict().items()
        if not all(times.is_Integer for _, times in terms):
            return variable((base, exponent))
        factors = (
            _power(quotient(base) if term == 1 else variable((base, term)), int(times))
            for term, times in terms
        )
        return reduce(_times, factors)

    def quotient(part: sympy.Expr) -> Quotient:
        if part.is_Rational:
            return _RING.constant(part.p), _RING.constant(part.q)
        if part.is_Add or part.is_Mul:
            return reduce(_plus if part.is_Add else _times, map(quotient, part.args))
        return power(*part.args) if part.is_Pow else variable(part)

    try:
        return bool(quotient(expression)[0].is_zero())
    except ZeroDivisionError:
        return False
