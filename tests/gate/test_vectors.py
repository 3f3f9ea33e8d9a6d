import hashlib
import json
import os
import re

import jsonschema
import pytest
from gate_faults import FAULTS
from gate_programs import CLASSIC

from dkproof import Rejected, load_code
from dkproof.gate.readmemb import readmemb_files
from dkproof.gate.vectors import make_vectors, vectors_schema


def failures(vectors, encode, decode):
    """What the cases that fail were hunting."""
    hunted = set()
    for case in vectors["cases"]:
        wrong_line = "data" in case and encode(case["data"]) != case["channel"]
        if wrong_line or (decode and decode(case["channel"]) != case.get("decoded", "reject")):
            hunted.add(case["hunts"])
    return hunted


@pytest.mark.parametrize("name", CLASSIC)
def test_an_independent_implementation_agrees(name):
    vectors = make_vectors(name)
    assert {case["result"] for case in vectors["cases"]} == {"valid", "invalid"}
    assert not failures(vectors, *CLASSIC[name])


@pytest.mark.parametrize("kind", FAULTS)
def test_the_vectors_catch_the_fault(kind):
    code, encoder, decoder, _, _ = FAULTS[kind]
    assert failures(make_vectors(code), encoder, decoder)


@pytest.mark.parametrize(
    ("kind", "hunts"),
    [
        ("last stuff bit never sent", "end-of-input"),
        ("decoder accepts a missing last stuff bit", "cut-short"),
        ("decoder drops a stuff bit unchecked", "run-too-long"),
        ("byte lost after a stuff bit", "byte-boundary"),
        ("previous bit stale across a byte", "byte-boundary"),
        ("shadowed row", "wrong-row"),
    ],
)
def test_a_case_catches_what_it_says_it_hunts(kind, hunts):
    code, encoder, decoder, _, _ = FAULTS[kind]
    assert hunts in failures(make_vectors(code), encoder, decoder)


@pytest.mark.parametrize("name", ["can", "sliding:2,5,3,after", "stuffing:2,inf", "chain:1,7"])
def test_the_document_meets_its_schema(name):
    vectors, code = make_vectors(name), load_code(name)
    jsonschema.validate(vectors, vectors_schema())
    assert {case["hunts"] for case in vectors["cases"]} == set(vectors["faults"])
    for case in vectors["cases"]:
        if case["result"] == "valid":
            assert code.encoding().feed(case["data"]) == case["channel"][: case["fixed_bits"]]
        else:
            with pytest.raises(Rejected):
                code.decode(case["channel"])


@pytest.mark.parametrize("change", [{"channel": "012"}, {"result": "maybe"}, {"fixed_bits": -1}])
def test_the_schema_refuses_a_wrong_case(change):
    vectors = make_vectors("fm")
    vectors["cases"] = [vectors["cases"][1] | change]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(vectors, vectors_schema())


def test_whole_bytes():
    cases = make_vectors("gcr-ibm", word_bits=8)["cases"]
    assert all(len(case.get("data", "")) % 8 == len(case["channel"]) % 10 == 0 for case in cases)


@pytest.mark.parametrize("hash_seed", "12")
def test_the_same_call_gives_the_same_bytes(dkproof, hash_seed):
    printed = dkproof("vectors", "rll17", env=os.environ | {"PYTHONHASHSEED": hash_seed}).stdout
    assert hashlib.sha256(printed.encode()).hexdigest()[:16] == "3a92f541c2ceaac4"


def test_the_memories_hold_the_cases_end_to_end():
    vectors = make_vectors("rll27-ibm") | {"code": "a\n`define é.toml"}
    files = readmemb_files(vectors)
    words = {name: re.sub("//.*", "", text).split() for name, text in files.items()}
    for name in ("data", "channel", "decoded"):
        assert words[f"{name}.mem"] == [bit for c in vectors["cases"] for bit in c.get(name, "")]
    for word, case in zip(words["cases.mem"], vectors["cases"], strict=True):
        valid, data, channel, fixed, decoded = (int(field, 2) for field in word.split("_"))
        assert (valid, fixed) == (case["result"] == "valid", case.get("fixed_bits", 0))
        assert [data, channel, decoded] == [
            len(case.get(name, "")) for name in ("data", "channel", "decoded")
        ]
    assert words["vectors.vh"][0] == "localparam"


def test_files_and_the_schema(dkproof, tmp_path):
    assert dkproof("vectors", "fm", "--output", tmp_path / "fm.json").stdout == ""
    assert json.loads((tmp_path / "fm.json").read_text()) == make_vectors("fm")
    assert json.loads(dkproof("vectors", "--schema").stdout) == vectors_schema()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "name a CODE"), (["2,7"], "need a code"), (["fm", "--word-bits", 0], "from 1 to 64")],
)
def test_a_wrong_call_is_refused(refused, arguments, message):
    assert message in refused("vectors", *arguments)
