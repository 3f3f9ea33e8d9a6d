"""Programs that read and write hex or raw bytes."""

import shutil
import subprocess

import pytest
from gate_line_codes import decoder_8b10b, encoder_8b10b
from gate_programs import CLASSIC

from dkproof import InputError, Rejected
from dkproof.gate.testing import assert_passes, run_gate

SMALL = {"longest": 128}
IDENTITY = "stuffing:0,inf"
FM_IN_HEX = ["awk", """BEGIN { split("aa ab ae af ba bb be bf ea eb ee ef fa fb fe ff", fm) }
    { line = ""
      for (i = 1; i <= length($0); i++) line = line fm[index("0123456789abcdef", substr($0, i, 1))]
      print toupper(line) }"""]  # fmt: skip


def bits_of(raw, step):
    return "".join(f"{byte:08b}"[::step] for byte in raw)


def bytes_of(bits, step, fill="0"):
    bits += fill * (-len(bits) % 8)
    return bytes(int(bits[at : at + 8][::step], 2) for at in range(0, len(bits), 8))


def library(encode, decode, step=1, fill="0"):
    """Bytes on both sides. The decoder tries each place at which the fill may begin."""

    def encoder(raw):
        return bytes_of(encode(bits_of(raw, step)), step, fill)

    def decoder(raw):
        line = bits_of(raw, step)
        for end in range(len(line), max(-1, len(line) - 8), -1):
            data = decode(line[:end])
            whole = data[: len(data) // 8 * 8]
            if data != "reject" and encode(whole) == line[:end]:
                return bytes_of(whole, step)
        raise Rejected

    return encoder, decoder


def in_hex(function):
    return lambda text: function(bytes.fromhex(text)).hex(" ").upper()


@pytest.mark.parametrize(
    ("name", "step", "fill"), [("usb", -1, "1"), ("gcr-ibm", 1, "0"), ("rll27-ibm", 1, "0")]
)
def test_a_right_library_passes_whatever_fills_its_last_byte(name, step, fill):
    encoder, decoder = library(*CLASSIC[name], step, fill)
    assert_passes(name, in_hex(encoder), wire="hex", states=1, **SMALL)
    report = assert_passes(name, encoder, decoder, wire="bytes", **SMALL)
    assert [claim.id for claim in report.claims] == ["runs", "match", "round-trip", "rejects"]
    assert all("a sample only" in claim.scope for claim in report.claims)
    assert "exhaustive_bits" not in report["match"].details
    assert_passes(name, decoder=decoder, wire="bytes", **SMALL)


def test_bytes_carry_no_symbols_and_the_scope_says_so():
    encoder, decoder = library(encoder_8b10b(), decoder_8b10b())
    report = assert_passes("8b10b", encoder, wire="bytes", **SMALL)
    assert "no control symbols" in report["balance"].scope
    with pytest.raises(InputError, match="cannot carry a control symbol"):
        run_gate("8b10b", encoder, decoder, wire="bytes", symbols=["K28.5"])


@pytest.mark.parametrize("wire", ["hex", "bytes"])
def test_a_missing_last_stuff_bit_is_not_hidden_by_the_fill(wire):
    usb, unusb = CLASSIC["usb"]

    def forgetful(data):
        return usb(data)[:-1] if usb(data).endswith("1111110") and data[-1] == "1" else usb(data)

    encoder = library(forgetful, unusb, -1)[0]
    report = run_gate("usb", in_hex(encoder) if wire == "hex" else encoder, wire=wire, **SMALL)
    assert "stops before its last codeword" in report["match"].note


def test_a_decoder_that_checks_nothing_is_refuted():
    def decoder(raw):
        return bytes_of(bits_of(raw, 1)[1::2], 1)

    assert run_gate("mfm", decoder=decoder, wire="bytes", **SMALL)["rejects"].verdict == "refuted"


def test_the_other_bit_order_is_an_option():
    encoder = library(*CLASSIC["mfm"], -1)[0]
    assert "other bit order" in run_gate("mfm", encoder, wire="bytes", **SMALL)["match"].note
    assert_passes("mfm", encoder, wire="bytes", bit_order="LSB", **SMALL)


def test_a_command_in_another_notation_gets_a_hint():
    assert "as lines of hex, msb first: give --wire hex." in run_gate("fm", FM_IN_HEX)["match"].note
    assert_passes("fm", FM_IN_HEX, wire="hex", states=1, **SMALL)
    bits = ["sed", "s/./1&/g"]
    assert "give --wire bits" in run_gate("fm", bits, wire="hex", **SMALL)["match"].note
    assert "--wire" not in run_gate("mfm", bits, **SMALL)["match"].note


@pytest.mark.parametrize(
    ("answer", "hint"), [("A5", "--wire hex"), ("1 0", "nothing around"), ("\x01", "--wire bytes")]
)
def test_a_faulty_program_gets_the_hint_from_its_look(answer, hint):
    assert hint in run_gate("fm", lambda data: answer, **SMALL)["runs"].note


@pytest.mark.skipif(not shutil.which("od"), reason="od is not installed")
def test_a_process_for_each_message_and_its_replay():
    assert_passes(IDENTITY, "cat", "cat", wire="bytes", **SMALL)
    claim = run_gate(IDENTITY, ["tr", r"\377", r"\376"], wire="bytes", **SMALL)["match"]
    assert claim.counterexample.details == {"input_hex": "ff", "output_hex": "fe"}
    assert subprocess.getoutput(claim.counterexample.replay).split() == ["fe"]


@pytest.mark.parametrize(("status", "verdict"), [(65, "checked"), (1, "refuted")])
def test_only_status_65_rejects(status, verdict):
    decoder = ["sh", "-c", f'[ "$(wc -c)" -eq 0 ] || exit {status}']
    report = run_gate("fm", decoder=decoder, wire="bytes", skip="round-trip", longest=8)
    assert report["rejects"].verdict == verdict


def test_filter_speaks_every_wire(dkproof):
    assert dkproof("filter", "encode", "usb", "--wire", "hex", input="FF\n").stdout == "bf01\n"
    decoded = dkproof("filter", "decode", "usb", "--wire", "hex", input="bf 01\nff01\n")
    assert decoded.stdout == "ff\nreject\n"
    assert dkproof("filter", "encode", "fm", "--wire", "bytes", input=b"\x0f").stdout == b"\xaa\xff"
    assert dkproof("filter", "decode", "fm", "--wire", "bytes", input=b"\0\0").returncode == 65


@pytest.mark.parametrize(
    ("options", "message"),
    [("--bit-order lsb", "needs --wire"), ("--wire hex --word-bits 12", "whole bytes")],
)
def test_options_that_do_not_fit_are_refused(refused, options, message):
    assert message in refused("gate", "fm", "--encoder", "cat", *options.split())
