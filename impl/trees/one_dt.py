"""Whether any tree at all can do with one DT, for any number of phrases.

Such a tree has p = x^a and 1 − p = x^b for whole numbers 0 < a < b ≤ k + 1, as docs/trees.md shows.
A node's chance is then x^t, where t adds up an a or a b for each bit on the way to it.
"""

from collections import Counter

from dkproof.runtime.library_settings import precision
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import inverse_lambda
from dkproof.spec.paper.formulas import phrase_lengths


@precision(128)
def one_suffices(constraint: Constraint) -> bool:
    """For a finite k.

    >>> [one_suffices(Constraint(2, k)) for k in (3, 4, 5, 6)]
    [True, True, True, False]
    """
    x, lengths = inverse_lambda(constraint), phrase_lengths(constraint)
    for a in range(1, lengths[-1]):
        # Every whole number in the enclosure of b is tried.
        ball = (1 - x**a).log() / x.log()
        least, most = int(ball.lower().ceil().fmpq()), int(ball.upper().floor().fmpq())
        if any(grows(lengths, a, b) for b in range(max(least, a + 1), min(most, lengths[-1]) + 1)):
            return True
    return False


def grows(lengths: list[int], a: int, b: int) -> bool:
    """Whether a tree whose bits cost a and b has one leaf of each length, and no other.

    There is no choice to make: of the nodes at a length, one is its leaf and the others must split.
    """
    nodes = Counter({0: 1})
    nodes.subtract(lengths)
    for t in range(lengths[-1] + 1):
        if nodes[t] < 0:
            return False
        nodes[t + a] += nodes[t]
        nodes[t + b] += nodes[t]
    return not any(count for t, count in nodes.items() if t > lengths[-1])
