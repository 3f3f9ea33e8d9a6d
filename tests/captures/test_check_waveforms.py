"""sigrok files, VCD and FST, and the options that turn signals into bits."""

import json
import os
import re
import select
import shutil
import subprocess
import sys
import zipfile
from collections import Counter

import capture_files as files
import numpy as np
import pytest
from capture_files import bits_of, check, clocked, edge_times, nrzi, random_runs, vcd

from dkproof import Constraint, InputError, check_capture, load_code
from dkproof.captures.readers import sigrok as sigrok_reader
from dkproof.captures.readers import vcd as vcd_reader

RUNS = [*random_runs(1, 3, 150), 5, *random_runs(1, 3, 50, seed=1)]
TICKS = edge_times(RUNS, 10)
BAD = ((len(bits_of(RUNS[:150])), 5, None),)


@pytest.fixture(params=[7, 2**18])
def chunks(request, monkeypatch):
    monkeypatch.setattr(sigrok_reader, "_CHUNK", request.param)
    monkeypatch.setattr(vcd_reader, "_CHUNK", request.param)
    monkeypatch.setattr(vcd_reader, "_ROW_BYTES", request.param)


def assert_is_the_track(report):
    assert (report.first_violations, report.histogram) == (BAD, Counter(RUNS))
    assert report.first_violations[0].seconds == pytest.approx((TICKS[150] + 10) * 1e-8)
    assert report.cell_seconds == pytest.approx(1e-7)


@pytest.mark.parametrize(
    ("probe", "options"),
    [(1, {"version": 1}), (11, {"unit": 2, "parts": 12}), (24, {"unit": 3, "rate": "0.1 GHz"})],
)
def test_sigrok(probe, options, chunks):
    samples = files.pulsing(TICKS)
    probes = {2: ("idle", samples | 1), probe: ("100% data", samples)}
    report = check(files.archive(files.sigrok_members(probes, **options)))
    assert (report.format, report.channel, report.edge) == ("sr", "100% data", "rising")
    assert_is_the_track(report)


@pytest.mark.parametrize(
    ("samples", "edge"),
    [
        (files.toggling(TICKS), "both"),
        (1 - files.pulsing(TICKS, 1), "falling"),
        (files.pulsing(TICKS, 10), "rising"),
    ],
)
def test_the_edge_is_found_from_the_shape_of_the_line(samples, edge):
    assert check(files.sigrok(samples)).edge == edge
    assert_is_the_track(check(files.sigrok(samples)))
    assert_is_the_track(check(files.sigrok(samples), edge=edge))


def test_sigrok_with_no_sample_rate_has_no_times():
    report = check(files.sigrok(files.toggling(TICKS), rate=None))
    assert report.first_violations == BAD and report.first_violations[0].seconds is None


