import json

import pytest

MFM = ("construct", "1", "3", "--rate", "1/2")


def test_the_printed_file_is_proved_again_by_itself(dkproof, tmp_path):
    result = dkproof(*MFM)
    assert result.stdout.startswith("# Written by dkproof construct.\n# rate         1/2, 90.66%")
    (tmp_path / "code.toml").write_text(result.stdout)
    report = json.loads(dkproof("prove", tmp_path / "code.toml", "--json").stdout)
    assert (report["verdict"], report["rate"]) == ("proved", 0.5)
    document = json.loads(dkproof(*MFM, "--json").stdout)
    assert document["code_file"] == result.stdout
    assert (document["states"], document["look_ahead"], document["error_spread"]) == (2, 0, 1)


def test_output_replaces_only_its_own_files(dkproof, tmp_path):
    ours, theirs = tmp_path / "ours.toml", tmp_path / "theirs.toml"
    theirs.write_text("d = 1\n")
    assert [dkproof(*MFM, "--output", path).returncode for path in (ours, ours, theirs)] == [
        0,
        0,
        2,
    ]
    assert theirs.read_text() == "d = 1\n"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (("--rate", "2/3"), 2, "0.551463"),
        (("--output", "code.toml"), 2, "--output needs --rate"),
        (("--rate", "1/2", "--output", "code.v"), 2, "must end in .toml"),
        (("--rate", "1/2", "--timeout", "0.000001"), 3, "no code is given"),
    ],
)
def test_no_code_is_printed_on_a_failure(dkproof, arguments, status, cause):
    result = dkproof("construct", "1", "3", *arguments)
    assert (result.returncode, result.stdout) == (status, "")
    assert cause in result.stderr
