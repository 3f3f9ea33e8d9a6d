import io
import json
import tracemalloc

import capture_files as files
import pytest

from dkproof import Constraint, InputError, load_code
from dkproof.captures.check import check_capture
from dkproof.impl.codec.files import encode_bytes


def test_json_from_standard_input(dkproof):
    result = dkproof("check", 1, 3, "-", "--json", "--show", 1, input="0110 0001")
    assert result.returncode == 1
    assert json.loads(result.stdout) == {
        "verdict": "refuted",
        "d": 1,
        "k": 3,
        "view": "zeros",
        "format": "bits",
        "start": 0,
        "bits": 8,
        "violations": 2,
        "first_violations": [{"position": 2, "length": 0}],
        "histogram": {"0": 1, "4": 1},
    }


def test_part_of_a_capture(dkproof):
    result = dkproof("check", 1, "inf", "-", "--start", 2, "--length", 5, input="111010111")
    assert result.returncode == 0
    assert result.stdout.endswith("checked: no run breaks (1,inf) in 5 bits from bit 2\n")


def test_csv_lists_every_bad_run(dkproof, tmp_path):
    result = dkproof("check", 1, 3, "-", "--csv", tmp_path / "bad.csv", input="1" * 31)
    assert "and 20 more" in result.stdout
    rows = (tmp_path / "bad.csv").read_text().splitlines()
    assert rows == ["position,length", *(f"{position},0" for position in range(1, 31))]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1", "3", "missing"], "missing: cannot read it"),
        (["3", "1", "capture"], "k must be greater than d"),
        (["1", "3", "capture", "--start", "4"], "no bits from bit 4 on"),
        (["1", "3", "capture", "--csv", "capture"], "would overwrite"),
        (["1", "3", "capture", "--bits", "capture"], "would overwrite"),
        (["1", "3", "capture", "--html", "./capture"], "would overwrite"),
        (["1", "capture"], "check takes D K FILE, or CODE FILE"),
        (["1", "3", "capture", "--chanel", "0"], "--channel"),
        (["mfn", "capture"], "did you mean mfm"),
        (["1", "3", "capture", "--each-line", "--length", "2"], "neither --start nor --length"),
    ],
)
def test_a_wrong_call_is_refused(refused, tmp_path, arguments, message):
    (tmp_path / "capture").write_text("0101")
    assert message in refused("check", *arguments, cwd=tmp_path)
    assert (tmp_path / "capture").read_text() == "0101"


def test_a_violation_is_given_with_its_time(dkproof, tmp_path):
    times = files.edge_times([1, 2, 3, 1, 1, 5, 2], 100, start=1)
    arguments = ["check", "mfm", "-", "--forbid", "10101", "--csv", tmp_path / "bad.csv"]
    printed = dkproof(*arguments, input=files.vcd({"q": files.nrzi(times)})).stdout
    assert "bit 14, at 1.5 us: a run of length 5 breaks k = 3" in printed
    assert printed.endswith("refuted: 2 violations of (1,3), no 10101 in 23 bits\n")
    assert sorted((tmp_path / "bad.csv").read_text().split()) == [
        "14,5,1.5e-06,run,",
        "9,5,1e-06,forbidden-pattern,10101",
        "position,length,seconds,kind,bits",
    ]


