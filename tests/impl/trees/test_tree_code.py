"""The code `tree:D,K` in every command that takes a code."""

import json
import random
import shlex
import sys

import pytest

from dkproof import InputError, design, load_code, make_vectors, prove
from dkproof.cli import run


@pytest.mark.parametrize("name", ["tree:1,7", "tree:3,13,after", "tree:0,1", "tree:8,22"])
def test_it_is_proved(name):
    report = prove(name)
    assert report.verdict == "proved"
    assert report.facts["efficiency"] == pytest.approx(100, abs=1e-12)


@pytest.mark.parametrize("name", ["tree:1,7", "tree:2,12,after"])
def test_an_unfinished_word_gets_the_shortest_and_then_smallest_padding(name):
    code = load_code(name)
    for node in filter(None, code.tree.stream_at):
        below = [word for word in code.tree.phrases if word.startswith(node)]
        assert code.decode(code.encode(node)) == min(below, key=lambda word: (len(word), word))


def test_a_tree_as_deep_as_its_phrases_round_trips():
    code, data = load_code("tree:300,601"), "0" * 700 + f"{random.Random(1).getrandbits(200):b}"
    line = code.encode(data)
    assert code.constraint.allows(line)
    assert code.decode(line).startswith(data)


@pytest.mark.parametrize(
    ("name", "message"),
    [("tree:2,inf", "stuffing:2,inf reaches capacity"), ("tree:1,7,2", r"tree:D,K\[,after\]"),
     ("tre:1,7", "did you mean tree")],
)  # fmt: skip
def test_wrong_names(name, message):
    with pytest.raises(InputError, match=message):
        load_code(name)


def words_of(node, word=""):
    if isinstance(node, int):
        return {word: node}
    return words_of(node["zero"], word + "0") | words_of(node["one"], word + "1")


def test_the_trees_in_json_are_those_that_the_encoders_follow(capsys):
    assert run(["design", "1", "7", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["fewest"] == {"transformers": 2, "verdict": "proved"}
    assert {"recommended", "best_one_dt", "codes", "shortest_chain", "fewest"} == set(answer)
    for entry in answer["codes"]:
        words = words_of(entry["tree"])
        assert sorted(words.values()) == list(range(1, 8))
        for word, zeros in words.items():
            assert load_code(entry["code"]).encode(word) == "0" * zeros + "1"


def test_json_stays_readable_when_a_tree_is_too_deep_to_nest(capsys):
    assert run(["design", "0", "1100", "--json"]) == 0
    trees = {entry["code"]: entry["tree"] for entry in json.loads(capsys.readouterr().out)["codes"]}
    assert trees["multi-dt:0,1100"] is None
    assert len(words_of(trees["tree:0,1100"])) == 1101
    assert design(2, "inf").trees == (None, None, None)


@pytest.mark.parametrize(
    ("d", "k", "texts"),
    [(1, 7, ["DT 0 splits runs 1-7", "    1: DT 1 splits runs 4, 6", "fewest DTs: 2, proved"]),
     (0, 200, ["fewest DTs found", " …\n", "fewest DTs: 10, checked"])],
)  # fmt: skip
def test_design_prints_the_tree_and_the_verdict(capsys, d, k, texts):
    assert run(["design", str(d), str(k)]) == 0
    printed = capsys.readouterr().out
    assert all(text in printed for text in texts)
    assert printed.count("\n") < 90


def test_the_gate_passes_the_reference():
    program = f"{shlex.quote(sys.executable)} -m dkproof filter encode tree:1,7"
    assert run(["gate", "tree:1,7", "--encoder", program]) == 0


def test_vectors_and_verilog(tmp_path):
    assert make_vectors("tree:1,7")["code"] == "tree:1,7"
    assert run(["rtl", "emit", "tree:1,7", str(tmp_path)]) == 0
    assert run(["rtl", "prove", str(tmp_path / "encoder.toml")]) == 0
