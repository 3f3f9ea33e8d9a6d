"""Captures as people save them."""

import io
import re

import gate_fuzz
import pytest

from dkproof import Constraint, InputError
from dkproof.captures import blocks
from dkproof.captures.check import check_capture
from dkproof.captures.readers import text

BITS = "0100110000100101"


def check(content, format=None, constraint="1,3", **options):
    data = content.encode() if isinstance(content, str) else content
    return check_capture(constraint, io.BytesIO(data), format=format, **options)


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (BITS, None),
        ("0100_1100 0010,0101\r\n\r\n\x1a", None),
        (str(list(map(int, BITS))), None),
        ("# track 11\n0b01001100, // first\n/* 1\n1 */ 0b00100101", None),
        ("# Spur 1, Kopf 0, geprüft\n".encode("cp1252") + BITS.encode(), None),
        ('"01001100";"00100101"\r', None),
        (BITS.encode("utf-8-sig"), None),
        (BITS.encode("utf-16"), None),
        (BITS.encode("utf-16-be"), None),
        ("{0x4C, 0x25}", None),
        ("0X4c_25", None),
        ("0b0100 0b110000100101", "bits"),
        ("4c25", "hex"),
        ("4 c 2 5", "hex"),
        ("32 a4", "hex-lsb"),
        (b"\x4c\x25", "packed-msb"),
        (b"\x32\xa4", "packed-lsb"),
    ],
)
def test_every_spelling_gives_the_same_result(content, format):
    report = check(content, format)
    assert (report.bits, report.violations) == (16, 2)
    assert report.first_violations == ((5, 0, None), (6, 4, None))
    assert report.histogram == {0: 1, 1: 1, 2: 2, 4: 1}


@pytest.mark.parametrize(("content", "format"), [("2 0 4 2 1", "runs"), ("3,1,5,3,2", "intervals")])
@pytest.mark.parametrize("view", ["zeros", "levels"])
def test_run_lengths_are_those_that_the_constraint_sees(content, format, view):
    report = check(content, format, Constraint(1, 3, view))
    assert (report.bits, report.first_violations) == (15, ((4, 0, None), (5, 4, None)))


def test_huge_runs_are_never_spelt_out():
    report = check("999999999 " * 100_000, "runs")
    assert (report.bits, report.histogram) == (10**14 + 1, {999_999_999: 100_000})


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        ("", None, "no bits"),
        ("", "packed-msb", "no bits"),
        ("# 0101\n\n", None, "no bits"),
        (b"\x22\x22\x22", None, "no bits to check; if this is not a slip, give --format"),
        ("2 3 2 7", None, "give --format"),
        ("4c25", None, "give --format"),
        (b"\x92\x49\x12\x04", None, "--format packed-msb or packed-lsb"),
        ("0101\n01O1", "bits", "line 2, column 3 has 'O'"),
        ("8'b0101", None, "column 1 has '8'"),
        ("01 /* 10", None, "never closed"),
        ("0x4c, 0x5, 0x25", None, "column 7 has 0x5 after a number of 2 digits"),
        ("0b1001100 0b100101", None, "or give --format bits"),
        ("0,1,#N/A,1", None, "column 5 has '#'"),
        ("4c 5 25", "hex", "write every leading zero"),
        ("0000000 4c25 4c25", "hex", "no offsets"),
        ("000000 4c 25\n", "hex", "no offsets"),
        ("00000000: 4c25", "hex", "':'"),
        ("4c2", "hex-lsb", "whole bytes"),
        ("2 -1", "runs", "'-'"),
        ("2.5", "runs", "'.'"),
        ("1234567890", "runs", "limit of 9 digits"),
        (BITS, "encoded", "header"),
        (BITS, "wav", "no format 'wav'"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(content, format, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(content, format)


def test_hex_lines_may_differ_in_length():
    assert check("4489\n448944\n4489 44\n", "hex").bits == 64


def test_the_first_and_last_run_are_limited_by_k_alone():
    assert check("1001", constraint="2,3").violations == 0
    assert check("000010010000", constraint="2,3").first_violations == ((0, 4, None), (8, 4, None))


def test_each_line_is_a_message_of_its_own():
    content = "1001\n\n# note\n1001\n0110"
    assert check(content).violations == 2
    assert check(content, each_line=True).first_violations == ((2, 0, 5),)


@pytest.fixture(params=[3, 64])
def small_blocks(request, monkeypatch):
    """Every token, comment and run then straddles a boundary somewhere."""
    monkeypatch.setattr(text, "_BLOCK", request.param)
    monkeypatch.setattr(blocks, "BLOCK_BITS", 16)


def test_random_captures_agree_with_the_specification(small_blocks):
    for seed in range(200):
        gate_fuzz.agrees_with_the_specification(seed)


def test_mangled_captures_are_read_or_refused(small_blocks):
    assert 50 < sum(map(gate_fuzz.survives_mangling, range(400))) < 350


def test_an_error_keeps_its_place_across_blocks(small_blocks):
    with pytest.raises(InputError, match="line 31, column 107 has '2'"):
        check("01 # x\r\n" * 30 + "/* */ " + "0" * 100 + "2")
