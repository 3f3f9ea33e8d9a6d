"""Whether a tree reaches capacity, decided in Q(λ) with no rounding.

At capacity a phrase of length l has the chance x^l, where x = 1/λ. So each node must pick a side
in proportion to its weight, and the nodes of one stream must agree on that proportion.
"""

from flint import fmpz_poly

from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.formulas import phrase_lengths
from dkproof.spec.split_tree import Phrases, PhraseTree, shape


def weight_polynomial(phrases: Phrases) -> fmpz_poly:
    """The sum of x^r over the set."""
    return fmpz_poly(list(map(int, reversed(f"{phrases:b}"))))


def reaches_capacity(tree: PhraseTree, constraint: Constraint) -> bool:
    """Whether all nodes of each stream have exactly the same maxentropic bias.

    Each equation is a polynomial that must be 0 at x. Between 0 and 1, H − 1 has only the simple
    root x. So all hold just when their greatest common divisor with H − 1 changes sign there.
    """
    lengths = phrase_lengths(constraint)
    if constraint.k is None or len(lengths) != len(tree.splits) + 1:
        return False
    common = weight_polynomial(sum(1 << length for length in lengths)) - 1
    first: dict[int, tuple[fmpz_poly, fmpz_poly]] = {}
    for stream, zero, one in {_moved_down(*split) for split in tree.splits}:
        sides = weight_polynomial(zero), weight_polynomial(one)
        agreed = first.setdefault(stream, sides)
        common = common.gcd(sides[0] * agreed[1] - sides[1] * agreed[0])
    return bool(common(0) * common(1) < 0)


def _moved_down(stream: int, zero: Phrases, one: Phrases) -> tuple[int, Phrases, Phrases]:
    """Copies of one split give one equation."""
    scale = (zero | one) // shape(zero | one)
    return stream, zero // scale, one // scale
