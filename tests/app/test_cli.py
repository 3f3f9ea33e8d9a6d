import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from dkproof import cli
from dkproof.commands import codes

MANIFEST, CODE_FILE = "examples/rtl/usb_stuffer.toml", "examples/codes/mfm-forgetful.toml"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("prove slidng:1,3", "did you mean sliding"),
        ("prove sliding:3,1", "k must be greater than d"),
        ("prove sliding:1,3,3", "j must be at most k-d = 2"),
        ("prove sliding:1,99999999", "past the limit of 2048"),
        ("prove stuffing:1,3,2", "stuffing:D,K[,after]"),
        ("prove interleaved:1,inf", "needs a finite k"),
        ("prove mfm:1,3", "takes no parameters"),
        ("prove missing.toml", "cannot read missing.toml"),
        (f"prove {MANIFEST}", "a manifest, not a code file; prove it with `dkproof rtl prove`"),
        (f"rtl prove {CODE_FILE}", "a code file, not a manifest; prove it with `dkproof prove`"),
        ("prove design.sv", "a design, not a code; prove it with `dkproof rtl prove`"),
        ("prove mfm --only rnus", "did you mean runs"),
        ("prove mfm --bound 0", "from 1 to 1024"),
        ("prove mfm --timeout nan", "above 0"),
        ("prove mfm --junit no/such/folder.xml", "does not exist"),
        ("capacity -1 3", "d must not be negative"),
        ("capacity 1", "Missing argument"),
        ("rates 1 3 --plot plot.doc", "must end in .svg"),
        ("design 2 two", "k must be a whole number"),
        ("codes mmf", "did you mean mfm"),
        ("porve", "did you mean prove"),
        ("rtl porve", "no command 'rtl porve'; did you mean prove"),
    ],
)
def test_a_wrong_call_gets_one_sentence(refused, arguments, message):
    assert message in refused(*arguments.split(), cwd=Path(__file__).parents[2])


@pytest.mark.parametrize("words", [(), ("rtl",)])
def test_a_group_without_a_command_shows_its_help(dkproof, words):
    result = dkproof(*words)
    assert (result.returncode, result.stderr) == (2, dkproof(*words, "--help").stdout)


def test_filter_speaks_the_line_protocol(dkproof):
    encoded = dkproof("filter", "encode", "sliding:1,3,2", input="00101\n\n0")
    assert encoded.stdout == "010010001\n\n01\n"
    decoded = dkproof("filter", "decode", "sliding:1,3,2", input="010010001\n\n011\n010\n")
    assert (decoded.stdout, decoded.returncode) == ("00101\n\nreject\nreject\n", 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_filter_reads_windows_text(dkproof, encoding):
    result = dkproof("filter", "encode", "fm", input="01 \r\n1\r\n".encode(encoding))
    assert result.stdout == b"1011\n11\n"


def test_filter_names_a_stray_character(refused):
    assert "line 2 has 'x' at column 3" in refused("filter", "encode", "fm", input="0\n01x\n")


def test_the_json_of_the_answers(dkproof):
    def answer(*arguments):
        return json.loads(dkproof(*arguments, "--json").stdout)

    golden = answer("capacity", 0, 1, "--digits", 5)
    assert (golden["capacity"], golden["lambda"]) == ("0.69424", "1.61803")
    table = answer("rates", 1, 3)
    assert table["best"] == 2
    assert {"j": 2, "efficiency": 100, "optimal": True}.items() <= table["indices"][2].items()
    assert table["indices"][0]["bias"] == pytest.approx(0.4906, abs=1e-4)
    choice = answer("design", 1, 7)
    assert (choice["recommended"], choice["best_one_dt"]) == ("tree:1,7", "sliding:1,7,1")
    assert [code["transformers"] for code in choice["codes"]] == [1, 1, 1, 6, 6, 4, 2]
    assert len(answer("codes")["codes"]) == 31


def test_a_time_out_exits_3(dkproof):
    result = dkproof("prove", "multi-dt:0,2048", "--timeout", "0.001", "--json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) == (3, "unknown")


def test_a_crash_exits_4(monkeypatch, capsys):
    monkeypatch.setattr(codes, "load_code", None)
    assert cli.run(["codes"]) == 4
    assert "a fault in dkproof itself" in capsys.readouterr().err


def test_a_terminal_without_unicode_still_gets_its_verdict(dkproof):
    result = dkproof("prove", "--only", "theorem-2", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (result.returncode, result.stderr) == (0, "")


def test_help_loads_no_solver():
    script = """
import sys
from pathlib import Path
from dkproof import cli
assert cli.run(["--help"]) == 0
assert not {"z3", "sympy", "numpy", "flint", "rich"} & set(sys.modules)
assert all(cli.run([name, "--help"]) == 0 for name in cli.COMMANDS)
assert not {"z3", "sympy", "numba", "pyosys", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-P", "-c", script], check=True, stdout=subprocess.DEVNULL)
