"""The command, as the examples use it. docs/gate.md runs the plain C and Verilog cases."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples" / "gate"


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"{tool} is not installed")


@pytest.fixture
def shell(tmp_path):
    """Runs a command line in a copy of the examples."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    options = {"cwd": tmp_path, "env": env, "capture_output": True, "text": True, "timeout": 200}
    return lambda line: subprocess.run(line, shell=True, **options)


@needs("cc")
def test_the_workflow_passes_the_right_library(shell, tmp_path):
    steps = re.findall(r"run: >\n((?: {10}.*\n)+)", (EXAMPLES / "workflow.yml").read_text())
    build, gate = (" ".join(step.split()) for step in steps)
    # AddressSanitizer cannot start where address space is limited, or under some kernels.
    assert shell(build.replace("address,", "") + " -Wall -Wextra -Werror").returncode == 0
    assert shell(gate).returncode == 0
    suite = ElementTree.parse(tmp_path / "dkproof.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("4", "0", "0")
    assert "round-trip" in (tmp_path / "dkproof.html").read_text()
    assert not (tmp_path / ".hypothesis").exists()


@needs("cc")
def test_the_faulty_library_fails_and_the_replay_shows_it(shell):
    shell("cc -o filter filter.c stuff_faulty.c unstuff.c").check_returncode()
    result = shell("dkproof gate usb --encoder './filter encode' --json")
    runs, match = json.loads(result.stdout)["claims"]
    assert (result.returncode, runs["verdict"], match["verdict"]) == (1, "checked", "refuted")
    example = match["counterexample"]
    assert (example["input"], example["expected"]) == ("111111", "1111110")
    assert shell(example["replay"]).stdout == example["output"] + "\n" == "111111\n"


def test_the_pytest_example_passes(shell):
    assert "4 passed" in shell("pytest -q test_mfm.py").stdout


def test_d_and_k_alone(shell):
    result = shell("dkproof gate 0 1 --view ones --encoder 'python mfm.py encode' --longest 99")
    assert result.returncode == 0
    assert "meets (0,1) on ones" in result.stdout


@needs("iverilog")
@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("", "", "cases pass"),
        ("!last_in && !data_in", "!data_in", "wrong cells"),
        ("cells_in[1] != (", "cells_in[1] && !(", "wrongly accepted"),
    ],
)
def test_the_memories_drive_a_bench_in_icarus(shell, tmp_path, right, wrong, said):
    bench = tmp_path / "mfm_bench.v"
    bench.write_text(bench.read_text().replace(right, wrong))
    result = shell("dkproof vectors mfm --readmemb vectors && iverilog mfm_bench.v && vvp a.out")
    assert said in result.stdout
    assert "WARNING" not in result.stdout
    assert bool(result.returncode) == bool(wrong)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mfm"], "give the program"),
        (["mfm", "--encoder", "./missing"], "cannot start './missing'"),
        (["mfm", "--encoder", ""], "is empty"),
        (["mfm", "--encoder", "cat 'open"], "no closing quotation"),
        (["mfm", "--encoder", "cat | cat"], "without a shell"),
        (["mfm", "--encoder", "python", "mfm.py"], "put each CMD in quotes"),
        (["mfm", "--encoder", "python", "mfm.py", "encode"], "put each CMD in quotes"),
        (["mfm", "--encoder", "cat", "--view", "ones"], "has its own view"),
        (["2,7", "--decoder", "cat"], "needs --encoder"),
    ],
)
def test_a_wrong_call_is_refused(refused, arguments, message):
    assert message in refused("gate", *arguments)
