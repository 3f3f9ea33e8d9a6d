"""The default gate catches every kind of fault that people ship, and shrinks it."""

import pytest
from gate_faults import FAULTS
from gate_programs import QUICK, RLL27_IBM, by_table, mfm, sliding_table, table_codec, unmfm, usb

from dkproof import load_code
from dkproof.gate.testing import run_gate

CLAIMS = {"runs", "match", "round-trip", "rejects"}


@pytest.mark.parametrize("kind", FAULTS)
def test_the_fault_is_caught(kind):
    code, encoder, decoder, claim, smallest = FAULTS[kind]
    report = run_gate(code, encoder, decoder, skip=CLAIMS - {claim})
    assert report.exit_code == 1
    assert smallest in (report[claim].counterexample.input, None)


@pytest.mark.parametrize("kind", FAULTS)
def test_the_fault_is_caught_with_whole_bytes_too(kind):
    code, encoder, decoder, claim, _ = FAULTS[kind]
    example = run_gate(code, encoder, decoder, word_bits=8, skip=CLAIMS - {claim})[
        claim
    ].counterexample
    assert example.decoding or len(example.input) in (8, 16)


def test_a_printed_table_that_is_not_prefix_free_is_refused(tmp_path, refused):
    rows = "".join(f'"{word}" = "{sent}"\n' for word, sent in (RLL27_IBM | {"00": "0100"}).items())
    (tmp_path / "printed.toml").write_text(f"d = 2\nk = 7\n[words]\n{rows}")
    assert "'00' and '000'" in refused("gate", tmp_path / "printed.toml", "--encoder", "cat")


def test_legal_lines_that_lose_data_pass_runs_and_fail_the_round_trip():
    report = run_gate("1,3", FAULTS["shift register never shifts"].encoder, unmfm, longest=300)
    assert [claim.verdict for claim in report.claims] == ["checked", "refuted"]
    assert report["round-trip"].counterexample.details == {"decoded": "00"}


def test_a_bad_run_is_marked():
    claim = run_gate("1,3", lambda data: "".join("0" + bit for bit in data))["runs"]
    example = claim.counterexample
    assert (example.input, example.output, example.mark) == ("00", "0000", (0, 4))
    assert "breaks k = 3" in claim.note


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_a_counter_that_wraps_is_caught(bits):
    def encode(data):
        return mfm(data[: len(data) % 2**bits])

    claim = run_gate("mfm", encode, skip=["runs"], length=4, states=1)["match"]
    assert len(claim.counterexample.input) == 2**bits
    assert "--longest" in claim.note
    assert run_gate("mfm", encode, **QUICK | {"longest": 255}).verdict == "checked"


def test_a_sixteen_bit_count_of_bytes_is_passed_too():
    lengths = []
    run_gate("usb", lambda data: lengths.append(len(data)) or usb(data), word_bits=8, skip="match")
    assert max(lengths) > 8 * 2**16


def test_a_decoder_whose_run_counter_wraps_is_caught():
    def decode(line):
        return unwrapped(line.replace("0" * 256, ""))

    _, unwrapped = table_codec(sliding_table(1, 3, 0))
    claim = run_gate("stuffing:1,3", decoder=decode, skip="round-trip")["rejects"]
    assert "0" * 256 in claim.counterexample.input


def test_a_wrong_row_far_from_the_start_is_caught():
    code = load_code("stuffing:0,200")

    def encode(data):
        return ("1" + code.encode(data)).replace(f"1{'0' * 150}1", f"1{'0' * 149}1")[1:]

    claim = run_gate(code, encode, skip="runs")["match"]
    assert claim.counterexample.input == "0" * 150 + "1"


def test_an_encoder_that_never_flushes_its_last_word_is_caught():
    encode = by_table(sliding_table(1, 3, 0))

    def unflushed(data):
        unfinished = (len(data) - len(data.rstrip("0"))) % 2
        return encode(data[: len(data) - unfinished])

    claim = run_gate("stuffing:1,3", unflushed, **QUICK)["match"]
    assert (claim.counterexample.input, claim.counterexample.output) == ("0", "")


def test_held_bits_that_are_never_sent_are_caught():
    code = load_code("rll17")
    report = run_gate(code, lambda data: code.encoding().feed(data), word_bits=2, **QUICK)
    assert "owed at the end" in report["match"].note


def test_padding_that_loses_data_is_caught():
    encode = by_table(RLL27_IBM)
    report = run_gate("rll27-ibm", lambda data: encode("1" if data == "0" else data), **QUICK)
    example = report["match"].counterexample
    assert {example.input, example.other_input} == {"0", "1"}


@pytest.mark.parametrize(
    ("decoder", "note"),
    [
        (lambda line: "reject", "rejects a line that the code sends"),
        (lambda line: unmfm(line)[:-1], "gives back 0 of 1"),
        (lambda line: unmfm(line) + "0", "gives back 1 bits for 0"),
    ],
)
def test_a_decoder_alone_is_held_to_the_codes_lines(decoder, note):
    assert note in run_gate("mfm", decoder=decoder, skip="rejects", **QUICK)["round-trip"].note


def test_an_encoder_that_sends_nothing_does_not_pass():
    assert run_gate("1,3", lambda data: "", longest=64).exit_code == 3
