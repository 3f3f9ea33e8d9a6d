"""Telling damage from write splices and unformatted tracks, and the map that shows them."""

import random
import re

import capture_files as files
import pytest
from capture_files import check, mfm_cells, packed

from dkproof import InputError
from dkproof.reports.capture_disk import summary
from dkproof.reports.capture_page import capture_page

A1 = f"{0x4489:016b}"
DATA = random.Random(0).randbytes(256)


def fm_cells(data, clock=0xFF):
    return "".join(
        c + b for byte in data for c, b in zip(f"{clock:08b}", f"{byte:08b}", strict=True)
    )


def ibm_mfm(field):
    return mfm_cells(b"\x4e" * 22 + bytes(12)) + 3 * A1 + mfm_cells(field + b"\x12\x34", "1")


def ibm_fm(field):
    return (
        fm_cells(b"\xff" * 22 + bytes(14) + b"\0")
        + fm_cells(field[:1], 0xC7)
        + fm_cells(field[1:] + b"\x12\x34")
    )


def ibm(field):
    return (field(b"\xfe\0\0\1\1") + field(b"\xfb" + DATA)) * 3


# Each has the size of a sector, and places in its second one: in the gap, and in the data.
FORMATS = {
    "mfm": (ibm(ibm_mfm), "1,3", 100, 3000),
    "fm": (ibm(ibm_fm), "0,1", 100, 3000),
    "amiga": (
        (mfm_cells(bytes(40)) + 2 * A1 + mfm_cells(DATA * 2 + bytes(28), "1")) * 3,
        "1,3",
        100,
        3000,
    ),
}
TRACK = FORMATS["mfm"][0]
SECTOR = len(TRACK) // 3


def wiped(cells, start, length=9):
    return cells[:start] + "0" * length + cells[start + length :]


def image(*tracks):
    return files.hfe([[packed(cells)] for cells in tracks])


def causes(report):
    return [(each["track"], each["cause"]) for each in report.to_json().get("causes", [])]


@pytest.mark.parametrize("name", FORMATS)
def test_a_bad_run_is_damage_in_a_sector_and_a_splice_in_a_gap(name):
    cells, subject, gap, data = FORMATS[name]
    sector = len(cells) // 3
    report = check(image(cells, wiped(cells, sector + gap), wiped(cells, sector + data)), subject)
    assert causes(report) == [("1.0", "write-splice"), ("2.0", "damage")]
    assert report.violations == 2 and not report


@pytest.mark.parametrize("mark", [m.start() for m in re.finditer(3 * A1, TRACK)][2:4])
def test_a_lost_sync_mark_is_damage(mark):
    assert causes(check(image(wiped(TRACK, mark, 48)))) == [("0.0", "damage")]


def test_tracks_with_no_sectors():
    plain = mfm_cells(DATA * 4)
    noise = "".join(random.Random(0).choices("01", k=len(plain)))
    tracks = (
        wiped(plain, 9),
        wiped(plain, 5000),
        wiped(plain, 5000, 2000),
        noise,
        fm_cells(DATA * 4),
    )
    expected = ["write-splice", "splice-or-flaw", "damage", "unformatted", "other-code"]
    report = check(image(*tracks))
    assert [cause for _, cause in causes(report)] == expected
    assert sum(each["runs"] for each in report.to_json()["causes"]) == report.violations
    assert not causes(check(image(*tracks), start=1))


def test_flux_is_sorted_too():
    cells = wiped(TRACK, SECTOR + 3000)
    seconds = [2e-6 * (5 + at) for at, cell in enumerate(cells) if cell == "1"]
    assert causes(check(files.scp({2: seconds}))) == [("1.0", "damage")]
    assert summary(check(files.kryoflux(seconds)))[0].startswith("damage: 1 bad run, inside")


def test_the_words_and_the_map():
    noise = "".join(random.Random(0).choices("01", k=len(TRACK)))
    splice, damage = wiped(TRACK, 20), wiped(TRACK, len(TRACK) // 2)
    report = check(image(TRACK, splice, splice, splice, damage, noise, "0" * len(TRACK)))
    assert [line.partition(", ")[0] for line in summary(report)] == [
        "damage: 1 bad run on track 4.0",
        "write splice: 3 bad runs on 3 tracks (1.0 to 3.0)",
        f"unformatted: {report.violations - 4:,} bad runs on track 5.0",
        "clean: 1 of 6 tracks",
    ]
    arcs = re.findall(r'<path class="([a-z-]+)" [^>]* d="M(\S+) (\S+?)A', capture_page(report, "a"))
    kinds = [*["clean"] * 6, "blank", *["write-splice"] * 3, "damage", "unformatted"]
    assert [kind for kind, _, _ in arcs] == kinds
    # Halfway round is at the bottom of the ring, whose start is at the top.
    assert [float(each) for each in arcs[10][1:]] == pytest.approx([0, -float(arcs[4][2])], abs=2)


@pytest.mark.parametrize("write", [files.hfe, files.hxc_mfm])
def test_a_blank_track_is_no_violation(write):
    report = check(write([[packed(TRACK)], [bytes(100)]]))
    assert report and list(report.tracks) == ["0.0"] and "track 1.0: blank" in report.notes[0]
    with pytest.raises(InputError, match="no bits"):
        check(write([[bytes(100)]]))


@pytest.mark.parametrize("end", [b"\xf2", b"\xf3", b"\xf3\x02"])
def test_a_track_may_end_inside_an_opcode(end):
    report = check(files.hfe([[b"\x49\x24" + end]], version=3))
    assert report and report.bits == 16


@pytest.mark.parametrize(
    ("name", "head", "words"),
    [
        ("a", b"GCR-1541\0T", "G64.*floptool"),
        ("a", b"86BF\x0c\x02", "86F.*hxcfe"),
        ("a", b"MAMEFLOPPYIMAGE\0", "MFI.*hxcfe"),
        ("a", b"HxC_Stream_Image", "stream HFE.*hxcfe"),
        ("a", b"\xeeMFM\r\n\x1a\0", "Gesswein.*tr_to_vcd"),
        ("a.ADF", b"DOS\0", "not its channel bits"),
    ],
)
def test_another_format_is_named_with_its_converter(name, head, words, tmp_path):
    (path := tmp_path / name).write_bytes(head + bytes(600))
    with pytest.raises(InputError, match=words) as refusal:
        files.check_capture("mfm", path)
    assert "packed" not in str(refusal.value)
    assert "." in name or "it begins as" in check(path.read_bytes(), format="packed-msb").notes[0]
