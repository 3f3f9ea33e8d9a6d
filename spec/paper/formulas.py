"""The paper's formulas. Each runs unchanged on numbers, intervals and sympy expressions."""

from typing import Any

from dkproof.spec.constraint import Constraint

Number = Any


def phrase_lengths(constraint: Constraint) -> list[int]:
    """The exponents of the characteristic polynomial H(z) = Σ z^−length, equation (1)."""
    d, k = constraint.d, constraint.k
    return [1, d + 1] if k is None else list(range(d + 1, k + 2))


def block_weight(x: Number, m: Number) -> Number:
    """S(m) = 1 + x + … + x^(m−1), for x ≠ 1."""
    return (1 - x**m) / (1 - x)


def characteristic(x: Number, d: Number, k: Number | None) -> Number:
    """H at z = 1/x, in closed form. Capacity is log₂ λ, where H(λ) = 1."""
    if k is None:
        return x + x ** (d + 1)
    return x ** (d + 1) * block_weight(x, k - d + 1)


def bits_ratio(p: Number, d: Number, k: Number | None, j: Number) -> Number:
    """L_in / L_out of SS(j) at bias p = Pr{0}. Theorem 3: the rate is h(p) times this."""
    if k is None:
        return 1 / (1 + d * (1 - p))
    n = k - d
    return (1 - p**n) / (1 - p**n + (1 - p) * (p ** (n - j) - j * p**n + d))