def without(name):
    members = files.sigrok_members({1: ("0", files.toggling(TICKS))}, parts=3)
    return files.archive({key: value for key, value in members.items() if key != name})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (without("logic-1-2"), "part 2 of its samples is lost"),
        (without("metadata"), "no sigrok file"),
        (without(None)[:-30], "cut short or damaged"),
        (files.sigrok(files.toggling(TICKS), rate="fast"), "sample rate 'fast'"),
        (files.sigrok(np.zeros(99, np.uint8)), "fewer than two edges"),
        (files.archive({"metadata": " " * 2**21}), "past the limit"),
        (files.archive({"metadata": ""}, zipfile.ZIP_BZIP2), "another method"),
        (files.archive({"header": "", "L-0/0": ""}), "DSView's .dsl, which is not read; in DSView"),
        (files.archive({"meta.json": "{}"}), "Saleae's .sal"),
        (b"\x7f\x01\x13\x01\x0aData save2\x01\x08", "Saleae's .logicdata, which is not read; in"),
        (b"\x1f\x8b\x08\0", "compressed; unpack it first"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(content)


def test_an_archive_past_the_limit_is_refused_before_it_is_unpacked():
    data = bytearray(without(None))
    for entry in list(re.finditer(b"PK\1\2", data))[2:]:
        data[entry.start() + 24 : entry.start() + 28] = (2**31).to_bytes(4, "little")
    with pytest.raises(InputError, match="unpacks to 6,442,450,944 bytes, past the limit"):
        check(bytes(data))


DUMP = vcd({"q": nrzi(TICKS), "reset": [(0, "x"), (1, 0)]}, "10 ns")


@pytest.mark.parametrize(
    "content",
    [
        DUMP,
        DUMP.replace("\n", " "),
        DUMP.replace("\n", "\r\n").encode("utf-16"),
        DUMP.replace(" 10 ns ", "\n\t10ns\n").replace("#0\n", "#0\n$dumpvars\n$end\n"),
        "META samplerate: 1\n" + DUMP.replace("#50\n", "$comment 1# #9 $end\n#50\n"),
        DUMP.replace("\n1#", "\nH#").replace("\n0#", "\nb0 #").rstrip(),
    ],
    ids=range(6),
)
def test_vcd(content, chunks):
    report = check(content)
    assert (report.format, report.channel, report.notes) == ("vcd", "top.q", ())
    assert_is_the_track(report)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("#50\n", "#50\n1?\n", "'1?' after #50 fits no declared variable"),
        ("#50\n", "#50\n#40\n", "'#40' comes after #50"),
        ("#50\n", "#50\n$comment\n", "never closed"),
        ("#50\n", "#50\nb2 #\n", "'b2'"),
        ("10 ns", "soon", "$timescale"),
        (DUMP[60:], "", "no $enddefinitions"),
    ],
    ids=range(6),
)
def test_a_damaged_vcd_is_refused(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(DUMP.replace(old, new), channel="q")


@pytest.mark.parametrize("stump", ["#12", "1", "b10"])
def test_a_vcd_that_is_cut_short_says_so(stump):
    report = check(DUMP + stump)
    assert_is_the_track(report)
    assert "cut short" in report.notes[0]


def test_signals_are_named_by_any_unique_ending():
    scopes = "$scope module a $end $var wire 1 # q $end $upscope $end $var wire 1 % b.q $end"
    dump = DUMP.replace("$upscope", f"{scopes} $upscope") + "1%\n#9999\n0%\n"
    assert_is_the_track(check(dump, channel="a.q"))
    for name, message in [
        ("q", "may be any of 'top.q', 'top.a.q', 'top.b.q'"),
        ("rx", "no signal 'rx'; it has 'top.q', 'top.reset'"),
        (None, "several signals change; give --channel with one of 'top.q', 'top.a.q', 'top.b.q'"),
    ]:
        with pytest.raises(InputError, match=re.escape(message)):
            check(dump, channel=name)


def test_an_unknown_level_is_no_edge_and_is_noted(chunks):
    changes = [
        (0, "x"),
        (5, 1),
        *nrzi([0, 30, 50, 80])[2:],
        (85, "x"),
        (200, 1),
        (210, 0),
        (230, 1),
    ]
    report = check(vcd({"q": changes}), cell="10ns")
    assert (report.bits, report.histogram, report.violations) == (9, {1: 2, 2: 1}, 0)
    assert "unknown (x or z) 1 time" in report.notes[0]


def test_a_clock_takes_the_level_before_its_edge(chunks, tmp_path):
    report = check(vcd(clocked([*"xx0100110"])), clock="clk", bits=tmp_path / "out")
    assert (tmp_path / "out").read_text() == "0100110\n"
    assert (report.first_violations, report.notes) == (((5, 0, None),), ())
    assert report.first_violations[0].seconds == pytest.approx(80e-9)
    assert check(vcd(clocked([*"0110001110"])), clock="clk", edge="both").histogram == {1: 1, 2: 2}


def test_a_bus_with_a_valid_signal(tmp_path):
    signals = clocked(["0100", "1111", "1010", "0010"]) | {"en": [(0, 1), (10, 0), (20, 1)]}
    dump = vcd(signals).replace(" q ", " q [4:1] ").replace("b0010", "b10")
    for options, bits in [
        ({"channel": "q", "bit_order": "msb"}, "010010100010"),
        ({"channel": "q", "bit_order": "lsb"}, "001001010100"),
        ({"channel": "q[2]"}, "011"),
    ]:
        check(dump, clock="clk", valid="en", bits=tmp_path / "out", **options)
        assert (tmp_path / "out").read_text() == f"{bits}\n"


def test_levels_as_bits_with_no_clock(tmp_path):
    line = load_code("hdlc").encode("0110111111110010" * 8)
    dump = vcd({"q": [(10 * index, bit) for index, bit in enumerate(line)]})
    assert check(dump, "hdlc", edge="none", bits=tmp_path / "out")
    assert (tmp_path / "out").read_text() == line[1:-1] + "\n"


def usb(packets, late):
    """Idle, then each packet's runs, the last of which the end of the packet cuts off."""
    plus, minus = [], []
    for runs in packets:
        levels = [index % 2 for index, run in enumerate(runs) for _ in range(run + 1)]
        plus += [1, 1, *levels, 0, 0]
        minus += [0, 0, *(1 - level for level in levels), 0, 0]
    probes = {1: ("D+", np.repeat(plus, 8)), 2: ("D-", np.roll(np.repeat(minus, 8), late))}
    return files.archive(
        files.sigrok_members({n: (a, b.astype("u1")) for n, (a, b) in probes.items()})
    )


@pytest.mark.parametrize("late", [0, 1])
def test_a_pair_ends_a_message_when_its_wires_are_equal(late, chunks):
    packets = [[0] * 7 + random_runs(0, 6, 20 + seed, seed) for seed in range(4)]
    report = check(usb(packets, late), "usb", channel="D+", minus="D-")
    assert report and report.histogram == Counter(run for runs in packets for run in runs[:-1])
    packets[1][9], packets[3][-1] = 7, 7
    assert check(usb(packets, late), "usb", minus="D-").violations == 2


def test_a_pause_is_neither_judged_nor_counted():
    dump = vcd({"q": nrzi(edge_times([0, 1, 4, 10, 2, 9, 0, 50_000, 3, 1], 80))})
    report = check(dump, "0,4", idle=10)
    assert report.first_violations == ((23, 9, None),)
    assert report.histogram == {0: 2, 1: 2, 2: 1, 3: 1, 4: 1, 9: 1}
    assert "no run can break k = 4" in check(dump, "0,4", idle=5).notes[0]


BENCH = """`timescale 1ns/1ps
module bench;
  reg clk = 0, line; reg [9:0] word; reg [9:0] words [0:63]; integer at = 0; real other = 0.5;
  always #5 clk = ~clk;
  always @(posedge clk) begin
    line <= words[at / 10][9 - at % 10]; word <= words[at % 64]; at <= at + 1;
    if (at == 639) $finish;
  end
  initial begin $readmemb("words", words); $dumpfile("dump"); $dumpvars; end
endmodule
"""


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
@pytest.mark.parametrize("format", ["vcd", "fst", "fst-space"])
def test_a_real_simulator(format, tmp_path, dkproof):
    line = load_code("8b10b").encode("".join(f"{37 * byte % 256:08b}" for byte in range(64)))
    (tmp_path / "words").write_text("\n".join(re.findall(".{10}", line)))
    (tmp_path / "bench.v").write_text(BENCH)
    for command in (["iverilog", "bench.v"], ["vvp", "a.out", f"-{format}"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    [dump], out = tmp_path.glob("dump*"), tmp_path / "out"
    assert check_capture("8b10b", dump, clock="clk", bits=out).format == format[:3]
    assert out.read_text()[:630] == line[:630]
    check_capture("0,inf", dump, channel="word", clock="clk", bits=out)
    assert out.read_text().startswith(line * 9)
    report = check_capture("8b10b", dump, channel="line")
    assert report and report.cell_seconds == pytest.approx(1e-8) and report.words.checked >= 62
    first = next(Constraint(0, 2, "levels").bad_runs(line))
    result = dkproof(
        "check", 0, 2, "-", "--view=levels", "--channel=line", "--json", input=dump.read_bytes()
    )
    seconds = json.loads(result.stdout)["first_violations"][0]["seconds"]
    assert seconds == pytest.approx((5 + 10 * first.start) * 1e-9)
    data = dump.read_bytes()
    for damaged in (data[:-40], data[:350] + bytes(60) + data[410:]) if format != "vcd" else ():
        with pytest.raises(InputError, match=r"damaged|cannot read"):
            check(damaged, channel="line")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (DUMP, {"track": "0.0"}, "--track does not apply to the format vcd"),
        (DUMP, {"each_line": True}, "--each-line needs the format bits"),
        ("0101", {"channel": "q"}, "--channel does not apply to the format bits"),
        (DUMP, {"cell": "fast"}, "--cell must be auto or a time"),
        (DUMP, {"cell": 1e-40}, "past the limit"),
        (DUMP, {"cell": "1ns", "clock": "q"}, "only one of them"),
        (DUMP, {"valid": "q"}, "need --clock"),
        (DUMP, {"channel": "q", "minus": "q"}, "the same wire"),
        (DUMP, {"edge": "up"}, "no edge 'up'"),
        (DUMP, {"idle": 0}, "--idle must be from 1"),
    ],
    ids=range(10),
)
def test_an_option_that_cannot_apply_is_refused(content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(content, **options)


def test_an_old_sigrok_file_indents_its_triggers():
    runs = files.random_runs(1, 3, 99)
    members = files.sigrok_members(
        {1: ("DATA", files.toggling(files.edge_times(runs, 9)))}, version=1
    )
    members["metadata"] += " trigger1 = 0\n"
    assert check(files.archive(members), channel="DATA").histogram == Counter(runs)


def test_pymtl_writes_values_with_a_prefix():
    runs = files.random_runs(1, 3, 99)
    dump = re.sub(
        "(?m)^([01])#", r"b0b\1 #", files.vcd({"q": files.nrzi(files.edge_times(runs, 9))})
    )
    assert "b0b1" in dump and check(dump).histogram == Counter(runs)


def test_the_reader_of_fst_ends_with_a_killed_dkproof(tmp_path):
    """The reader is held up, as a damaged file can do to it."""
    (tmp_path / "pywellen.py").write_text(
        "import os, time; os.write(os.open('held', os.O_WRONLY), b'!'); time.sleep(99)"
    )
    (tmp_path / "a.fst").write_bytes(b"\0" + (329).to_bytes(8) + bytes(321))
    os.mkfifo(tmp_path / "held")
    held = os.open(tmp_path / "held", os.O_RDONLY | os.O_NONBLOCK)
    command = [sys.executable, "-P", "-m", "dkproof", "check", "mfm", "a.fst"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as dkproof:
        assert select.select([held], [], [], 100)[0] and os.read(held, 1) == b"!"
        dkproof.kill()
    # The pipe ends when the reader does.
    assert select.select([held], [], [], 30)[0] and os.read(held, 1) == b""
    os.close(held)
