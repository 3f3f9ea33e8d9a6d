"""Every d at which a code's shape reaches capacity.

Moving d and k by t puts t more zeros into each phrase. That maps the phrases one to one, so the
code still keeps its constraint and can be decoded. With y = x^t, a word of m phrases gains the
factor y^m, and the constraint's own equation gives y as a rational function of x. So t drops out:
the conditions become polynomials in x alone.

If all of them are 0, every d will do. Else x must be one of their few common roots, and each root
fixes t = log y/log x. Intervals rule out a t that is not whole, and division confirms one that is.
"""

import re
from collections.abc import Iterator
from functools import reduce

from flint import arb, fmpz_poly

from dkproof.proofs.optimality.conditions import X, conditions, node_weights
from dkproof.runtime.errors import InputError
from dkproof.runtime.library_settings import precision
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.split_tree import SplitTree

_MOST_DEGREE = 600
_BITS = 192


def require_phrases(tree: SplitTree, constraint: Constraint) -> None:
    """Each row must be whole phrases, with the same number of a run's zeros after each one."""
    d, k = constraint.d, constraint.k
    if not constraint.runs_only or constraint.view is View.LEVELS:
        raise InputError("--any-d needs a plain (d,k) constraint on zeros or on ones")
    rows = [constraint.view.of(bits) for bits in tree.phrases.values()]
    for after in range(d + 1):
        phrase = f"0{{{d - after},{(k or d) - after}}}10{{{after}}}"
        if all(re.fullmatch(f"(?:{phrase}{'|0' * (k is None)})++", row) for row in rows):
            break
    else:
        raise InputError("--any-d needs rows of whole phrases: runs of d to k zeros, each with a 1")
    if max(row.count("1") for row in rows) * ((k or d) - d + 1) > _MOST_DEGREE:
        raise InputError(
            f"--any-d is past its limit: k-d+1, times the phrases in a row, may be {_MOST_DEGREE}"
        )


def holds_for(tree: SplitTree, constraint: Constraint) -> list[int] | None:
    """None stands for every d. The code must be sound at its own d, and of whole phrases."""
    d, k = constraint.d, constraint.k
    # Counted from d = 0, so that t is d. Then x + x·y = 1, or else y·(x + … + x^(k−d+1)) = 1.
    above, below = (1 - X, X) if k is None else (X**0, fmpz_poly([0] + [1] * (k - d + 1)))
    ones = {word: constraint.view.of(bits).count("1") for word, bits in tree.phrases.items()}
    most = max(ones.values())
    leaves = {
        word: X ** (len(tree.phrases[word]) - m * d) * above**m * below ** (most - m)
        for word, m in ones.items()
    }
    zeros = (found.zero for found in conditions(tree, node_weights(tree, leaves), below**most))
    common = reduce(fmpz_poly.gcd, zeros)
    if common == 0:
        return None
    return sorted({t for factor, _ in common.factor()[1] for t in _shifts(factor, above, below)})


def _shifts(factor: fmpz_poly, above: fmpz_poly, below: fmpz_poly) -> Iterator[int]:
    """The factor is irreducible. For each t, only one x in (0,1) has x^t = above/below."""
    if factor.degree() > 4 * _MOST_DEGREE:
        raise InputError(f"--any-d meets a condition past the degree {4 * _MOST_DEGREE:,}")
    if factor(0) == 0 or factor.is_cyclotomic():
        return
    with precision(_BITS + factor.degree()):
        roots = [root.real for root, _ in factor.complex_roots() if root.imag.contains(0)]
        shifts: list[arb] = [
            (above(x) / below(x)).log() / x.log() for x in roots if not (x < 0 or x > 1)
        ]
    for shift in shifts:
        if not shift.rad() < 0.25:
            raise ArithmeticError("a root of the conditions was not isolated")
        t = shift.unique_fmpz()
        if t is not None and t >= 0 and (X ** int(t) * below - above) % factor == 0:
            yield int(t)
