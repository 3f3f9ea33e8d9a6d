"""The search for trees, and the two trusted checks that no tree has fewer DTs."""

from fractions import Fraction
from functools import cache
from hashlib import sha256
from itertools import combinations

import mpmath
import pytest

from dkproof import Constraint, InputError, Verdict, design, load_code
from dkproof.impl.codec.stored_tree import tree_bytes
from dkproof.impl.paper.chains import short_chain
from dkproof.impl.trees import search
from dkproof.impl.trees.beam import beam_parts
from dkproof.impl.trees.constructions import chain_parts
from dkproof.impl.trees.exact import reaches_capacity
from dkproof.impl.trees.exhaustive import may_suffice
from dkproof.impl.trees.fewest import fewest
from dkproof.impl.trees.one_dt import one_suffices
from dkproof.impl.trees.search import best_tree, with_streams
from dkproof.impl.trees.weights import rounded_biases
from dkproof.spec.split_tree import PhraseTree, Split


@mpmath.workdps(60)
def fewest_by_listing_every_tree(d, k):
    x = mpmath.findroot(
        lambda x: sum(x ** (r + 1) for r in range(d, k + 1)) - 1, (0.4, 1), "anderson"
    )

    @cache
    def palettes(runs):
        if len(runs) == 1:
            return {frozenset()}
        found = set()
        for count in range(1, len(runs) // 2 + 1):
            for part in combinations(runs, count):
                rest = tuple(r for r in runs if r not in part)
                p = sum(x**r for r in part) / sum(x**r for r in runs)
                bias = round(Fraction(str(p * (1 - p))), 40)
                found |= {a | b | {bias} for a in palettes(part) for b in palettes(rest)}
        return found

    return min(map(len, palettes(tuple(range(d, k + 1)))))


@pytest.mark.parametrize(("d", "size"), [(d, size) for size in range(2, 8) for d in range(6)])
def test_search_and_proof_agree_with_a_list_of_every_tree(d, size):
    constraint = Constraint(d, d + size - 1)
    least = fewest_by_listing_every_tree(d, constraint.k)
    assert best_tree(d, constraint.k).transformers == least
    assert may_suffice(constraint, size, least)
    assert least == 1 or not may_suffice(constraint, size, least - 1)
    assert one_suffices(constraint) == (least == 1)


@pytest.mark.parametrize(
    ("d", "k", "count", "verdict"),
    [(1, 5, 2, "proved"), (2, 8, 2, "proved"), (2, 7, 3, "proved"), (2, 10, 4, "proved"),
     (3, 13, 3, "proved"), (0, 11, 4, "proved"), (2040, 2048, 4, "proved"), (5, None, 1, "proved"),
     (3, 19, 3, "checked"),
     (40, 81, 1, "proved"), (9, 29, 2, "proved"), (1, 13, 4, "proved"), (0, 12, 5, "checked")],
)  # fmt: skip
def test_design_says_whether_no_fewer_is_proved(d, k, count, verdict):
    answer = design(d, k)
    assert (answer.fewest.transformers, answer.fewest.verdict) == (count, verdict)
    assert load_code(answer.recommended).tree.transformers == count


@pytest.mark.parametrize(("d", "k", "count"), [(1, 7, 3), (2, 4, 2), (20, 41, 2), (3, None, 2)])
def test_a_count_that_can_be_beaten_is_never_proved(d, k, count):
    assert fewest(Constraint(d, k), count).verdict is Verdict.CHECKED


def test_further_rules_are_refused():
    with pytest.raises(InputError, match="cannot keep to `swing`"):
        fewest(Constraint(1, 7, swing=8), 2)


def test_the_beam_finds_by_itself_what_the_chain_misses(monkeypatch):
    monkeypatch.setattr(search, "by_rule", lambda d, k: [chain_parts(k - d + 1)])
    tree = best_tree.__wrapped__(3, 15)
    assert (tree.transformers, len(short_chain(13)) - 1) == (2, 5)
    assert reaches_capacity(tree, Constraint(3, 15))
    assert beam_parts(Constraint(3, 15), 13, below=2) is None


PINNED = [
    *((d, d + n) for d in range(13) for n in range(1, 12)),
    *((d, k) for d in (0, 1, 2, 3, 8) for k in (22, 23, 26, 33)),
    (0, 300), (1, 401), (2, 400), (25, 223), (99, 299), (150, 301),
]  # fmt: skip


def test_every_tree_is_at_capacity_never_loses_to_the_chain_and_stays():
    """Text files do not store their tree. If the digest changes, mend the search."""
    digest = sha256()
    for d, k in PINNED:
        tree = best_tree(d, k)
        assert reaches_capacity(tree, Constraint(d, k))
        assert tree.transformers <= len(short_chain(k - d + 1)) - 1
        digest.update(tree_bytes(tree))
    assert digest.hexdigest()[:16] == "fe49c65244097e9c"


def test_a_tree_reaches_only_its_own_capacity():
    assert not reaches_capacity(best_tree(1, 7), Constraint(2, 9))
    assert not reaches_capacity(best_tree(1, 7), Constraint(0, 6))
    assert not reaches_capacity(best_tree(1, 7), Constraint(1, None))


def test_biases_that_agree_to_a_thousand_bits_are_told_apart():
    # For d = 0, the first two splits of the multiple-DT scheme differ by about 2^−k.
    size, constraint = 1100, Constraint(0, 1099)
    with rounded_biases(constraint, size) as rounded:
        tree = with_streams({2**size - 2**r: 2**r for r in range(size - 1)}, rounded)
    assert tree.transformers == size - 1
    shared = tuple(split._replace(stream=max(0, split.stream - 1)) for split in tree.splits)
    assert reaches_capacity(tree, constraint)
    assert not reaches_capacity(PhraseTree(shared), constraint)


@pytest.mark.parametrize(
    "splits",
    [[], [(0, 1, 1)], [(0, 3, 0)], [(0, 1, 4)], [(1, 1, 2)], [(0, 3, 4), (0, 1, 4)],
     [(0, 3, 6), (0, 1, 2)], [(0, 1, 2), (0, 3, 4)]],
)  # fmt: skip
def test_what_is_no_tree_is_refused(splits):
    with pytest.raises(ValueError, match=r"do not divide|not numbered"):
        PhraseTree(tuple(Split(*split) for split in splits))