def test_a_report_is_true_only_if_nothing_is_violated():
    assert files.check("0101") and not files.check("0110")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"subject": (1, 3)}, "the subject must be a code"),
        ({"source": b"0101"}, "a path or a binary file"),
        ({"source": io.StringIO("0101")}, "mode 'rb'"),
        ({"start": "3"}, "--start must be a whole number, not str"),
        ({"show": None}, "--show must be whole numbers"),
        ({"length": 2.5}, "--length must be a whole number"),
        ({"channel": 0}, "channel must be text, not int"),
        ({"cell": [1]}, "--cell must be auto or a time"),
        ({"forbid": 111}, "forbid"),
        ({"on_violation": []}, "on_violation must be a function"),
        ({"bits": True}, "bits must be a path"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        check_capture(**{"subject": "1,3", "source": io.BytesIO(b"0101")} | arguments)


def test_the_recovered_bits_never_replace_the_capture(tmp_path):
    (path := tmp_path / "capture.bits").write_text("0 1 0 1")
    with path.open("rb") as file:
        for source in (path, file):
            with pytest.raises(InputError, match="would overwrite"):
                check_capture("1,3", source, bits=path)
    assert path.read_text() == "0 1 0 1"


def test_progress_reaches_the_end_of_the_file(tmp_path):
    (tmp_path / "capture").write_text("01" * 300_000)
    calls = []
    check_capture("1,3", tmp_path / "capture", progress=lambda *done: calls.append(done))
    assert len(calls) > 2 and calls == sorted(calls) and calls[-1] == (600_000, 600_000)


@pytest.mark.parametrize("code", ["sliding:2,7,3", "chain:2,7,after"])
@pytest.mark.parametrize("text", [False, True])
def test_the_codecs_own_files_need_no_format(dkproof, tmp_path, code, text):
    path = tmp_path / "encoded"
    options = ["--json", *["--text"] * text]
    summary = json.loads(dkproof("encode", code, "-", path, *options, input=bytes(3000)).stdout)
    report = check_capture("2,7", path)
    assert (report.bits, report.violations) == (summary["channel_bits"], 0)
    assert report.format == ("bits" if text else "encoded")
    assert check_capture("2,6", path).violations == report.histogram[7] > 0


def test_damage_in_an_encoded_file_is_placed_in_channel_bits(tmp_path):
    data = bytearray(encode_bytes("stuffing:1,3", bytes(100)))
    data[-10] = 0xFF
    (tmp_path / "damaged").write_bytes(data)
    report = check_capture("1,3", tmp_path / "damaged")
    assert report.first_violations[0].position - (report.bits - 80) in (0, 1)


@pytest.mark.parametrize(("format", "unit"), [("packed-msb", b"\x55"), ("bits", b"01")])
def test_memory_is_flat(tmp_path, format, unit):
    def peak(size):
        (tmp_path / "capture").write_bytes(unit * size)
        tracemalloc.start()
        assert check_capture("1,3", tmp_path / "capture", format=format).violations == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(2**23) < 1.1 * peak(2**20)


@pytest.mark.parametrize(
    ("name", "constraint", "bits", "violations"),
    [
        ("mfm-floppy-track.bits", Constraint(1, 3), 100_032, 0),
        ("audio-cd-levels.bits", Constraint(2, 10, "levels"), 288_121, 0),
        ("rll27-disk-track.bits", Constraint(2, 7), 249_917, 82),
    ],
)
def test_real_devices_give_the_known_results(device_captures, name, constraint, bits, violations):
    report = check_capture(constraint, device_captures / name)
    assert (report.bits, report.violations) == (bits, violations)


def test_real_usb_packets(device_captures):
    path, usb = device_captures / "usb-packets.txt", load_code("usb")
    assert check_capture(usb, path, each_line=True).violations == 0
    stuffed = check_capture(Constraint(0, 5, "ones"), path, each_line=True, show=100)
    assert stuffed.violations == 56
    lines = path.read_text().split()
    at_the_end = [
        run.line for run in stuffed.first_violations if run.position + 7 == len(lines[run.line - 1])
    ]
    assert at_the_end == [178, 247, 316, 385]
    assert [usb.encode(usb.decode(line)) for line in lines] == lines


@pytest.mark.parametrize(("option", "name"), [("--csv", "b.csv"), ("--bits", "b.txt")])
def test_an_output_replaces_an_older_one_but_no_capture(option, name, dkproof, refused, tmp_path):
    (tmp_path / "a.txt").write_text("0110")
    arguments = "check", "mfm", tmp_path / "a.txt", option, tmp_path / name
    assert [dkproof(*arguments).returncode for _ in range(2)] == [1, 1]
    (tmp_path / name).write_text(capture := "Time [s],data\n0.1,0\n0.2,1\n")
    assert "may be a capture" in refused(*arguments)
    assert (tmp_path / name).read_text() == capture
