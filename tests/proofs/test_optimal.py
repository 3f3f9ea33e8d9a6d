"""`optimal`, against the paper, `rates`, `design`, and a plain search in floating point."""

import json
import math
import pickle
import re
from itertools import product
from pathlib import Path
from random import Random

import pytest
import sympy
from flint import fmpz_poly

import dkproof
from dkproof import Constraint, InputError, load_code
from dkproof.cli import run
from dkproof.impl.design import best_biases as search
from dkproof.impl.design.named_tree import named_tree
from dkproof.impl.rates.capacity import minimal_polynomial
from dkproof.proofs.optimality import verdict
from dkproof.proofs.optimality.any_d import holds_for
from dkproof.proofs.optimality.conditions import X, conditions, in_lambda, node_weights
from dkproof.spec.code_file import code_file_text
from dkproof.spec.split_tree import SplitTree

EXAMPLES = Path(__file__).parents[2] / "examples" / "codes"


@pytest.fixture
def typed(tmp_path):
    def write(d, k, words, **more):
        path = tmp_path / "code.toml"
        path.write_text(code_file_text({"d": d, "k": k, "words": words, **more}))
        return path

    return write


@pytest.fixture
def no_premises(monkeypatch):
    """The paper's tables are proved elsewhere, and each proof starts processes."""
    report = dkproof.Report("", (dkproof.Claim("runs", "", dkproof.Verdict.PROVED, "", ""),))
    monkeypatch.setattr(verdict, "prove", lambda *_, **__: report)


def table_of(name):
    code = load_code(name)
    streams = {node: f"s{stream}" for node, stream in code.tree.stream_at.items()}
    return code.constraint.d, code.constraint.written_k, dict(code.tree.phrases), streams


def test_it_finds_the_papers_result_for_1_3_from_the_table_alone():
    report = dkproof.optimal(EXAMPLES / "sliding-1-3.toml", any_d=True)
    assert [claim.id for claim in report.claims] == ["runs", "decodable", "capacity", "any-d"]
    assert (report.verdict, report.efficiency, report.holds_for) == ("proved", 100, [1])
    z = report.symbol
    assert report.conditions[1] == sympy.Eq(z**3, z**2 + 1)
    exact = report.exact_biases["rest"]
    assert sympy.rem(sympy.numer(sympy.cancel(exact - 1 / z)), z**3 - z**2 - 1) == 0
    assert float(exact.subs(z, report.lambda_)) == pytest.approx(report.biases["rest"], abs=1e-15)
    assert pickle.loads(pickle.dumps(report)).to_json() == report.to_json()


def test_bit_flipping_is_optimal_for_2_4_and_no_other_d(typed, no_premises):
    report = dkproof.optimal(typed(*table_of("flipping:5,7")[:3]), any_d=True)
    assert (report["capacity"].verdict, report.holds_for) == ("refuted", [2])
    assert dkproof.optimal(typed(*table_of("flipping:2,4")[:3])).verdict == "proved"


@pytest.mark.parametrize(("d", "k"), [(0, 3), (1, 3), (2, 5), (1, "inf")])
def test_it_agrees_with_rates(d, k, typed, no_premises):
    for index in dkproof.rates(d, k).indices:
        report = dkproof.optimal(typed(*table_of(index.code)[:3]))
        assert bool(report) == index.optimal
        assert report.biases["rest"] == pytest.approx(index.bias, abs=1e-12)
        assert report.efficiency == pytest.approx(index.efficiency, abs=1e-11)
        enclosures = report["capacity"].enclosures
        for (low, high), value in (
            (enclosures["rate"], index.rate),
            (enclosures["biases"]["rest"], index.bias),
        ):
            assert low <= value <= high < low + 1e-8


def test_it_agrees_with_design(typed, no_premises):
    for code in dkproof.design(1, 7).codes:
        *table, streams = table_of(code.code)
        report = dkproof.optimal(typed(*table, streams=streams))
        assert bool(report) == code.optimal
        biases = [report.biases[f"s{n}"] for n in range(code.transformers)]
        assert biases == pytest.approx(code.biases, abs=1e-12)


def random_tree(random, phrases, streams):
    words = [""]
    while len(words) < len(phrases):
        word = words.pop(random.randrange(len(words)))
        words += [word + "0", word + "1"]
    nodes = sorted({word[:n] for word in words for n in range(len(word))})
    chosen = [*range(streams), *(random.randrange(streams) for _ in nodes)][: len(nodes)]
    random.shuffle(words)
    return SplitTree(dict(zip(words, phrases, strict=True)), dict(zip(nodes, chosen, strict=True)))


def plain_rate(tree, biases):
    entropy = length = 0
    for word, phrase in tree.phrases.items():
        steps = ((biases[tree.stream_at[word[:n]]], bit) for n, bit in enumerate(word))
        chance = math.prod(p if bit == "0" else 1 - p for p, bit in steps)
        entropy, length = entropy - chance * math.log2(chance), length + chance * len(phrase)
    return entropy / length


@pytest.mark.parametrize("seed", range(6))
def test_no_biases_on_a_grid_beat_the_enclosure(seed):
    random, streams = Random(seed), 1 + seed % 3
    tree = random_tree(random, ["0" * random.randint(0, 12) + "1" for _ in range(7)], streams)
    biases, ranges, rate = search.best_biases(tree)
    assert plain_rate(tree, biases) == pytest.approx(float(rate.low), abs=1e-14)
    assert rate.width < 1e-11
    assert all(r.low - 1e-15 < p < r.high + 1e-15 for p, r in zip(biases, ranges, strict=True))
    grid = product([n / 12 for n in range(1, 12)], repeat=streams)
    assert max(plain_rate(tree, point) for point in grid) <= float(rate.high)


