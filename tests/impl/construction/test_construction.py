"""Constructed codes, judged by brute force and against published figures."""

import tomllib
from itertools import product
from random import Random

import pytest

from dkproof import Constraint, InputError
from dkproof.impl.construction import search, splitting
from dkproof.impl.construction.constraint_graph import ConstraintGraph
from dkproof.impl.construction.data_words import decoder_window
from dkproof.impl.construction.rates import Planner, Rate
from dkproof.impl.construction.weights import Weights
from dkproof.impl.construction.windows import Overlaps
from dkproof.proofs.constructing import construct, useful_rates


@pytest.fixture(autouse=True)
def fewer_attempts(monkeypatch):
    monkeypatch.setattr(search, "_WORK", 8000)


def rows_of(built):
    return tomllib.loads(built.text)["states"]


def paths(rows, length):
    """Each path from any state, as its data words and its codewords."""
    found = [((), (), state) for state in rows]
    for _ in range(length):
        found = [
            ((*data, word), (*line, codeword), target)
            for data, line, state in found
            for word, (codeword, target) in rows[state].items()
        ]
    return found


def window_decodes(rows, before, after):
    seen = {}
    return all(
        seen.setdefault(line, data[before]) == data[before]
        for data, line, _ in paths(rows, before + 1 + after)
    )


@pytest.mark.parametrize(
    ("d", "k", "more", "rate", "states", "least", "window"),
    [
        (0, 1, {}, "2/3", 2, 2, 2),
        (1, 3, {}, "1/2", 2, 1, 1),
        (1, 7, {}, "2/3", 4, 3, 3),
        (2, 7, {}, "1/2", 5, 4, 5),
        (0, 3, {}, "8/9", 1, 1, 1),
        (2, 10, {}, "8/16", 2, 1, 1),
        (0, "inf", {"forbid": ["111"]}, "4/5", 1, 1, 1),
        (0, 4, {"view": "levels", "swing": 6}, "8/10", 2, 1, 1),
    ],
)
def test_published_sizes_are_met(d, k, more, rate, states, least, window):
    built = construct(d, k, rate, **more)
    rows, (p, q) = rows_of(built), Rate.parse(rate)
    assert (len(rows), built.states, built.least_states) == (states, states, least)
    assert {(len(w), len(row[0])) for table in rows.values() for w, row in table.items()} == {
        (p, q)
    }
    assert (built.window.codewords, built.error_spread) == (window, window * p)
    assert window_decodes(rows, *built.window)
    assert not any(window_decodes(rows, m, window - 2 - m) for m in range(window - 1))


def test_a_rate_that_equals_the_capacity_is_built():
    built = construct(1, 3, "1/2", swing=6)
    assert [claim.id for claim in built.report.claims] == ["runs", "balance", "decodable"]
    assert (built.efficiency, built.window, built.error_spread) == (100, None, None)
    assert not window_decodes(rows_of(built), 4, 4)


@pytest.mark.parametrize("seed", range(25))
def test_a_random_constraint_gets_a_code_that_keeps_it(seed):
    random = Random(seed)
    while True:
        d = random.randrange(3)
        k = random.choice([d + random.randint(1, 5), None])
        more = {
            "view": random.choice(["zeros", "ones", "levels"]),
            "forbid": ["".join(random.choices("01", k=4)) for _ in range(random.randrange(3))],
            "swing": random.choice([None, None, 5, 6]),
        }
        try:
            cost = random.choice([c for c in useful_rates(d, k, **more) if c.most_rows <= 200])
            break
        except (InputError, IndexError):
            continue
    built = construct(d, k, cost.rate, **more)
    assert cost.least_states <= built.states <= cost.most_states
    p = Rate.parse(cost.rate).data_bits
    for words in (0, 1, 2, 3, 40):
        data = "".join(random.choices("01", k=words * p))
        line = built.code.encode(data)
        assert Constraint.parse(d, k, **more).allows(line)
        assert built.code.decode(line) == data
    if built.window and p * built.window.codewords <= 10:
        assert window_decodes(rows_of(built), *built.window)


@pytest.mark.parametrize(("d", "k", "p", "q"), [(1, 7, 2, 3), (2, 7, 1, 2), (0, 2, 7, 8)])
def test_the_split_that_always_exists_is_enough_alone(d, k, p, q, monkeypatch):
    monkeypatch.setattr(splitting._WeightedGraph, "_orders", lambda self, edges: [])
    assert construct(d, k, (p, q)).report.verdict == "proved"


def test_the_lower_bound_is_the_least_largest_entry_of_any_eigenvector():
    graph = ConstraintGraph.of(Constraint(0, 2))
    counts = graph.word_counts(8)
    fits = (
        x for x in product(range(8), repeat=3) if any(x) and all(counts @ x >= [128 * w for w in x])
    )
    assert Weights(graph, 7, 8).lower_bound(50) == min(map(max, fits)) == 6


def test_windows_of_known_tables():
    # The data is the change between two codewords, or the present state of a shift register.
    differential = [[(0, 0), (1, 1)], [(1, 1), (0, 0)]]
    delayed = [[(0, 0), (0, 1)], [(1, 0), (1, 1)]]
    parity = [[(0, 0), (1, 1)], [(1, 0), (0, 1)]]
    assert [decoder_window(table) for table in (differential, delayed, parity)] == [
        (1, 0),
        (0, 1),
        None,
    ]
    assert [Overlaps(table).anticipation for table in (differential, delayed)] == [0, 1]


def test_a_faulty_search_never_hands_over_its_code(monkeypatch):
    monkeypatch.setattr(
        ConstraintGraph, "of", lambda _, of=ConstraintGraph.of: of(Constraint(0, 7))
    )
    with pytest.raises(AssertionError, match="runs is refuted"):
        construct(1, 7, "2/3")


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("3/4", "above the capacity of .1,7., which is 0.679286; the rate 2/3 works"),
        ("1/999", "a codeword 256; the rate 1/12 works"),
        *(
            (text, "must be P/Q")
            for text in ("0.5", "0/1", "1/0", "-1/2", "", "1/2/3", "9" * 5000, None)
        ),
    ],
)
def test_a_refusal_names_its_cause(rate, cause):
    with pytest.raises(InputError, match=cause):
        construct(1, 7, rate)


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("19/28", "a data word may have 16 bits.*; the rate 2/3 works"),
        (
            "14/21",
            "needs at least 2 states, and the limit for these word lengths is 1; the rate 2/3",
        ),
    ],
)
def test_a_table_past_the_limits_is_refused(rate, cause):
    with pytest.raises(InputError, match=cause):
        Planner(Constraint(1, 7)).require(Rate.parse(rate))


def test_a_constraint_that_carries_nothing_is_refused():
    with pytest.raises(InputError, match="capacity 0"):
        useful_rates(0, "inf", swing=1)


def test_no_listed_rate_is_above_capacity_and_bytes_are_listed():
    costs = Planner(Constraint(2, 7)).useful_rates()
    assert all(cost.efficiency < 100 for cost in costs)
    assert {"1/2", "8/16"} <= {cost.rate for cost in costs}
