"""No output replaces an input, a program, a source, a code file or a manifest."""

import os
from pathlib import Path

import pytest

import dkproof
from dkproof import cli

FILES = {
    "code.toml": 'd = 0\nk = 1\n[words]\n"0" = "10"\n"1" = "11"\n',
    "design.v": "module fm(input d, output [1:0] q); assign q = {1'b1, d}; endmodule\n",
    "fm.toml": 'sources = ["design.v"]\ntop = "fm"\ncode = "fm"\nin.data = "d"\nout.data = "q"\n',
    "encoder": "#!/bin/sh\nsed 's/./1&/g'\n",
    "table.json": "[1, 2]\n",
    "capture.csv": "0101\n",
    "notes.txt": "mine\n",
    "bench/data.mem": "0 1\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bench").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("encoder").chmod(0o755)
    Path("link.xml").symlink_to("code.toml")
    Path("link.svg").symlink_to("design.v")
    Path("link.csv").symlink_to("capture.csv")
    os.link("design.v", "hard.html")
    Path("packed").write_bytes(dkproof.encode_bytes("sliding:1,3,2", FILES["design.v"].encode()))


@pytest.mark.parametrize(
    "call",
    [
        "prove --junit code.toml",
        "prove fm --html design.v",
        "prove code.toml --junit link.xml",
        "prove fm --html hard.html",
        "prove fm --junit notes.txt",
        "prove fm --junit both --html ./both",
        "gate fm --encoder ./encoder --junit encoder",
        "gate fm --encoder cat --html fm.toml",
        "vectors fm --output code.toml",
        "vectors fm --readmemb bench",
        "rtl prove fm.toml --junit design.v",
        "rtl prove fm.toml --html fm.toml",
        "rates 1 3 --plot link.svg",
        "check 0 1 capture.csv --csv link.csv",
        "encode sliding:1,3,2 notes.txt code.toml",
        "decode packed fm.toml",
    ],
)
def test_nothing_is_lost(call, capsys):
    assert cli.run(call.split()) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert {name: Path(name).read_text() for name in FILES} == FILES
    assert os.listdir("bench") == ["data.mem"]


def test_a_file_that_the_program_s_command_names_is_an_input(capsys):
    Path("rows.xml").write_text("<rows/>")
    program = "sh -c './encoder --table=rows.xml'"
    assert cli.run(["gate", "fm", "--encoder", program, "--junit", "rows.xml"]) == 2
    assert "this run reads" in capsys.readouterr().err


@pytest.mark.parametrize(
    "call",
    [
        "prove fm --only runs --junit report --html page",
        "vectors fm --output table.json --readmemb vectors",
        "vectors fm --output fm",
        "vectors fm --output /dev/null",
        "decode packed design.v",
    ],
)
def test_an_older_output_is_replaced(call):
    assert [cli.run(call.split()) for _ in range(2)] == [0, 0]


def test_the_api_is_guarded_too():
    with pytest.raises(dkproof.InputError, match=r"would overwrite link\.xml"):
        dkproof.encode_file("sliding:1,3,2", "notes.txt", "link.xml")
