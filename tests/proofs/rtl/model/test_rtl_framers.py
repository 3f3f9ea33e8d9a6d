"""Handshakes, control symbols and frames, against a judge that lists every state."""

import pytest
from rtl_framers import compare


@pytest.mark.parametrize(
    ("seed", "verdict"), [(0, "proved"), (6, "proved"), (12, "refuted"), (28, "refuted")]
)
def test_the_listing_agrees_on_a_random_framer(seed, verdict, tmp_path):
    report, listed = compare(seed, tmp_path)
    assert (report.verdict, listed) == (verdict, verdict)
