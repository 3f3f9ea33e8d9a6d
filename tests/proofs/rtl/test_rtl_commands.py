"""`rtl prove` and `rtl init`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest
from rtl_designs import mfm

# No search gets through this counter.
ENDLESS = "reg [63:0] n = 0; always @(posedge clk) n <= n + 1; assign flip = n[63];"

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it lists processes through /proc")


def test_a_fault_in_every_form_of_report(dkproof, tmp_path):
    manifest = mfm(tmp_path, "assign flip = previous && left == 1;")
    forms = ["--json", "--junit", tmp_path / "r.xml", "--html", tmp_path / "r.html"]
    result = dkproof("rtl", "prove", manifest, *forms)
    assert result.returncode == 1
    example = {c["id"]: c for c in json.loads(result.stdout)["claims"]}["match"]["counterexample"]
    assert not example["expected"].startswith(example["output"])
    assert Path(example["vcd"]).parent == Path(example["testbench"]).parent
    assert Path(example["vcd"]).parent == tmp_path / "top_traces"
    assert ElementTree.parse(tmp_path / "r.xml").find(".//testcase[@name='match']/failure").text
    assert "but the code gives" in (tmp_path / "r.html").read_text()


def test_bad_input_exits_with_2(refused, tmp_path):
    assert "top.sv:11" in refused("rtl", "prove", mfm(tmp_path, "assign = ;"))
    assert "cannot read" in refused("rtl", "prove", tmp_path / "gone.toml")
    assert "did you mean prove" in refused("rtl", "porve")


def processes_in(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            found += [process] * os.readlink(process / "cwd").startswith(str(folder))
        except OSError:
            continue
    return found


@needs_proc
@pytest.mark.parametrize("seconds", [0.01, 2])
def test_a_time_out_is_unknown_and_leaves_nothing(seconds, dkproof, tmp_path):
    (scratch := tmp_path / "my scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    result = dkproof("rtl", "prove", mfm(tmp_path, ENDLESS), "--timeout", seconds, env=environment)
    assert result.returncode == 3, result.stderr
    assert f"the time-out of {seconds} s passed" in result.stdout
    assert not processes_in(tmp_path)
    assert not list(scratch.iterdir())


@needs_proc
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_nothing(number, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "dkproof", "rtl", "prove", mfm(tmp_path, ENDLESS)]
    environment = os.environ | {"TMPDIR": str(scratch)}
    listen = partial(signal.signal, number, signal.SIG_DFL)
    with subprocess.Popen(command, env=environment, preexec_fn=listen) as process:
        while process.poll() is None and not processes_in(scratch):
            time.sleep(0.05)
        process.send_signal(number)
    assert process.returncode == 128 + number
    assert not processes_in(tmp_path)
    assert not list(scratch.iterdir())