TWO_PEAKS = {"000": "1", "111": "01"} | dict.fromkeys(["001", "01", "10", "110"], "0" * 60 + "1")


def test_the_search_leaves_a_lower_peak(monkeypatch):
    tree = SplitTree(TWO_PEAKS, dict.fromkeys(["", "0", "1", "00", "11"], 0))
    best = search.best_biases(tree)
    assert best.biases[0] > 0.5
    climb = search._Search.climb
    starts = iter([[search.arb(-4)]])
    monkeypatch.setattr(search._Search, "climb", lambda s, odds: climb(s, next(starts, odds)))
    assert search.best_biases(tree).biases == pytest.approx(best.biases)


def test_a_search_that_stops_early_still_encloses_the_best(monkeypatch):
    tree = named_tree(load_code("stuffing:1,7")).tree
    best = search.best_biases(tree)
    monkeypatch.setattr(search, "_MOST_NODES", 20)
    monkeypatch.setattr(search, "_CLIMBS", 0)
    rough = search.best_biases(tree)
    assert rough.rate.low < best.rate.low < rough.rate.high
    assert rough.bias_ranges[0].low < best.biases[0] < rough.bias_ranges[0].high


def reaches_capacity(tree, constraint):
    weights = node_weights(tree, {word: X ** len(bits) for word, bits in tree.phrases.items()})
    minimal = minimal_polynomial(constraint)
    return all(in_lambda(c.zero) % minimal == fmpz_poly() for c in conditions(tree, weights))


def test_any_d_agrees_with_trying_each_d():
    random, kinds = Random(0), set()
    for _ in range(120):
        size = random.randint(2, 5)
        shape = random_tree(random, ["0" * r + "1" for r in range(size)], random.randint(1, 2))

        def at(d, shape=shape, size=size):
            phrases = {word: "0" * d + bits for word, bits in shape.phrases.items()}
            return SplitTree(phrases, shape.stream_at), Constraint(d, d + size - 1)

        found = holds_for(*at(3))
        kinds.add(None if found is None else bool(found))
        tried = [d for d in range(12) if reaches_capacity(*at(d))]
        assert tried == [d for d in range(12) if found is None or d in found]
    assert kinds == {None, False, True}


@pytest.mark.parametrize(
    ("name", "expected"),
    [("stuffing:3,inf,after", "all"), ("sliding:0,40,40", [39]), ("stuffing:1,3", [])],
)
def test_any_d_on_the_papers_codes(name, expected, no_premises):
    assert dkproof.optimal(name, any_d=True).holds_for == expected


def test_any_d_takes_rows_of_several_phrases(typed):
    words = {"00": "0101", "01": "01001", "1": "001"}
    assert dkproof.optimal(typed(1, 2, words), any_d=True).holds_for == "all"
    words = {"00": "0101", "1": "01001", "01": "001"}
    assert dkproof.optimal(typed(1, 2, words), any_d=True).holds_for == []


def test_a_code_that_breaks_its_constraint_is_given_no_rate(typed):
    report = dkproof.optimal(typed(1, 3, {"0": "0", "1": "1"}))
    assert (report["runs"].verdict, report["capacity"].verdict) == ("refuted", "unknown")
    assert (report.rate, report.to_json()["conditions"]) == (None, [])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"streams": {"0": "a"}}, "row '0' of [streams] must be the bits before a bit"),
        ({"streams": {"": True}}, "must name a stream"),
        ({"view": "levels"}, "needs a plain (d,k) constraint"),
        ({}, "needs rows of whole phrases"),
    ],
)
def test_bad_input_is_named(typed, more, message):
    with pytest.raises(InputError, match=re.escape(message)):
        dkproof.optimal(typed(0, 3, {"0": "10", "1": "011"}, **more), any_d=True)


@pytest.mark.parametrize("name", ["mfm", "hdlc-fcs", "64b66b"])
def test_a_code_with_states_is_refused(name):
    with pytest.raises(InputError, match="is not one table of"):
        dkproof.optimal(name)


def assert_has_fields(result, fields):
    for name, value in fields.items():
        part = getattr(result, name)
        if isinstance(value, list) and value and isinstance(value[0], dict):
            for each, its_fields in zip(part, value, strict=True):
                assert_has_fields(each, its_fields)
        elif isinstance(value, dict) and not isinstance(part, dict):
            assert_has_fields(part, value)
        elif isinstance(value, str | int | float) and name != "seconds":
            assert part == value, name


@pytest.mark.parametrize(
    "call",
    [
        ("capacity", "1", "3"),
        ("rates", "2", "5"),
        ("design", "1", "4"),
        ("optimal", "stuffing:1,3"),
        ("prove", str(EXAMPLES / "mfm-forgetful.toml")),
    ],
    ids=lambda call: call[0],
)
def test_the_python_result_has_every_json_field(call, capsys):
    run([*call, "--json"])
    result = getattr(dkproof, call[0])(*call[1:])
    assert_has_fields(result, json.loads(capsys.readouterr().out))
    assert not hasattr(result, "no_such_field")
