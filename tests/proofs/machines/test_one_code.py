import json
import random
import resource
from functools import partial

import pytest
from planting import plant
from tables import table_code

from dkproof import load_code, prove
from dkproof.impl.automata import pair_graph
from dkproof.impl.automata.tabulate import tabulate
from dkproof.impl.codes import PaperCode
from dkproof.impl.paper import unbounded
from dkproof.proofs.machines import runs
from dkproof.proofs.machines.pair_check import ranks_hold
from dkproof.proofs.machines.run_ranges import Range, edges_of, open_runs

DELAY = {
    "held0": {"0": ["10", "held0"], "1": ["10", "held1"]},
    "held1": {"0": ["11", "held0"], "1": ["11", "held1"]},
}


@pytest.mark.parametrize(
    ("name", "d", "k", "look_ahead", "rate"),
    [
        ("fm", 0, 1, 0, 0.5),
        ("mfm", 1, 3, 0, 0.5),
        ("rll27-wd", 2, 7, 0, 0.5),
        ("rll17", 1, 7, 6, 2 / 3),
        ("gcr-cbm", 0, 2, 0, 0.8),
        ("hdlc", 0, 5, 0, 62 / 63),
        ("usb", 0, 6, 0, 126 / 127),
        ("can", 0, 4, 0, 30 / 31),
        ("stuffing:3,inf", 3, "inf", 3, 0.4649584172),
        ("sliding:40,81,41,after", 40, 81, 0, 0.0946815),
    ],
)
def test_known_codes(name, d, k, look_ahead, rate):
    report = prove(name)
    assert [(claim.id, claim.verdict) for claim in report.claims] == [
        ("runs", "proved"),
        ("decodable", "proved"),
    ]
    assert report.facts["tightest"] == {"d": d, "k": k}
    assert report.facts["look_ahead"] == look_ahead
    assert report.facts["rate"] == pytest.approx(rate, abs=1e-6)


def test_a_bad_run_comes_with_a_shortest_input():
    report = prove(table_code(d=0, k=4, words={"0": "00", "1": "11"}))
    example = report["runs"].counterexample
    assert (example.input, example.output, example.mark) == ("000", "000000", (0, 6))
    assert report.facts["tightest"] == {"d": 0, "k": "inf"}


def test_a_fault_at_the_end_of_input_alone_is_found():
    states = {"a": {"0": ["10", "a"], "1": ["11", "b"]}, "b": {"0": ["10", "a"], "1": ["11", "b"]}}
    report = prove(table_code(d=0, k=1, start="a", states=states, finish={"b": "00"}))
    assert report["runs"].counterexample.input == "1"


def test_a_fault_deep_in_a_machine_is_found():
    states = {f"s{n}": {"0": ["10", "s0"], "1": ["11", f"s{n + 1}"]} for n in range(300)}
    states["s300"] = {"0": ["00", "s0"], "1": ["11", "s0"]}
    report = prove(table_code(d=0, k=1, start="s0", states=states), bound=40)
    assert report["runs"].counterexample.input == "1" * 300 + "0"
    assert report["bounded"].verdict == "checked"


def test_two_inputs_that_collide():
    example = prove(table_code(d=0, k=1, words={"0": "1", "1": "11"}))["decodable"].counterexample
    assert (example.input, example.other_input, example.output) == ("1", "00", "11")


def test_a_unique_reading_that_needs_endless_look_ahead_is_refuted():
    claim = prove(table_code(d=0, k="inf", words={"0": "0", "10": "01", "11": "11"}))["decodable"]
    assert claim.verdict == "refuted"
    assert "no look-ahead is enough" in claim.note


def test_a_stream_without_a_finish_is_proved_and_its_open_end_is_named():
    report = prove(table_code(d=0, k=1, start="held0", states=DELAY))
    assert (report.verdict, report.facts["look_ahead"]) == ("proved", 2)
    assert report.facts["last_words_decodable"] is False
    assert "but for the last words" in report["decodable"].scope
    assert "0 and 1 give one line" in report["decodable"].note


