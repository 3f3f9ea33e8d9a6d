"""Disk images: SCP, KryoFlux, HFE and MFM."""

import re
from collections import Counter

import capture_files as files
import numpy as np
import pytest
from capture_files import bits_of, check, edge_times, packed, random_runs

from dkproof import InputError
from dkproof.captures.readers import kryoflux

CLEAN = random_runs(1, 3, 400)
# The last is longer than any format's 16 bits of ticks.
FAULTY = [*CLEAN[:200], 4, *CLEAN[200:], 2999, 1]


def flux(runs, cell=2e-6):
    return edge_times(runs, cell, jitter=0.002)


def lengths(report):
    return [(each.track, min(each.length, 99)) for each in report.first_violations]


@pytest.mark.parametrize("options", [{}, {"resolution": 1, "revolutions": 5}, {"flags": 0x41}])
def test_scp_judges_each_track_at_its_own_cell(options):
    image = files.scp({0: flux(CLEAN), 3: flux(FAULTY), 4: flux(CLEAN, 1e-6)}, **options)
    report = check(image)
    assert (report.format, report.notes) == ("scp", ())
    assert lengths(report) == [("1.1", 4), ("1.1", 99)]
    assert report.tracks["0.0"] == report.tracks["2.0"] == (len(bits_of(CLEAN)), 0)
    assert report.bits == sum(track.bits for track in report.tracks.values())
    assert report.first_violations[0].seconds == pytest.approx(flux(FAULTY)[200] + 2e-6, abs=1e-7)
    assert check(image, track="2.0").cell_seconds == pytest.approx(1e-6, rel=0.01)
    with pytest.raises(InputError, match=re.escape("no track 1.0, only 0.0, 1.1, 2.0")):
        check(image, track="1.0")


def test_an_old_scp_of_one_side_numbers_its_tracks_in_a_row():
    image = files.scp(dict.fromkeys(range(3), flux(CLEAN)), heads=1)
    assert list(check(image).tracks) == ["0.0", "1.0", "2.0"]


def test_a_track_with_no_cell_of_its_own_takes_anothers():
    noise = np.cumsum(np.random.default_rng(0).uniform(1e-6, 2e-5, 500))
    report = check(files.scp({0: flux([1] * 99), 1: noise, 2: flux(CLEAN), 3: []}))
    assert [track.violations > 0 for track in report.tracks.values()] == [False, True, False]
    assert report.notes[0].startswith("tracks 0.0, 0.1: no clear cell time")
    assert report.notes[-1].startswith("track 1.1: no flux")


def test_a_damaged_scp():
    image = files.scp({0: flux(CLEAN), 1: flux(CLEAN)})
    with pytest.raises(InputError, match=r"cut short or damaged: track 0\.1"):
        check(image[:-9])
    with pytest.raises(InputError, match="does not begin with TRK"):
        check(image.replace(b"TRK\1", b"TRK\2"))
    assert "checksum is wrong" in check(image[:-1] + bytes([image[-1] ^ 1])).notes[0]


@pytest.mark.parametrize("options", [{}, {"info": False}, {"hertz": 6e7}])
def test_kryoflux(options, monkeypatch):
    monkeypatch.setattr(kryoflux, "_CHUNK", 50)
    report = check(files.kryoflux(flux(FAULTY), **options))
    assert (report.format, report.notes) == ("kryoflux", ())
    assert lengths(report) == [(None, 4), (None, 99)]
    assert report.bits == pytest.approx(len(bits_of(FAULTY)), abs=3)
    assert report.cell_seconds == pytest.approx(2e-6, rel=0.01)


def test_a_damaged_kryoflux_stream():
    stream = files.kryoflux(flux(CLEAN))
    assert check(stream).histogram == Counter(CLEAN)
    for end in (-3, -9, -40, -41):
        assert "cut short" in check(stream[:end]).notes[0]
    with pytest.raises(InputError, match="bytes were lost or added"):
        check(stream[:-20] + b"\x60" + stream[-20:])
    with pytest.raises(InputError, match="its buffer overflowed"):
        check(stream[:-8] + b"\1" + stream[-7:])


GOOD = bits_of(random_runs(1, 3, 999))[:2400]
BAD = GOOD[:2104] + "01000010" + GOOD[2112:]


@pytest.mark.parametrize("write", [files.hfe, files.hxc_mfm])
def test_images_of_cells(write, tmp_path):
    image = write([[packed(GOOD)] * 2, [packed(GOOD), packed(BAD)]])
    report = check(image)
    assert (report.bits, report.cell_seconds) == (4 * 2400, 2e-6)
    assert report.first_violations == check(BAD).first_violations != ()
    first = report.first_violations[0]
    assert (first.track, first.seconds) == ("1.1", pytest.approx(2e-6 * first.position))
    check(image, track="1.1", bits=tmp_path / "track")
    assert (tmp_path / "track").read_text() == BAD + "\n"
    with pytest.raises(InputError, match=r"cut short or damaged: track 1\."):
        check(image[:-290])


def test_the_opcodes_of_hfe_version_3(tmp_path):
    side = b"\xf1\x49\xf0\xf2\x24\x24\xf3\x05\xfc\xf4\xf4\x93"
    report = check(files.hfe([[side]], version=3), bits=tmp_path / "track")
    assert (tmp_path / "track").read_text() == "0100100100100100100\n10010011\n"
    [violation] = report.first_violations
    assert (violation.position, violation.seconds) == (42, pytest.approx(50e-6))
    assert "weak cells" in report.notes[0]


@pytest.mark.parametrize("encoding", [2, 0xFF])
def test_fm_is_stored_at_twice_its_rate(encoding):
    runs = random_runs(0, 1, 300)
    cells = "".join(f"0{bit}" for bit in bits_of([*runs[:99], 2, *runs])[:400])
    image = files.hfe([[packed(cells)]], encoding=encoding)
    report = check(image, "0,1")
    assert (report.bits, lengths(report), report.cell_seconds) == (400, [("0.0", 2)], 4e-6)
    assert check(image, "1,5", cell="2us").bits == 800
