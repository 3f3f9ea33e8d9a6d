"""A failure says what the program does match, or which option may be missing."""

import pytest
from gate_programs import (
    CLASSIC,
    QUICK,
    by_table,
    in_bytes,
    inverted,
    mfm,
    sliding_table,
    unmfm,
    usb,
)

from dkproof import load_code
from dkproof.gate.testing import run_gate


def reversed_bytes(bits):
    return in_bytes(lambda byte: byte[::-1], bits)


def nrzi(line):
    return "".join(str(line.count("1", 0, end + 1) % 2) for end in range(len(line)))


@pytest.mark.parametrize(
    ("code", "encoder", "said"),
    [
        ("rll27-ibm", CLASSIC["rll27-wd"][0], "rll27-wd, the other vendor's table"),
        ("gcr-cbm", CLASSIC["gcr-ibm"][0], "gcr-ibm, the other vendor's table"),
        ("usb", CLASSIC["hdlc"][0], "matches hdlc."),
        ("sliding:2,7,3", by_table(sliding_table(2, 7, 2)), "sliding:2,7,2, another index"),
        ("stuffing:2,7", by_table(sliding_table(2, 7, 1)), "sliding:2,7,1, another index"),
        (
            "sliding:2,5,3",
            by_table(sliding_table(2, 5, 3, True)),
            "after, with the other placement",
        ),
        ("sliding:2,5,3,after", by_table(sliding_table(2, 5, 1)), "2,5,1, another index, with the"),
        ("stuffing:1,8", load_code("interleaved:1,8").encode, "interleaved:1,8, another tree"),
        ("usb", lambda data: usb(reversed_bytes(data)), "other bit order in each 8 data bits"),
        ("mfm", lambda data: reversed_bytes(mfm(data)), "other bit order in each 8 channel bits"),
        ("mfm", lambda data: mfm(inverted(data)), "with inverted data bits."),
        ("mfm", lambda data: inverted(mfm(data)), "with inverted channel bits."),
        ("usb", lambda data: inverted(usb(inverted(data))), "data bits and inverted channel"),
        ("mfm", lambda data: "0" + mfm(data), "one cell late"),
        ("mfm", lambda data: nrzi(mfm(data)), "NRZI levels"),
    ],
)
def test_a_mismatch_names_what_the_program_matches(code, encoder, said):
    assert said in run_gate(code, encoder, skip="runs", **QUICK)["match"].note


def test_an_ordinary_fault_gets_no_story():
    report = run_gate("mfm", lambda data: mfm(data.replace("111", "110")), skip="runs", **QUICK)
    assert report["match"].note == "Channel bit 5 differs from the code's."


def test_a_program_for_whole_bytes_is_told_its_option():
    report = run_gate("mfm", lambda data: mfm(data[: len(data) // 8 * 8]), unmfm, **QUICK)
    assert "--word-bits 8" in report["match"].note
    assert "--word-bits 8" in report["round-trip"].note


def test_only_a_decoder_that_checks_nothing_is_told_to_skip():
    def note(decoder):
        return run_gate("mfm", mfm, decoder, **QUICK)["rejects"].note

    assert "--skip rejects" in note(lambda line: line[1::2])
    assert "--skip" not in note(lambda line: "reject" if "11" in line else line[1::2])
