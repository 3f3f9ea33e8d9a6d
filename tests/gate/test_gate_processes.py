"""Programs that crash, hang, flood or write in their own style. `cat` is stuffing:0,inf."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from gate_programs import mfm

from dkproof import InputError, Rejected
from dkproof.gate.testing import run_gate

IDENTITY = "stuffing:0,inf"
SMALL = {"length": 6, "longest": 64, "states": 1}


def match(script, **options):
    return run_gate(IDENTITY, ["sh", "-c", script], skip="runs", **SMALL | options)["match"]


def replayed(claim):
    return subprocess.run(claim.counterexample.replay, shell=True, capture_output=True, text=True)


def all_end(pid_file):
    def alive(pid):
        try:
            os.kill(int(pid), 0)
            # In a container, nothing may collect an orphan that has ended.
            return sys.platform != "linux" or ") Z " not in Path(f"/proc/{pid}/stat").read_text()
        except (ProcessLookupError, FileNotFoundError):
            return False

    pids, deadline = pid_file.read_text().split(), time.monotonic() + 10
    while any(map(alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return bool(pids) and not any(map(alive, pids))


@pytest.mark.parametrize(
    ("script", "note"),
    [
        ("cat; exit 3", "exited with status 3"),
        ("cat; kill -SEGV $$", "killed by signal 11"),
        ("read -r x || exit 0; echo no table >&2; exit 1", "its standard error has 'no table'"),
        (
            "read -r x || exit 0; printf 'SUMMARY: overflow\\nABORTING' >&2; exit 1",
            "has 'SUMMARY: overflow'",
        ),
        ("true", "answered 0 of 1 lines"),
        ("sed '/^$/d'", "even an empty line"),
        ("cat; echo 0", "more lines than it was sent"),
        ("sed 's/^/0b/'", "wrote '0b', which is not bits"),
        ("sed 's/.*/reject/'", "not bits"),
        ("yes 0", "far more than its input calls for"),
        ("cat /dev/zero", "far more than its input calls for"),
    ],
)
def test_a_breach_of_the_protocol_is_a_failure(script, note):
    claim = match(script)
    assert claim.verdict == "refuted"
    assert note in claim.note


@pytest.mark.parametrize(
    "script",
    [
        r"sed 's/$/\r/'",
        r"tr '\n' '\r'",
        "sed 's/$/ /'",
        r"printf '\357\273\277'; cat",
        "iconv -t UTF-16",
        "cat; echo",
        "head -c 300000 /dev/zero >&2; cat",
    ],
)
def test_any_style_of_output_passes(script):
    assert match(script).verdict == "checked"


def test_a_program_may_read_everything_before_it_writes():
    assert match('all=$(cat; echo .); printf %s "${all%.}"', longest=300_000).verdict == "checked"


@pytest.mark.parametrize(
    "script", ["sleep 60 & echo $! >> PIDS; wait", "exec >&- 2>&-; echo $$ >> PIDS; exec sleep 60"]
)
def test_a_hang_fails_and_its_whole_group_ends(script, tmp_path):
    claim = match(script.replace("PIDS", shlex.quote(str(tmp_path / "pids"))), timeout=0.5)
    assert "did not finish in 0.5 s" in claim.note
    assert all_end(tmp_path / "pids")


def test_a_helper_left_behind_neither_stalls_the_gate_nor_outlives_it(tmp_path):
    assert match(f"sleep 600 & echo $! >> {tmp_path}/pids; cat").verdict == "checked"
    assert all_end(tmp_path / "pids")


@pytest.mark.parametrize(
    ("stop", "status", "wire"),
    [(signal.SIGTERM, 143, "bits"), (signal.SIGTERM, 143, "bytes"), (signal.SIGKILL, -9, "bytes")],
)
def test_a_cancelled_gate_ends_its_program(stop, status, wire, tmp_path):
    pids = tmp_path / "pids"
    # The empty message is answered, so that the next ones run side by side.
    program = f"sh -c 'test $(wc -c) = 0 && exit; sleep 60 & echo $! >> {pids}; wait'"
    command = [Path(sys.executable).with_name("dkproof"), "gate", IDENTITY, "--encoder", program]
    command += ["--wire", wire, "--length", "8"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as gate:
        while gate.poll() is None and not (pids.exists() and pids.read_text()):
            time.sleep(0.05)
        gate.send_signal(stop)
    assert gate.returncode == status
    assert all_end(pids)


def test_copies_that_spoil_each_other_are_not_refuted(tmp_path, monkeypatch):
    monkeypatch.setattr("dkproof.gate.commands.usable_cores", lambda: 2)
    lock = f"set -C; true > {tmp_path}/lock || exit 9"
    script = f"{lock}; sleep 0.01; cat; rm {tmp_path}/lock"
    claim = match(script, wire="bytes", length=None, states=None, longest=8)
    assert claim.verdict == "checked" and "did not recur one at a time" in claim.note


def test_a_gate_under_nohup_outlives_a_hang_up():
    options = ["--encoder", "sh -c 'kill -HUP $PPID; cat'", "--longest", "8"]
    command = ["nohup", Path(sys.executable).with_name("dkproof"), "gate", IDENTITY, *options]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_a_crash_on_one_pattern_shrinks_and_replays():
    claim = match("awk '/1011/ { exit 9 } { print }'")
    assert claim.counterexample.input == "1011"
    assert replayed(claim).returncode == 9


def test_a_hang_on_one_pattern_shrinks():
    script = 'while read -r x; do case $x in *1*) sleep 60;; esac; echo "$x"; done'
    assert match(script, timeout=1, length=3).counterexample.input == "1"


def test_a_long_failure_has_a_short_replay():
    claim = match("cut -c 1-1000", longest=5000)
    assert claim.counterexample.input == "0" * 1001
    assert len(claim.counterexample.replay) < 100
    assert replayed(claim).stdout == claim.counterexample.output + "\n"


def test_state_that_leaks_between_lines_is_replayed_with_both():
    claim = match('awk \'{ print (last == "1" ? "" : $0); last = $0 }\'')
    assert "after another line" in claim.note
    assert (claim.counterexample.other_input, claim.counterexample.input) == ("1", "0")
    assert replayed(claim).stdout == "1\n\n"


@pytest.mark.parametrize("ending", ["exit 1", "kill -ABRT $$", "exit 0", "sleep 60"])
def test_a_decoder_that_dies_has_not_rejected(ending):
    decoder = ["sh", "-c", f"read -r x || exit 0; {ending}"]
    claim = run_gate("fm", decoder=decoder, skip="round-trip", longest=8, timeout=0.3)["rejects"]
    assert claim.verdict == "refuted"
    assert claim.counterexample.decoding


@pytest.mark.parametrize("role", ["encoder", "decoder"])
@pytest.mark.parametrize("wire", ["bits", "bytes"])
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ([sys.executable, "missing.py"], "can't open file"),
        (["sh", "-c", "echo 'usage: x FILE'; exit 64"], "status 64"),
        (["sh", "-c", "kill -ABRT $$"], "signal 6"),
    ],
)
def test_a_program_that_cannot_start_has_no_verdict(role, wire, command, cause):
    with pytest.raises(InputError, match=f"the {role} could not start.*{cause}"):
        run_gate("fm", **{role: command}, wire=wire, longest=8)


def test_a_decoder_alone_has_a_replay_too(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    claim = run_gate("fm", decoder="cat", **SMALL)["round-trip"]
    assert replayed(claim).stdout == claim.counterexample.details["decoded"] + "\n"


def test_a_function_rejects_only_on_purpose():
    def rejects(error):
        def decode(line):
            if mfm(line[1::2]) != line:
                raise error
            return line[1::2]

        return run_gate("mfm", decoder=decode, skip="round-trip", **SMALL)["rejects"]

    assert rejects(Rejected()).verdict == "checked"
    assert "raised IndexError('row')" in rejects(IndexError("row")).note
    assert "returned bytes, not str" in run_gate("mfm", str.encode, **SMALL)["runs"].note


def test_the_command_never_meets_a_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = Path("my $(touch made) encoder")
    program.write_text("#!/bin/sh\nsed s/11/10/\n")
    program.chmod(0o755)
    claim = run_gate(IDENTITY, shlex.quote(f"./{program}"), **SMALL)["match"]
    assert replayed(claim).stdout == "10\n"
    assert os.listdir() == [program.name]
    with pytest.raises(InputError, match=r"write \./my"):
        run_gate(IDENTITY, program)
