"""Any code of words as a split tree with named streams."""

from typing import NamedTuple

from dkproof.impl.codes import Code, PaperCode, TableCode
from dkproof.runtime.errors import InputError
from dkproof.spec.split_tree import SplitTree
from dkproof.spec.streams import UNNAMED, inner_nodes

MAX_WORDS, MAX_PHRASE_BITS = 512, 4096


class NamedTree(NamedTuple):
    tree: SplitTree
    names: tuple[str, ...]
    """Of each stream."""


def named_tree(code: Code) -> NamedTree:
    """The streams of the paper's codes are numbered as `design` numbers them."""
    if isinstance(code, PaperCode):
        k = code.constraint.k
        _check_size(code, 2 if k is None else k - code.constraint.d + 1)
        return NamedTree(code.tree, tuple(map(str, range(code.tree.transformers))))
    if not isinstance(code, TableCode) or len(code.transducer.rows) > 1:
        raise InputError(f"{code.name} is not one table of [words], so it has no streams to bias")
    phrases = {word: row.output for word, row in code.transducer.rows[0].items()}
    _check_size(code, len(phrases))
    if max(map(len, phrases.values())) > MAX_PHRASE_BITS:
        raise InputError(
            f"{code.name} has a row past the limit of {MAX_PHRASE_BITS:,} channel bits"
        )
    nodes = sorted(inner_nodes(phrases), key=lambda node: (len(node), node))
    name_at = {node: code.streams.get(node, UNNAMED) for node in nodes}
    names = tuple(dict.fromkeys(name_at.values()))
    return NamedTree(SplitTree(phrases, {n: names.index(name_at[n]) for n in nodes}), names)


def _check_size(code: Code, words: int) -> None:
    if words > MAX_WORDS:
        raise InputError(f"{code.name} has {words:,} words, past the limit of {MAX_WORDS}")
