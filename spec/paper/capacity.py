"""Rigorous enclosures of λ and of the Shannon capacity log₂ λ.

Results are balls of Arb, each sure to hold the true value, at the working precision or 53 bits,
whichever is more.
"""

from flint import arb, arb_series, ctx

from dkproof.runtime.library_settings import DEFAULT_BITS, precision
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.formulas import characteristic
from dkproof.spec.spectrum import largest_eigenvalue


def inverse_lambda(constraint: Constraint) -> arb:
    """x = 1/λ. H rises with x, so a change of sign around Newton's answer certifies it."""
    d, k = constraint.d, constraint.k
    bits = max(ctx.prec, DEFAULT_BITS)
    if not constraint.runs_only:
        with precision(bits):
            return 1 / largest_eigenvalue(constraint).enclosure()
    with precision(bits + 64):
        low, high = arb(0.25), arb(1)
        for _ in range(40):
            middle = ((low + high) / 2).mid()
            low, high = (low, middle) if characteristic(middle, d, k) > 1 else (middle, high)
        x = low
        for _ in range(bits.bit_length() + 1):
            value, slope = characteristic(arb_series([x, 1], prec=2), d, k).coeffs()
            x = (x - (value - 1) / slope).mid()
        radius = arb(2) ** -bits
        if not characteristic(x - radius, d, k) < 1 < characteristic(x + radius, d, k):
            raise ArithmeticError(f"the root of H for {constraint} was not certified")
        return arb(x, radius)


def capacity_of(constraint: Constraint) -> arb:
    with precision(max(ctx.prec, DEFAULT_BITS)):
        return -inverse_lambda(constraint).log() / arb.const_log2()
