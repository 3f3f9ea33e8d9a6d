"""The best bias and the best index of symbol sliding, with a proof that each maximum is global.

The rate need not be concave. So [0,1] is divided until each piece is too low to hold the maximum,
or has no stationary point, or is concave and so has at most one, which interval Newton steps
enclose. All arithmetic is in Arb's balls, at the caller's working precision.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import arb, arb_series, ctx

from dkproof.impl.paper.families import require_runs_only
from dkproof.runtime.library_settings import precision
from dkproof.spec.burst import Burst
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.formulas import Number, bits_ratio
from dkproof.spec.paper.tables import sliding_word
from dkproof.spec.split_tree import maxentropic_costs

_SEARCH_BITS = 64


class Peak(NamedTuple):
    """Enclosures of the best bias p = Pr{0}, and of the rate there."""

    bias: arb
    rate: arb


def entropy(p: Number) -> Number:
    return -(p * p.log() + (1 - p) * (1 - p).log()) / arb.const_log2()


def rate_at(p: Number, constraint: Constraint, j: int) -> Number:
    """Theorem 3."""
    return entropy(p) * bits_ratio(p, constraint.d, constraint.k, j)


def optimal_costs(constraint: Constraint, j: int) -> tuple[Fraction, Fraction] | None:
    """If SS(j) reaches capacity, the a and b of its bias p = λ^−a, 1−p = λ^−b. Else None."""
    require_runs_only(constraint, "symbol sliding")
    d, k = constraint.d, constraint.k
    if k is None:
        return maxentropic_costs([(1, 0, 1), (0, 1, d + 1)])
    words: list[Burst] = [sliding_word(d, k, j, i) for i in range(k - d + 1)]
    return maxentropic_costs([(word.zeros, word.ones, k - i + 1) for i, word in enumerate(words)])


def peak(constraint: Constraint, j: int) -> Peak:
    """The global maximum of the rate of SS(j) over all biases."""
    require_runs_only(constraint, "symbol sliding")
    pieces = _concave_pieces(constraint, j)
    with precision(ctx.prec):
        peaks = [found for piece in pieces if (found := _stationary_point(piece, constraint, j))]
    floor = max(found.rate.lower() for found in peaks)
    bias, rate = max(peaks, key=lambda found: found.rate.mid())
    # Peaks that this precision cannot tell apart widen the answer.
    for found in peaks:
        if not found.rate < floor:
            bias, rate = bias.union(found.bias), rate.union(found.rate)
    return Peak(bias, rate)


@cache
def best_index(constraint: Constraint) -> int:
    """The index with the highest maximum rate: the smallest such, if several are optimal."""
    require_runs_only(constraint, "symbol sliding")
    d, k = constraint.d, constraint.k
    if k is None:
        return 0
    # Theorem 1: no other index can be optimal.
    if optimal := [j for j in (0, 1, k - d) if optimal_costs(constraint, j)]:
        return optimal[0]
    indices = _candidate_indices(constraint, k - d)
    # Two maxima can agree to about 2(k−d) bits.
    for bits in (_SEARCH_BITS, 256, 4 * (k - d) + 512):
        with precision(bits):
            rates = {j: peak(constraint, j).rate for j in indices}
            floor = max(rate.lower() for rate in rates.values())
        indices = [j for j, rate in rates.items() if not rate < floor]
        if len(indices) == 1:
            return indices[0]
    raise ArithmeticError(f"the best rates of indices {indices} for {constraint} cannot be ordered")


def _candidate_indices(constraint: Constraint, n: int) -> list[int]:
    """Leave out indices cheaply. By Theorem 2, j is best only at biases between two crossings."""
    with precision(_SEARCH_BITS):
        crossings = [_crossing(j) for j in range(1, n + 1)]
        floor = max(rate_at(p.mid(), constraint, j).lower() for j, p in enumerate(crossings, 1))
        beaten = {
            j
            for j in range(1, n)
            if rate_at(crossings[j - 1].union(crossings[j]), constraint, j) < floor
        }
    return [j for j in range(n + 1) if j not in beaten]


def _crossing(j: int) -> arb:
    """Encloses the root of p^j + p = 1."""
    low, high = arb(0.25), arb(1)
    for _ in range(32):
        middle = ((low + high) / 2).mid()
        excess = middle**j + middle - 1
        if excess.contains(0):
            break
        low, high = (low, middle) if excess > 0 else (middle, high)
    return low.union(high) if j > 1 else arb(0.5)


def _derivatives(p: arb, constraint: Constraint, j: int) -> tuple[arb, arb, arb]:
    """The rate, its slope and its curvature. Not-a-number, which fails every test, if p is wide."""
    try:
        rate = rate_at(arb_series([p, 1], prec=3), constraint, j)
    except (ValueError, ZeroDivisionError):
        return arb.nan(), arb.nan(), arb.nan()
    return rate[0], rate[1], 2 * rate[2]


@cache
def _concave_pieces(constraint: Constraint, j: int) -> list[arb]:
    """Intervals, with the rate concave on each, of which one holds the global maximum."""
    with precision(_SEARCH_BITS):
        floor = max(rate_at(arb(p), constraint, j).lower() for p in (0.5, 0.75, 0.9375, 0.9921875))
        # A word has at most k−d bits and a phrase at least one, so the rate is at most (k−d)·h(p).
        longest_word = 1 if constraint.k is None else constraint.k - constraint.d
        margin = 0.25
        while not entropy(arb(margin)) * longest_word < floor:
            margin /= 2
        # These floats are short binary fractions, so halving them is exact.
        pending, pieces = [(margin, 1 - margin)], []
        for low, high in pending:
            middle, radius = (low + high) / 2, (high - low) / 2
            if radius < 2**-28:
                raise ArithmeticError(f"the maximum of SS({j}) for {constraint} was not isolated")
            piece, offset = arb(middle, radius), arb(0, radius)
            rate, slope, curvature = _derivatives(piece, constraint, j)
            central_rate, central_slope, _ = _derivatives(arb(middle), constraint, j)
            floor = max(floor, central_rate.lower())
            if rate < floor or central_rate + slope * offset < floor:
                continue
            if abs(slope) > 0 or abs(central_slope + curvature * offset) > 0 or curvature > 0:
                continue
            if curvature < 0:
                pieces.append(piece)
            else:
                pending += [(low, middle), (middle, high)]
    return pieces


def _stationary_point(piece: arb, constraint: Constraint, j: int) -> Peak | None:
    """Shrink a concave piece around its stationary point. None if it has none."""
    while True:
        slope = _derivatives(piece.mid(), constraint, j)[1]
        newton = piece.mid() - slope / _derivatives(piece, constraint, j)[2]
        if not newton.overlaps(piece):
            return None
        smaller = piece.intersection(newton) if newton.is_finite() else piece
        if not smaller.rad() < piece.rad() * 0.75:
            return Peak(piece, rate_at(piece, constraint, j))
        piece = smaller
