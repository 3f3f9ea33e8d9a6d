import json
import os
import pty
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from codec_samples import flipped, noise

from dkproof.cli import run
from dkproof.impl.codec.files import encode_bytes

CODE, DATA = "sliding:1,3,2", noise(5000)
COMMAND = [sys.executable, "-m", "dkproof"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").write_bytes(DATA)
    (tmp_path / "packed").write_bytes(encode_bytes(CODE, DATA))
    (tmp_path / "older").write_bytes(b"older")
    return tmp_path


def assert_untouched(folder):
    assert sorted(os.listdir(folder)) == ["data", "older", "packed"]
    assert (folder / "older").read_bytes() == b"older"
    assert (folder / "data").read_bytes() == DATA


def test_a_file_goes_there_and_back_with_a_report(folder, capsys):
    assert run(["encode", "sliding:1,3", "data", "out"]) == 0
    assert "efficiency 99." in capsys.readouterr().out
    assert run(["decode", "out", "older", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["code"], report["data_bytes"]) == (CODE, 5000)
    assert report["channel_bits"] == 8 * ((folder / "out").stat().st_size - 27)
    assert report["efficiency"] == pytest.approx(100 * report["rate"] / report["capacity"])
    assert (folder / "older").read_bytes() == DATA


@pytest.mark.parametrize("out", ["-", "/dev/stdout"])
def test_pipes_carry_only_the_data(dkproof, out):
    encoded = dkproof("encode", CODE, "-", out, "--text", input=DATA)
    assert encoded.stdout == encode_bytes(CODE, DATA, text=True)
    assert b"efficiency" in encoded.stderr
    assert dkproof("decode", "-", out, "--code", CODE, input=encoded.stdout).stdout == DATA


def test_the_filter_accepts_a_text(dkproof):
    line = encode_bytes("chain:2,7,after", b"hello", text=True)
    assert set(dkproof("filter", "decode", "chain:2,7,after", input=line).stdout) == set(b"01\n")


def test_damage_exits_1_says_where_and_keeps_the_older_file(folder, capsys):
    (folder / "packed").write_bytes(flipped((folder / "packed").read_bytes(), 5000))
    assert run(["decode", "packed", "older", "--json"]) == 1
    printed = capsys.readouterr()
    assert "channel bit" in printed.err
    assert json.loads(printed.out)["damage"] in printed.err
    assert_untouched(folder)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["encode", CODE, "data", "./data"], "the same file"),
        (["decode", "packed", "packed"], "the same file"),
        (["encode", CODE, "absent", "older"], "cannot read absent"),
        (["encode", CODE, ".", "older"], "cannot read ."),
        (["encode", CODE, "data", "absent/out"], "cannot write absent/out"),
        (["encode", CODE, "data", "."], "cannot write ."),
        (["encode", CODE, "data", ""], "name is empty"),
        (["encode", CODE, "data", "-", "--json"], "OUT must be a file"),
        (["encode", "mfm", "data", "older"], "no distribution transformer"),
        (["decode", "data", "older"], "needs --code"),
        (["decode", "data", "older", "--code", CODE], "only 0, 1 and white space"),
    ],
)
def test_a_wrong_call_exits_2_and_changes_nothing(arguments, message, folder, capsys):
    assert run(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert_untouched(folder)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_the_input_is_the_same_file(link, capsys):
    link("data", "link")
    assert run(["encode", CODE, "data", "link"]) == 2
    assert "the same file" in capsys.readouterr().err


def test_standard_input_can_be_the_same_file(refused, folder):
    with open("data", "rb") as data:
        assert "the same file" in refused("encode", CODE, "-", "data", stdin=data)
    assert_untouched(folder)


def test_a_write_that_fails_half_way_keeps_the_older_file(refused, folder):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    assert "cannot write older" in refused("encode", CODE, "data", "older", preexec_fn=limit)
    assert_untouched(folder)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_keeps_the_older_file(stop, folder):
    def listen():
        signal.signal(stop, signal.SIG_DFL)

    command = [*COMMAND, "encode", CODE, "-", "older"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, preexec_fn=listen) as process:
        # More than a pipe holds, so that the write returns only once the command is at work.
        process.stdin.write(bytes(200_000))
        process.stdin.flush()
        assert len(os.listdir(folder)) == 4
        while process.poll() is None:
            process.send_signal(stop)
            time.sleep(0.5)
    assert process.returncode == 128 + stop
    assert_untouched(folder)


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([*COMMAND, *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    return shown.decode()


def test_a_terminal_gets_progress_and_no_packed_bits():
    assert "100%" in on_a_terminal("encode", CODE, "data", "out")
    assert "not for a terminal" in on_a_terminal("encode", CODE, "data", "-")
