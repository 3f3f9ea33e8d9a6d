"""Captures of real devices, with the cell time and the edge left to be found."""

import pytest

from dkproof import check_capture

RQDX3 = {1: 2247, 2: 1182, 3: 322, 6: 1}
CAN, USB = "mcp2515dm-bm-125kbits_bus_load_25percent.sr", "cp2102_setup_with_outdata_nak.sr"


@pytest.mark.parametrize(
    ("name", "subject", "options", "cell", "bits", "violations"),
    [
        ("fdd_mfm.sr", "1,3", {"channel": "0", "edge": "falling"}, 2e-6, 117_020, range(8, 19)),
        ("hdd_rll_WD1003V-SR1.sr", "2,7", {}, 66.7e-9, 249_937, range(48, 65)),
        ("sector_test_360k.hfe", "mfm", {}, 2e-6, 84 * 100_032, [0]),
        ("track00.0.raw", "1,3", {}, 2e-6, 300_227, range(4, 11)),
        (CAN, "0,4", {}, 8e-6, None, [13]),
        (USB, "0,6", {"channel": "D+"}, 83.3e-9, None, [166]),
    ],
)
def test_known_counts(device_captures, name, subject, options, cell, bits, violations):
    report = check_capture(subject, device_captures / "captures" / name, **options)
    assert report.violations in violations
    assert report.cell_seconds == pytest.approx(cell, rel=0.01)
    assert bits is None or report.bits == pytest.approx(bits, rel=0.002)


@pytest.mark.parametrize(
    ("name", "options", "histogram"),
    [
        *((f"hdd_mfm_RQDX3_sector.{suffix}", {}, RQDX3) for suffix in ("sr", "vcd", "csv")),
        ("hdd_mfm_NDC5525.sr", {}, {1: 76767, 2: 4109, 3: 184}),
        (CAN, {"idle": 10}, dict(enumerate([313, 111, 59, 21, 76]))),
        (
            USB,
            {"channel": "D+", "minus": "D-"},
            dict(enumerate([6833, 1462, 511, 133, 15, 11, 19])),
        ),
    ],
)
def test_known_runs(device_captures, name, options, histogram):
    report = check_capture("0,5", device_captures / "captures" / name, **options)
    assert report.histogram == histogram
    if histogram == RQDX3:
        assert 902.5e-6 < report.first_violations[0].seconds < 903.2e-6


def test_a_track_of_an_image_is_the_known_one(device_captures, tmp_path):
    image = device_captures / "captures" / "sector_test_360k.hfe"
    check_capture("1,3", image, track="0.0", bits=tmp_path / "track")
    assert (tmp_path / "track").read_text() == (
        device_captures / "mfm-floppy-track.bits"
    ).read_text()