@pytest.mark.parametrize(("last", "verdict"), [("11", "proved"), ("10", "refuted")])
def test_a_finish_must_settle_the_last_word(last, verdict):
    code = table_code(d=0, k=1, start="held0", states=DELAY, finish={"held0": "10", "held1": last})
    assert prove(code)["decodable"].verdict == verdict


def test_z3_refuses_ranges_that_are_too_narrow_or_too_wide():
    code = load_code("rll27-ibm")
    edges = edges_of(tabulate(code.encoder), code.constraint.view)
    ranges = open_runs(edges)
    assert runs.invariant_holds(edges, ranges, {(2, 7)})
    assert not runs.invariant_holds(edges, ranges, {(3, 7)})
    assert not runs.invariant_holds(edges, ranges, {(2, 6)})
    for node, (low, high) in ranges.items():
        for wrong in (Range(low + 1, high), Range(low, high - 1), Range(low, 8)):
            # Nothing follows the end of input, so a wide range there is still an invariant.
            if wrong.high >= 0 and (node.state is not None or wrong.high < 8):
                assert not runs.invariant_holds(edges, ranges | {node: wrong}, {(2, 7)})


def test_z3_refuses_an_invariant_with_any_pair_missing_or_with_wrong_ranks():
    found = load_code("rll17").pair_graph
    ranks = {pair: rank for rank, pair in enumerate(found.lifetimes)}
    assert ranks_hold(found.graph, ranks)
    assert not ranks_hold(found.graph, dict.fromkeys(ranks, 1))
    for missing in ranks:
        assert not ranks_hold(found.graph, {p: r for p, r in ranks.items() if p != missing})


def test_a_large_machine_with_look_ahead_is_proved_in_little_memory(dkproof, tmp_path):
    rng, lines = random.Random(0), ["d = 0", 'k = "inf"', 'start = "s0"']
    for state in range(16):
        lines.append(f"[states.s{state}]")
        # A codeword serves two rows, and the last bit of the next one tells them apart.
        for number, head in enumerate(rng.sample(range(2**20), 128)):
            for odd in (0, 1):
                row = [f"{head:020b}{state % 2}", f"s{2 * rng.randrange(8) + odd}"]
                lines.append(f'"{number:07b}{odd}" = {json.dumps(row)}')
    (tmp_path / "large.toml").write_text("\n".join(lines))
    limit = partial(resource.setrlimit, resource.RLIMIT_DATA, (2**30, 2**30))
    result = dkproof("prove", tmp_path / "large.toml", "--only", "decodable", preexec_fn=limit)
    assert result.returncode == 0, result.stderr


def test_a_fault_in_our_own_search_cannot_prove_a_code(monkeypatch):
    plant(monkeypatch, pair_graph.PairGraph, "partings", "len(forks) > 1", "len(forks) > 99")
    assert prove(table_code(d=0, k=1, words={"0": "1", "1": "1"}))["decodable"].verdict == "unknown"


def test_a_code_with_too_many_pairs_is_proved_by_its_own_decoder(monkeypatch):
    monkeypatch.setattr(pair_graph, "MAX_PAIRS", 10)
    claim = prove("stuffing:9,inf")["decodable"]
    assert (claim.verdict, claim.method) == ("proved", "search")
    assert prove("rll17")["decodable"].verdict == "unknown"


def test_a_faulty_decoder_proves_no_code_with_too_many_pairs(monkeypatch):
    monkeypatch.setattr(pair_graph, "MAX_PAIRS", 10)
    plant(monkeypatch, unbounded.UnboundedDecoder, "finish", "self.d - due", "0")
    claim = prove("stuffing:9,inf")["decodable"]
    assert (claim.verdict, claim.counterexample.input) == ("refuted", "0")


def test_a_paper_code_with_another_index_than_its_name_is_refuted(monkeypatch):
    other = load_code("sliding:1,3,1")
    monkeypatch.setattr(PaperCode, "_steppers", (other.encoder, other.decoder))
    assert prove("sliding:1,3,2")["decodable"].note == "the encoder differs from the table"


def test_a_code_below_capacity_is_never_100_percent_efficient():
    assert 99.9999 < prove("stuffing:0,80").facts["efficiency"] < 100
    assert prove("sliding:2,5").facts["efficiency"] == 100
