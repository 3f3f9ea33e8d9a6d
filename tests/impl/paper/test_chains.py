import pytest

from dkproof import load_code
from dkproof.impl.paper.chains import cuts_of, factor_chain, short_chain


@pytest.mark.parametrize(
    ("constraint", "counts"),
    [("2,6", [4, 4, 3]), ("1,7", [6, 6, 4]), ("1,15", [14, 6, 5]), ("0,30", [30, 30, 7])],
)
def test_transformer_counts(constraint, counts):
    families = ("multi-dt", "interleaved", "chain")
    assert [load_code(f"{family}:{constraint}").tree.transformers for family in families] == counts


def test_the_search_finds_the_shortest_chains():
    # The least numbers whose shortest chain has 1, 2, … steps (Knuth, TAOCP, section 4.6.3).
    firsts = {}
    for size in range(2, 128):
        firsts.setdefault(len(short_chain(size)) - 1, size)
    assert list(firsts.values()) == [2, 3, 5, 7, 11, 19, 29, 47, 71, 127]


@pytest.mark.parametrize("size", [257, 513, 1000, 1087, 2049])
def test_large_chains_are_valid_and_use_every_step(size):
    chain = short_chain(size)
    cuts = cuts_of(chain)
    parts = {part for whole, cut in cuts.items() for part in (cut, whole - cut)}
    assert parts == set(chain[:-1])
    assert chain[-1] == size
    assert len(chain) <= min(len(factor_chain(size)), 16)
