"""Whether any tree at all can do with so many DTs, for few phrases. "No fewer" rests on this file.

A tree's *palette* is the set of its nodes' biases, with p and 1 − p counted as one. The palettes of
a set of phrases are those of its two parts, joined with the bias between them, over every split.
Biases are compared after rounding, which may take two for one but never one for two. So a tree is
never missed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from dkproof.impl.trees.weights import rounded_biases
from dkproof.spec.constraint import Constraint
from dkproof.spec.split_tree import Phrases, shape

MOST_PHRASES = 12

Palette = frozenset[int]


def may_suffice(constraint: Constraint, size: int, most: int) -> bool:
    """False only if every tree over the `size` phrases needs more than `most` DTs.

    >>> [may_suffice(Constraint(1, 7), 7, most) for most in (1, 2)]
    [False, True]
    """
    table = {1: _Palettes([frozenset()], most)}
    with rounded_biases(constraint, size) as rounded:
        # The shapes are the odd numbers. Those of a shape's parts are smaller, and so come first.
        for whole in range(3, 2**size, 2):
            found: set[Palette] = set()
            for part, rest in _splits(whole):
                left, right = table[part], table[shape(rest)]
                if left.exist and right.exist:
                    found.update(_joined(left, right, abs(rounded(part, whole)), most))
            table[whole] = _Palettes(found, most)
    return table[2**size - 1].exist


def _splits(whole: Phrases) -> Iterator[tuple[Phrases, Phrases]]:
    """Every split of a shape, once: the part with its first phrase, and the rest."""
    rest = movable = whole - 1
    while rest:
        yield whole - rest, rest
        rest = (rest - 1) & movable


class _Palettes:
    """The palettes of one set of phrases that have at most `most` biases."""

    def __init__(self, palettes: Iterable[Palette], most: int) -> None:
        self._with_room: list[Palette] = []
        self._full_with: dict[int, list[Palette]] = defaultdict(list)
        for palette in palettes:
            if len(palette) < most:
                self._with_room.append(palette)
            else:
                for bias in palette:
                    self._full_with[bias].append(palette)
        self.exist = bool(self._with_room or self._full_with)

    def admitting(self, bias: int) -> list[Palette]:
        """Those that stay within `most` when this bias is added."""
        return self._with_room + self._full_with.get(bias, [])


def _joined(left: _Palettes, right: _Palettes, bias: int, most: int) -> list[Palette]:
    if not (others := right.admitting(bias)):
        return []
    with_bias = [palette | {bias} for palette in left.admitting(bias)]
    return [both for own in with_bias for other in others if len(both := own | other) <= most]
