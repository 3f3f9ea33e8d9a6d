"""The code files, against each code's rule written another way."""

import pytest
from gate_programs import CLASSIC
from tables import all_inputs, table_code

from dkproof import InputError, Rejected, load_code

RULES = {name: CLASSIC[name][0] for name in ("fm", "mfm", "can", "rll17", "hdlc", "usb")}


@pytest.mark.parametrize("name", RULES)
def test_the_file_follows_the_rule_and_its_decoder_rejects_all_else(name):
    code = load_code(name)
    lines = {RULES[name](data): data for data in all_inputs(11)}
    assert all(code.encode(data) == line for line, data in lines.items())
    for line in all_inputs(11):
        if line in lines:
            assert code.decode(line) == lines[line] + code.transducer.padding(lines[line])
        else:
            with pytest.raises(Rejected):
                code.decode(line)


def test_the_vendors_differ_where_they_should():
    ibm, wd = (load_code(f"rll27-{vendor}").transducer.rows[0] for vendor in ("ibm", "wd"))
    assert {word for word in ibm if ibm[word] != wd[word]} == {"000", "010"}
    assert ibm["000"].output == wd["010"].output == "000100"
    assert load_code("gcr-ibm").encode("00001111") == "1100101111"
    assert load_code("gcr-cbm").encode("00001111") == "0101010101"


def test_an_ambiguous_code_has_no_decoder():
    with pytest.raises(InputError, match="has no decoder"):
        table_code(d=0, k=1, words={"0": "1", "1": "11"}).decode("11")


def test_real_usb_packets_come_back(device_captures):
    code, lines = load_code("usb"), (device_captures / "usb-packets.txt").read_text().split()
    assert all(code.encode(code.decode(line)) == line for line in lines)
    assert sum(len(line) - len(code.decode(line)) for line in lines) == 56
