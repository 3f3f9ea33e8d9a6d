"""Every reader on mangled files: the outcome is a report or a one-line refusal.

DKPROOF_FUZZ multiplies the number of seeds.
"""

import os
import random
import shutil
import subprocess
import zipfile

import capture_files as files
import pytest

from dkproof import InputError
from dkproof.impl.codec import kernels

RUNS = files.random_runs(1, 3, 60)
TICKS, SECONDS = files.edge_times(RUNS, 8), files.edge_times(RUNS, 2e-6)
CELLS = files.packed(files.bits_of(RUNS * 20)[:2400])
MEMBERS = files.sigrok_members(
    {1: ("q", files.pulsing(TICKS)), 9: ("clk", files.toggling(TICKS))}, unit=2
)
SIGNALS = [{"channel": "q"}, {"clock": "clk"}, {"channel": "q", "minus": "clk"}, {}]
HEADING = b"; Channels (2/2): q, clk\n; Samplerate: 1 MHz\nlogic,logic\n"
SAMPLES = {
    "sr": (files.archive(MEMBERS, zipfile.ZIP_STORED), SIGNALS),
    "sr deflated": (files.archive(MEMBERS), SIGNALS),
    "sr metadata": (MEMBERS["metadata"].encode(), SIGNALS),
    "vcd": (files.vcd(files.clocked(files.bits_of(RUNS[:20]))).encode(), SIGNALS),
    "csv": (files.saleae(SECONDS[:20], "Time [s],clk,q").encode(), SIGNALS),
    "csv samples": (HEADING + b"0,0\n1,1\n1,0\n" * 9, SIGNALS),
    "scp": (files.scp({0: SECONDS, 1: SECONDS}), [{}, {"track": "0.1"}]),
    "kryoflux": (files.kryoflux(SECONDS), [{}]),
    "hfe": (files.hfe([[CELLS, CELLS]], encoding=0xFF), [{}]),
    "hfe 3": (files.hfe([[b"\xf2\x48\xf3\x03\x12\xf4" + CELLS]], version=3), [{}]),
    "hxc-mfm": (files.hxc_mfm([[CELLS[:40]], [CELLS[:40]]]), [{}]),
}
JUNK = [
    b"",
    b"\0",
    b"\xff",
    b"\xff" * 4,
    b"\n",
    b"\r",
    b" ",
    b",",
    b'"',
    b"x",
    b"9" * 30,
    b"-",
    b"e999",
]
SCALE = int(os.environ.get("DKPROOF_FUZZ", "1"))


def mangled(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.choice(
            [rng.randrange(32), rng.randint(0, len(data)), len(data) - rng.randrange(99)]
        )
        junk = rng.choice([*JUNK, *[rng.randbytes(1)] * 6])
        data[at : at + rng.choice([len(junk)] * 6 + [0, 3, 9999])] = junk
    return bytes(data)


def is_read(data, format, choices, rng):
    options = rng.choice(choices) | rng.choice([{}, {}, {"idle": 9}, {"format": format}])
    if "clock" not in options and rng.random() < 0.3:
        options |= {"cell": "2us"}
    subject = rng.choice(["1,3", "1,3", "manchester", "hdlc-framed"])
    try:
        report = files.check(data, subject, charts=rng.random() < 0.3, **options)
    except InputError as error:
        assert str(error).isprintable()
        return False
    assert report.bits > 0 and len(report.first_violations) == min(10, report.violations)
    return True


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_mangled_file_is_read_or_refused(name):
    (data, choices), outcomes = SAMPLES[name], set()
    for rng in map(random.Random, range(80 * SCALE)):
        content = mangled(data, rng)
        if name == "sr metadata":
            content = files.archive(MEMBERS | {"metadata": content})
        outcomes.add(is_read(content, name.split()[0], choices, rng))
    assert outcomes == {True, False}


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
def test_a_mangled_fst_is_read_or_refused(tmp_path):
    (tmp_path / "t.v").write_text(
        "module t; reg clk = 0, q = 0; always #1 clk = ~clk; always #(4 + $time % 3) q = ~q;"
        'initial begin $dumpfile("t.fst"); $dumpvars; #300 $finish; end endmodule'
    )
    for command in (["iverilog", "t.v"], ["vvp", "a.out", "-fst"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    data, seeds = (tmp_path / "t.fst").read_bytes(), map(random.Random, range(16 * SCALE))
    assert {is_read(mangled(data, rng), "fst", SIGNALS[:2], rng) for rng in seeds} == {True, False}


def test_the_compiled_loops_agree_with_plain_python(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(kernels, "WORTH_COMPILING", 0)

    def reports():
        return [
            files.check(SAMPLES[name][0], "8b10b", **SAMPLES[name][1][0], show=99).to_json()
            for name in ("sr", "scp", "kryoflux")
        ]

    monkeypatch.setenv("DKPROOF_NO_NUMBA", "1")
    plain = reports()
    monkeypatch.delenv("DKPROOF_NO_NUMBA")
    assert reports() == plain and all(report["words"]["bad"] for report in plain)
