"""Wrong formulas, tables and figures. Each must fail the claim that rests on it."""

import pytest
from planting import plant

from dkproof import prove
from dkproof.impl.design import biases
from dkproof.impl.paper import blocks, chains, families
from dkproof.impl.rates import best_bias
from dkproof.proofs.algebra import (
    capacity,
    flipping_gain,
    interleaving,
    optimality,
    rates,
    table_iv,
)
from dkproof.spec.paper import formulas, tables

RATIO = (formulas, "bits_ratio")
H = (formulas, "characteristic")
SHORT_H = (*H, "k - d + 1", "k - d")
BIAS = (biases, "cut_bias", "block_weight(x, cut)", "block_weight(x, size - cut)")

REFUTED = [
    ("theorem-3", *RATIO, "- j * p**n", "+ j * p**n"),
    ("theorem-3", *RATIO, "d * (1 - p)", "d * p"),
    ("theorem-3.l-in", rates, "word_length", "p**n", "p ** (n + 1)"),
    ("theorem-3.l-out", rates, "phrase_length", "+ d", "+ d + 1"),
    ("theorem-2", *RATIO, "p ** (n - j)", "p ** (n - j + 1)"),
    ("theorem-2.corollary", *RATIO, "j * p**n", "2 * j * p**n"),
    ("proposition-2", *RATIO, "j * p**n", "2 * j * p**n"),
    ("proposition-2.first-fact", *RATIO, "j * p**n", "2 * j * p**n"),
    ("proposition-2.second-fact", *RATIO, "+ d))", "+ d - 1))"),
    ("capacity.closed-form", *SHORT_H),
    ("capacity.graph", *H, "x + x ** (d + 1)", "x + x ** (d + 2)"),
    ("capacity.graph", formulas, "phrase_lengths", "k + 2", "k + 1"),
    ("capacity.one-root", *SHORT_H),
    ("capacity.d-2d+1", *SHORT_H),
    ("capacity.2-4", *SHORT_H),
    ("lemma-1", *SHORT_H),
    ("theorem-1.if", *H, "x + x ** (d + 1)", "x + x**d"),
    ("factors.1-4", *SHORT_H),
    ("factors.0-11", *SHORT_H),
    ("factors.power-of-two", *H, "x + x ** (d + 1)", "x + x**d"),
    ("factors.general", *SHORT_H),
    ("chain.optimal", *BIAS),
    ("chain.optimal", blocks.BlockCode, "part", "block.first + cut", "block.first + cut + 1"),
    ("theorem-4", *BIAS),
    ("theorem-4.entropy", formulas, "block_weight", "x**m", "x ** (m + 1)"),
    ("interleaved.optimal", *BIAS),
    ("multi-dt.optimal", *BIAS),
    ("table-ii", tables, "sliding_word", "i < j", "i <= j"),
    ("table-iv", best_bias, "entropy", "const_log2()", "const_log2() * 1.0001"),
    (
        "erratum.table-iv.4-8.flipping",
        best_bias,
        "entropy",
        "const_log2()",
        "const_log2() * 1.0002",
    ),
]


@pytest.mark.parametrize("case", REFUTED, ids=lambda case: case[0])
def test_wrong_formula_is_refuted_with_a_witness(case, monkeypatch):
    claim_id, *change = case
    plant(monkeypatch, *change)
    claim = prove(only=[claim_id])[claim_id]
    assert claim.verdict == "refuted"
    assert any(character.isdigit() for character in claim.note)


def test_theorem_1_without_one_of_its_cases_is_refuted(monkeypatch):
    monkeypatch.delitem(optimality.CASES, 3)
    claim = prove(only=["theorem-1.only-if"]).claims[0]
    assert (claim.verdict, claim.note) == ("refuted", "SS(1) reaches capacity for (2,4)")


@pytest.mark.parametrize(
    ("claim_id", "number", "applies"),
    [
        ("lemma-1", 4, lambda d, k, j: j == k - d and k == 2 * d + 2),
        ("proposition-3", 3, lambda d, k, j: j == 1 and k == d + 2),
    ],
)
def test_a_case_too_many_is_refuted(claim_id, number, applies, monkeypatch):
    monkeypatch.setitem(
        optimality.CASES, number, optimality.CASES[number]._replace(applies=applies)
    )
    claim = prove(only=[claim_id]).claims[0]
    assert claim.verdict == "refuted"
    assert "misses capacity" in claim.note


def test_proposition_1_fails_if_stuffing_had_the_sliding_table(monkeypatch):
    sliding_word = tables.sliding_word
    for module in (tables, best_bias):
        monkeypatch.setattr(module, "sliding_word", lambda d, k, j, i: sliding_word(d, k, k - d, i))
    assert prove(only=["proposition-1"]).verdict == "refuted"


def test_a_rewriting_that_changes_a_length_is_refuted(monkeypatch):
    monkeypatch.setitem(capacity.REWRITING, ("01", "01"), "00001")
    monkeypatch.setitem(capacity.REWRITING, ("01", "001"), "0001")
    assert prove(only=["capacity.rewriting"]).verdict == "refuted"


def test_a_chain_that_is_not_a_shortest_one_is_refuted(monkeypatch):
    monkeypatch.setitem(families.CHAINS, "chain", chains.factor_chain)
    claim = prove(only=["chain.shortest"]).claims[0]
    assert (claim.verdict, claim.note) == ("refuted", "5 phrases take 4 DTs, not 3")


def test_a_code_with_too_many_transformers_is_refuted(monkeypatch):
    monkeypatch.setitem(families.CHAINS, "interleaved", families.CHAINS["multi-dt"])
    claim = prove(only=["transformers.in-use"]).claims[0]
    assert (claim.verdict, claim.note) == ("refuted", "for (0,3) they use [2, 3, 3] DTs")


def test_proposition_2_would_need_no_premise_if_the_two_codes_were_swapped(monkeypatch):
    peak = flipping_gain.peak
    monkeypatch.setattr(flipping_gain, "peak", lambda constraint, j: peak(constraint, 1 - j))
    assert prove(only=["proposition-2.needs-d"]).verdict == "refuted"


def test_a_misprint_is_not_forgiven_by_a_tolerance(monkeypatch):
    monkeypatch.delitem(table_iv.CORRECTIONS, (1, 3, "stuffing"))
    claim = prove(only=["table-iv"]).claims[0]
    assert (claim.verdict, claim.note) == ("refuted", "stuffing for (1,3) is 98.9387, not 98.93")


@pytest.mark.parametrize(
    ("claim_id", "change"),
    [
        ("proposition-2", (flipping_gain, "_cheaper_in_the_mirror", "d >= least_d", "d >= 0")),
        ("theorem-3", (tables, "sliding_word", "i < j", "i <= j")),
        ("theorem-2.length", (tables, "phrase", "Burst(zeros, 1, 0)", "Burst(zeros + 1, 1, 0)")),
        ("transformers.count", (interleaving, "_one_more_prime", "eta >= 2", "eta >= 1")),
        ("phrase-set", (capacity, "watch", "run < d", "run < d - 1")),
    ],
)
def test_a_lemma_that_fails_is_never_proved(claim_id, change, monkeypatch):
    plant(monkeypatch, *change)
    assert prove(only=[claim_id])[claim_id].verdict == "unknown"
