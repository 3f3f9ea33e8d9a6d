"""The gate inside a project's own tests. Run it with `pytest test_mfm.py`."""

import mfm
from hypothesis import given

from dkproof.gate.testing import assert_passes, illegal_lines, legal_lines, messages


def test_the_codec_is_mfm():
    assert_passes("mfm", mfm.encode, mfm.decode)


@given(messages(word_bits=8))
def test_every_byte_takes_sixteen_cells(data):
    assert len(mfm.encode(data)) == 2 * len(data)


@given(legal_lines("mfm"))
def test_a_legal_line_survives_decoding_and_encoding(line):
    assert mfm.encode(mfm.decode(line)) == line


@given(illegal_lines("mfm"))
def test_a_line_with_one_slip_is_rejected(line):
    assert mfm.decode(line) == "reject"
