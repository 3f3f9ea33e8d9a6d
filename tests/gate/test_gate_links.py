"""The gate and the vectors, for frames and for 64b/66b."""

import re

import jsonschema
import pytest
from gate_framers import FLAG, fcs16, gigabit_sender, hdlc_receiver, hdlc_sender
from hypothesis import find

from dkproof import InputError, Rejected, load_code, make_vectors
from dkproof.gate.readmemb import readmemb_files
from dkproof.gate.testing import assert_passes, illegal_lines, messages, run_gate
from dkproof.gate.vectors import vectors_schema

BYTES = {"word_bits": 8, "longest": 256, "length": 0}


def only(claim, *arguments, **options):
    others = {"runs", "match", "round-trip", "accepts", "rejects", "balance"} - {claim}
    return run_gate(*arguments, skip=others, **BYTES | options)[claim]


def test_a_right_pair_passes_though_it_sends_more_flags():
    report = assert_passes("hdlc-fcs", hdlc_sender(flags=2), hdlc_receiver(), **BYTES)
    assert [c.id for c in report.claims] == ["runs", "match", "round-trip", "accepts", "rejects"]


@pytest.mark.parametrize(
    ("fault", "note", "check"),
    [
        ("last stuff bit", "differs from the code's", "0(11111)+$"),
        ("zero taken for no sum", ", in FCS", "^0{16}$"),
        ("count restarts", ", in FCS", "^1"),
        ("not inverted", 'FCS.crc = { name = "CRC-16/IBM-3740", reflect = false }', ""),
    ],
)
def test_a_faulty_sender_is_refuted_on_the_frame_that_shows_it(fault, note, check):
    claim = only("match", "hdlc-fcs", hdlc_sender(fault))
    assert note in claim.note
    assert re.search(check, fcs16(claim.counterexample.input))


def test_a_lost_last_stuff_bit_shows_on_a_wire_of_bytes():
    code = load_code("usb-data")

    def send(data):
        line = code.encode("".join(f"{byte:08b}"[::-1] for byte in data))
        line = line[:-1] if line.endswith("1111110") else line
        return bytes(int(line[at : at + 8][::-1], 2) for at in range(0, len(line), 8))

    claim = only("match", "usb-data", lambda text: send(bytes.fromhex(text)).hex(), wire="hex")
    assert claim.note.startswith("The line stops short, in CRC.")


@pytest.mark.parametrize(
    ("fault", "name", "note"),
    [
        ("no check", "rejects", "though a CRC is wrong"),
        ("half a check", "rejects", "though a CRC is wrong"),
        ("one flag", "accepts", "rejects a right frame"),
        ("no short frames", "round-trip", "give --shortest"),
    ],
)
def test_a_faulty_receiver_is_refuted(fault, name, note):
    assert note in only(name, "hdlc-fcs", None, hdlc_receiver(fault)).note


def test_shortest_keeps_short_frames_away_and_says_so():
    claim = only("round-trip", "hdlc-fcs", None, hdlc_receiver("no short frames"), shortest=16)
    assert (claim.verdict, claim.details["shortest_bits"]) == ("checked", 16)
    with pytest.raises(InputError, match="is for a code with a frame"):
        run_gate("fm", str, shortest=8)


def test_a_receiver_may_take_a_last_stuff_bit_from_the_closing_flag():
    def lenient(line):
        return hdlc_receiver()(re.sub(f"(?<=11111){FLAG}$", f"0{FLAG}", line))

    assert only("rejects", "hdlc-fcs", None, lenient).verdict == "checked"


def test_padding_that_is_a_byte_short_is_found():
    assert only("match", "1000base-x", gigabit_sender(59), longest=40).note.endswith(", in DATA.")


def test_each_block_format_is_sent_and_ordered_sets_need_not_be_rejected():
    code = load_code("64b66b")

    def one_wrong_type(data):
        return re.sub("^1001001011", "1010000111", code.encode(data))

    def with_ordered_sets(line):
        return "" if "1011010010" in (line[:10], line[66:76]) else code.decode(line)

    def any_header(line):
        return code.decode(re.sub("^00", "01", line))

    example = only("match", "64b66b", one_wrong_type, symbols="I,T").counterexample
    assert re.fullmatch("0{40}<T><I><I>", example.input)
    assert only("rejects", "64b66b", None, with_ordered_sets).verdict == "checked"
    assert only("rejects", "64b66b", None, any_header).counterexample.input.startswith("00")


def test_vectors_of_a_link_suit_an_independent_pair():
    document = make_vectors("hdlc-fcs", word_bits=8)
    jsonschema.validate(document | {"cases": document["cases"][::20]}, vectors_schema())
    assert "channel.mem" in readmemb_files(document)
    assert {"rare-message", "wrong-crc", "damaged"} <= document["faults"].keys()
    assert any("other_channels" in case for case in document["cases"])
    for case in document["cases"]:
        for line in [case["channel"], *case.get("other_channels", [])]:
            assert hdlc_receiver()(line) == case.get("decoded", "reject")
        assert "data" not in case or hdlc_sender()(case["data"]) == case["channel"]


def test_the_strategies_reach_rare_frames():
    code = load_code("hdlc-fcs")
    assert find(messages(code), lambda data: code.encode(data).endswith("111110" + FLAG))
    with pytest.raises(Rejected):
        code.decode(find(illegal_lines(code), lambda line: True))
