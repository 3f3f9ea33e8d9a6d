"""Vectors with control symbols, and the released codes' vectors, which must keep their bytes."""

import hashlib
import json
import re

import jsonschema
import pytest
from gate_line_codes import decoder_8b10b, encoder_8b10b, framer

from dkproof import make_vectors
from dkproof.gate.readmemb import readmemb_files
from dkproof.gate.vectors import vectors_schema

RELEASED = {
    ("fm", 1): "20866f19d3574b2e",
    ("mfm", 1): "78ebc6e9fc228ad2",
    ("mfm", 8): "0cb6d3d699002849",
    ("rll27-ibm", 1): "5951d5b249e5b249",
    ("rll27-wd", 8): "146f8c5adce2c304",
    ("rll17", 1): "85b4438cbfd813e7",
    ("gcr-ibm", 1): "6b3ece30fa1e8926",
    ("gcr-cbm", 8): "a78cda0771f9415f",
    ("hdlc", 1): "08fc0854eb887d3c",
    ("usb", 8): "836fb8611fd6fe9f",
    ("can", 1): "b977b404b7f313b5",
    ("sliding:2,5,3", 1): "d1f6b06503908ffe",
    ("chain:2,7", 8): "bb4cf1cb8bea274c",
}


@pytest.mark.parametrize(("code", "word_bits"), RELEASED)
def test_released_vectors_keep_their_bytes(code, word_bits):
    document = make_vectors(code, word_bits=word_bits)
    text = json.dumps([document, readmemb_files(document)])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == RELEASED[code, word_bits]


@pytest.fixture(scope="module")
def vectors():
    return make_vectors("8b10b", word_bits=8)


def caught(cases, encode, decode):
    return {
        case["hunts"]
        for case in cases
        if decode(case["channel"]) != case.get("decoded", "reject")
        or ("data" in case and encode(case["data"]) != case["channel"])
    }


def test_a_right_pair_passes_and_each_fault_is_caught_by_its_hunter(vectors):
    cases, encode, decode = vectors["cases"], encoder_8b10b(), decoder_8b10b()
    assert not caught(cases, encode, decode)
    assert "control-symbol" in caught(cases, encoder_8b10b("stale after control"), decode)
    assert "control-symbol" in caught(cases, encoder_8b10b("one control row"), decode)
    assert "wrong-row" in caught(cases, encoder_8b10b("no A7"), decode)
    assert "wrong-state-word" in caught(cases, encode, decoder_8b10b("ignores disparity"))


def test_the_documents_meet_the_schema(vectors):
    assert (vectors["swing"], vectors["control"]["K28.5"]) == (6, 0xBC)
    framed = make_vectors("hdlc-framed")
    assert framed["marks"] == {"01111110": ["FLAG"]}
    assert all(framer()(c["data"]) == c["channel"] for c in framed["cases"] if "data" in c)
    for document in (vectors, framed):
        jsonschema.validate(document | {"cases": document["cases"][::20]}, vectors_schema())


def test_the_memories_give_back_every_symbol(vectors):
    files = readmemb_files(vectors)
    bits, control = (
        re.sub("//.*", "", files[f"{n}.mem"]).split() for n in ("data", "data_control")
    )
    names = {f"1{value:08b}": f"<{name}>" for name, value in vectors["control"].items()}
    read = "".join(names.get(word, bit) for bit, word in zip(bits, control, strict=True))
    assert read == "".join(case.get("data", "") for case in vectors["cases"])
    assert f"VECTOR_DATA_BITS = {len(bits)};" in files["vectors.vh"]
    assert "VECTOR_CONTROL_BITS = 8;" in files["vectors.vh"]


def test_symbols_can_be_left_out():
    document = make_vectors("mfm-ibm", symbols=["A1"])
    assert document["control"] == {"A1": 0xA1}
    assert "<C2>" not in json.dumps(document)
