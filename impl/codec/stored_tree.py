"""The tree of a `tree` code as bytes, so that reading a packed file needs no search."""

import struct

from dkproof.runtime.errors import InputError
from dkproof.spec.split_tree import Phrases, PhraseTree, Split

_INNER = 0x8000
"""An entry is this plus a stream for an inner node, and a run less d for a leaf."""


def tree_bytes(tree: PhraseTree) -> bytes:
    """An entry of two bytes for each node: itself, then all below its bit 0, then the rest.

    >>> tree_bytes(PhraseTree((Split(0, 0b101, 0b010), Split(1, 0b001, 0b100)))).hex(" ", 2)
    '8000 8001 0000 0002 0001'
    """
    entries, pending = [], [tree.whole]
    while pending:
        phrases = pending.pop()
        if split := tree.split_of.get(phrases):
            entries.append(_INNER + split.stream)
            pending += [split.one, split.zero]
        else:
            entries.append(phrases.bit_length() - 1)
    return struct.pack(f">{len(entries)}H", *entries)


def read_tree(data: bytes) -> PhraseTree:
    subtrees: list[Phrases] = []
    splits = []
    try:
        for entry in reversed(struct.unpack(f">{len(data) // 2}H", data)):
            if entry < _INNER:
                subtrees.append(1 << entry)
            else:
                splits.append(Split(entry - _INNER, subtrees.pop(), subtrees.pop()))
                subtrees.append(splits[-1].zero | splits[-1].one)
        if len(subtrees) == 1:
            return PhraseTree(tuple(reversed(splits)))
    except (IndexError, ValueError):
        pass
    raise InputError("what it stores is not a tree with each phrase at one leaf")
