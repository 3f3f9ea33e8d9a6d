"""Trees that are built by rule: from an addition chain, as a product, and by grafting."""

from collections.abc import Iterator

from dkproof.impl.paper.chains import cuts_of, short_chain
from dkproof.spec.paper.formulas import Number
from dkproof.spec.split_tree import Phrases, members

Parts = dict[Phrases, Phrases]
"""A tree without its streams: for each inner node's set of phrases, one of its two parts."""


def by_rule(d: int, k: int) -> Iterator[Parts]:
    """The addition chain's tree, and then that of each family that (d,k) belongs to."""
    yield chain_parts(k - d + 1)
    if d > 0 and (k + 1) % (d + 1) == 0:
        yield sliding_graft(d, (k + 1) // (d + 1))
    if d > 1 and (k + 2) % (2 * d) == d:
        yield product_graft(d, (k + 2) // (2 * d))


def sliding_graft(d: int, m: int) -> Parts:
    """A tree for (d, m(d+1) − 1) with the DTs of a chain for m. For m = 2 it is symbol sliding.

    The m lengths 1, 1 + (d+1), 1 + 2(d+1), … have the same λ. They are evenly spaced, so a chain
    serves them as it serves consecutive phrases.
    """
    return grafted(chain_parts(m), [sliding_length(d, i) for i in range(m)], copies=d + 1)


def sliding_length(d: Number, i: Number) -> Number:
    return 1 + i * (d + 1)


def product_graft(d: int, m: int) -> Parts:
    """A tree for (d, (2m+1)d − 2) with the DTs of a chain for m and of one for d.

    Blocks of d lengths that start at d, 3d, …, (2m−1)d have the same λ. For m = 1 the one block is
    the constraint (d−1, 2d−2).
    """
    lengths = [block_start(d, i) + r for i in range(m) for r in range(d)]
    return grafted(product(chain_parts(m), chain_parts(d)), lengths, copies=2)


def block_start(d: Number, i: Number) -> Number:
    return (2 * i + 1) * d


def chain_parts(size: int) -> Parts:
    """The tree of the code `chain`."""
    cuts, parts = cuts_of(short_chain(size)), {}
    pending = [(0, size)]
    for first, count in pending:
        if count > 1:
            cut = cuts[count]
            parts[_block(first, count)] = _block(first, cut)
            pending += [(first, cut), (first + cut, count - cut)]
    return parts


def product(outer: Parts, inner: Parts) -> Parts:
    """The outer tree picks a block of consecutive leaves, and the inner one a leaf in it."""
    size = len(inner) + 1
    firsts = range(0, (len(outer) + 1) * size, size)
    parts = _substituted(outer, [_block(first, size) for first in firsts])
    for first in firsts:
        parts |= {whole << first: part << first for whole, part in inner.items()}
    return parts


def grafted(base: Parts, lengths: list[int], copies: int) -> Parts:
    """A tree with a copy of itself in place of its first leaf, and so on, for `copies` in all.

    The base has leaves of these lengths, whose chances x^length must add up to 1. A copy then
    weighs just what the leaf did, so no bias changes and none is added.
    """
    first, *others = lengths
    shortest = min(first * copies, *others)
    parts: Parts = {}
    below = 1 << (first * copies - shortest)
    for copy in reversed(range(copies)):
        leaves = [below, *(1 << (first * copy + length - shortest) for length in others)]
        parts |= _substituted(base, leaves)
        below = sum(leaves)
    return parts


def _block(first: int, count: int) -> Phrases:
    return ((1 << count) - 1) << first


def _substituted(parts: Parts, leaves: list[Phrases]) -> Parts:
    """The same tree, with the set leaves[r] in place of leaf r."""

    def image(phrases: Phrases) -> Phrases:
        return sum(leaves[r] for r in members(phrases))

    return {image(whole): image(part) for whole, part in parts.items()}
