"""Capacity to any number of digits, and the minimal polynomial of λ."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from flint import arb, fmpz_poly

from dkproof.runtime.errors import InputError
from dkproof.runtime.library_settings import precision
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import capacity_of, inverse_lambda
from dkproof.spec.paper.formulas import phrase_lengths
from dkproof.spec.spectrum import largest_eigenvalue

DEFAULT_DIGITS = 20
MAX_DIGITS = 1000


@dataclass(frozen=True)
class Capacity:
    """Decimals are cut off, never rounded, so every digit is a digit of the true value."""

    capacity: str
    lambda_: str
    coefficients: tuple[int, ...]
    """Of the minimal polynomial of λ, from the highest power down."""

    def __getattr__(self, name: str) -> str:
        """The JSON field `lambda`, for `getattr`. Python keeps that word for itself."""
        if name != "lambda":
            raise AttributeError(f"Capacity has no field {name!r}")
        return self.lambda_

    @property
    def minimal_polynomial(self) -> str:
        terms = []
        for power, factor in reversed(list(enumerate(reversed(self.coefficients)))):
            parts = [str(abs(factor))] * (abs(factor) != 1 or power == 0)
            parts += ["z" if power == 1 else f"z^{power}"] * (power > 0)
            terms += ["-" if factor < 0 else "+", "*".join(parts)] * (factor != 0)
        return " ".join(terms[1:])


def capacity(
    d: int | str,
    k: int | float | str | None,
    digits: int = DEFAULT_DIGITS,
    *,
    forbid: Iterable[str] = (),
    swing: int | str | None = None,
) -> Capacity:
    """C = log₂ λ, to `digits` decimal places. k may be None or "inf".

    `forbid` and `swing` narrow the constraint. No view changes the answer.

    >>> answer = capacity(1, 3, digits=10)
    >>> answer.capacity, answer.minimal_polynomial
    ('0.5514630897', 'z^3 - z^2 - 1')
    >>> capacity(1, 3, digits=4, swing=6).capacity
    '0.5000'
    """
    constraint = Constraint.parse(d, k, forbid=forbid, swing=swing)
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS}")
    polynomial = minimal_polynomial(constraint)
    coefficients = tuple(int(c) for c in reversed(polynomial.coeffs()))
    # No interval settles the digits of a value that ends. λ is rational only if it is whole, and
    # C only if the polynomial is z^q - 2^p. Then C = p/q.
    q, power = len(coefficients) - 1, -coefficients[-1]
    if power > 0 and power.bit_count() == 1 and not any(coefficients[1:-1]):
        bits = _written((power.bit_length() - 1) * 10**digits // q, digits)
    else:
        bits = _decimals(lambda: capacity_of(constraint), digits)
    if q == 1:
        return Capacity(bits, _written(power * 10**digits, digits), coefficients)
    return Capacity(bits, _decimals(lambda: 1 / inverse_lambda(constraint), digits), coefficients)


def _precisions(least: int) -> Iterator[int]:
    return (least << doublings for doublings in count())


def _decimals(enclose: Callable[[], arb], digits: int) -> str:
    for bits in _precisions(4 * digits + 64):
        with precision(bits):
            scaled = (enclose() * 10**digits).floor().unique_fmpz()
        if scaled is not None:
            break
    return _written(int(scaled), digits)


def _written(scaled: int, digits: int) -> str:
    text = str(scaled).zfill(digits + 1)
    return f"{text[:-digits]}.{text[-digits:]}"


def minimal_polynomial(constraint: Constraint) -> fmpz_poly:
    """Of the irreducible factors of 1 − H, the one that is left when the others are not 0 at λ."""
    if not constraint.runs_only:
        return largest_eigenvalue(constraint).polynomial
    lengths, z = phrase_lengths(constraint), fmpz_poly([0, 1])
    whole = z ** max(lengths) - sum(z ** (max(lengths) - length) for length in lengths)
    factors = [factor for factor, _ in whole.factor()[1]]
    precisions = _precisions(64)
    while len(factors) > 1:
        with precision(next(precisions)):
            root = 1 / inverse_lambda(constraint)
            factors = [factor for factor in factors if factor(root).contains(0)]
    return factors[0]
