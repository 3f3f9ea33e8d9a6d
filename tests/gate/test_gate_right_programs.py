"""No false alarms."""

import random

import pytest
from gate_programs import CLASSIC, QUICK, RLL27_IBM, mfm, sliding_table, strict, table_codec, unmfm
from tables import random_document, table_code

from dkproof import Constraint, InputError, load_code
from dkproof.gate.testing import assert_passes, run_gate


@pytest.mark.parametrize("name", CLASSIC)
def test_the_classic_codes_pass_the_default_gate(name):
    report = assert_passes(name, *CLASSIC[name], exact=True)
    assert [claim.id for claim in report.claims] == ["runs", "match", "round-trip", "rejects"]
    details = report["match"].details
    assert details["exhaustive_bits"] == 12
    assert details["longest_bits"] > 2**16
    assert details["complete_for_states"] >= 13
    assert details["rows_sent"] == details["rows"]


@pytest.mark.parametrize("name", CLASSIC)
def test_a_program_that_takes_only_bytes_gets_only_bytes(name):
    encode, decode = CLASSIC[name]

    def encoder(data):
        assert len(data) % 8 == 0
        return encode(data)

    def decoder(line):
        data = decode(line)
        return data if data == "reject" else data[: len(data) // 8 * 8]

    assert_passes(name, encoder, decoder, word_bits=8, **QUICK)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("stuffing:2,7", (2, 7, 0)),
        ("flipping:2,4", (2, 4, 1)),
        ("sliding:1,3,2", (1, 3, 2)),
        ("sliding:2,5,3,after", (2, 5, 3, True)),
        ("sliding:40,81,41", (40, 81, 41)),
    ],
)
@pytest.mark.parametrize("pad", "01")
def test_the_one_dt_codes_pass_however_they_pad(name, parameters, pad):
    assert_passes(name, *table_codec(sliding_table(*parameters), pad), length=6, longest=200)


@pytest.mark.parametrize(
    "name",
    [
        "stuffing:2,inf",
        "flipping:3,inf,after",
        "interleaved:0,11",
        "multi-dt:1,7",
        "chain:2,12,after",
    ],
)
def test_the_other_codes_of_the_paper_pass(name):
    code = load_code(name)
    assert_passes(name, code.encode, code.decode, exact=True, **QUICK)


def test_a_stuffer_that_never_pads_passes():
    """Hardware sends each data bit at once, so its line may end inside a phrase."""

    def encode(data):
        return data.replace("000", "000x").replace("1", "100").replace("x", "100")

    def read(line):
        data, at = "", 0
        while at < len(line):
            if line.startswith("000", at):
                data, at = data + "000", at + 6
            elif (one := line.find("1", at)) >= 0:
                data, at = data + line[at : one + 1], one + 3
            else:
                return data + line[at:]
        return data

    report = assert_passes("stuffing:2,5,after", encode, strict(read, encode), **QUICK)
    assert "pads in its own way" in report["match"].note


def test_own_padding_is_noted_and_exact_forbids_it():
    codec = table_codec(RLL27_IBM, pad="1")
    assert "'0' gives '001000'" in assert_passes("rll27-ibm", *codec, **QUICK)["match"].note
    assert run_gate("rll27-ibm", *codec, exact=True, **QUICK)["match"].counterexample.input == "0"


@pytest.mark.parametrize("name", ["mfm", "rll17", "rll27-wd", "usb"])
def test_filling_the_last_byte_is_padding(name):
    encode, decode = CLASSIC[name]
    assert_passes(name, lambda data: encode(data + "0" * (-len(data) % 8)), decode, **QUICK)


def test_a_library_with_bytes_on_both_sides():
    hdlc, unstuff = CLASSIC["hdlc"]

    def encode(data):
        line = hdlc(data)
        return line + "0" * (-len(line) % 8)

    def decode(line):
        assert len(line) % 8 == 0
        data = unstuff(line)
        return data if data == "reject" else data[: len(data) // 8 * 8]

    def lenient(line):
        return decode(line.replace("111111", "111110"))

    assert_passes("hdlc", encode, decode, word_bits=8, **QUICK)
    claim = run_gate("hdlc", encode, lenient, word_bits=8, **QUICK)["rejects"]
    assert claim.counterexample.input == "00111111"
    alone = run_gate("hdlc", decoder=decode, word_bits=8, **QUICK)["round-trip"]
    assert "give --encoder too" in alone.note


def test_a_decoder_may_accept_the_filler_that_its_encoder_sends():
    def encode(data):
        return mfm(data) + "0" * data.endswith("1")

    def decode(line):
        return unmfm(line[:-1] if len(line) % 2 and line.endswith("10") else line)

    assert_passes("mfm", encode, decode, **QUICK)
    assert run_gate("mfm", decoder=decode, **QUICK)["rejects"].counterexample.input == "010"


def test_a_code_with_no_name_is_tested_on_d_and_k_alone():
    report = assert_passes("1,3", lambda data: mfm(data, "1"), lambda line: line[1::2])
    assert [claim.id for claim in report.claims] == ["runs", "round-trip"]
    assert_passes(Constraint(0, 4, "levels"), *CLASSIC["can"], longest=300)
    assert "Add --decoder" in assert_passes("1,inf", mfm, longest=300)["runs"].note


def test_a_code_file_passes(tmp_path):
    table = {"0": "01", "10": "001", "11": "0001"}
    rows = "".join(f'"{word}" = "{sent}"\n' for word, sent in table.items())
    (tmp_path / "mine.toml").write_text(f"d = 1\nk = 3\n[words]\n{rows}", encoding="utf-16")
    assert_passes(tmp_path / "mine.toml", *table_codec(table), **QUICK)


@pytest.mark.parametrize("seed", range(16))
def test_a_random_machine_passes_against_itself(seed):
    code = table_code(**random_document(random.Random(seed)) | {"d": 0, "k": "inf"})
    try:
        decoder = code.decoder and code.decode
    except InputError:
        decoder = None
    assert_passes(code, code.encode, decoder, length=6, longest=24)
