"""`dkproof rtl emit` as a user runs it, and the proofs of what it writes."""

import json
import shlex
from importlib.util import find_spec

import pytest
from verilog_codes import PROMISED, mfm_document, write_code_file

from dkproof import load_code
from dkproof.impl.verilog.emit import emit_rtl
from dkproof.proofs.rtl.proving import prove_rtl

needs_yosys = pytest.mark.skipif(not find_spec("pyosys"), reason="pyosys is not installed")

CLAIMS = {
    "encoder": {"runs", "match", "progress", "ending", "handshake"},
    "decoder": {"match", "progress", "ending", "rejects", "handshake"},
}


def claims_that_are(verdict, manifest):
    return {claim.id for claim in prove_rtl(manifest).claims if claim.verdict == verdict}


def test_json_names_the_code_and_the_files(dkproof, tmp_path):
    result = dkproof("rtl", "emit", "sliding:2,5", "out", "--json", cwd=tmp_path)
    files = ["out/encoder.v", "out/encoder.toml", "out/decoder.v", "out/decoder.toml"]
    assert json.loads(result.stdout) == {"code": "sliding:2,5,3", "files": files}
    assert all((tmp_path / file).is_file() for file in files)


def test_bad_input_is_refused(refused, tmp_path):
    assert "did you mean mfm" in refused("rtl", "emit", "mmf", tmp_path / "out")
    assert "limit of 2048" in refused("rtl", "emit", "stuffing:0,2049", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_yosys
@pytest.mark.parametrize("folder", ["my $out", "-out"])
def test_the_printed_command_proves_a_code_files_design(folder, dkproof, tmp_path):
    write_code_file(tmp_path / "my codes" / "mine.toml", mfm_document())
    printed = dkproof("rtl", "emit", "--", "my codes/mine.toml", folder, cwd=tmp_path).stdout
    result = dkproof(*shlex.split(printed.splitlines()[-1])[1:], cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr


@needs_yosys
@pytest.mark.parametrize("role", CLAIMS)
@pytest.mark.parametrize(
    "name", [*PROMISED, "stuffing:2,inf", "stuffing:2,7,after", "4b5b", "8b10b", "gcr-apple62"]
)
def test_the_designs_are_proved(name, role, tmp_path):
    emit_rtl(name, tmp_path)
    report, code = prove_rtl(tmp_path / f"{role}.toml"), load_code(name)
    of_the_line = {rule.claim for rule in code.rules if role == "encoder"}
    expected = dict.fromkeys(CLAIMS[role] | of_the_line, "proved")
    assert {claim.id: claim.verdict for claim in report.claims} == expected
    assert not report.caveats


@needs_yosys
@pytest.mark.parametrize(
    ("role", "right", "wrong", "claim"),
    [
        ("encoder", "state <= 1'd0;", "if (rst) state <= 1'd0;", "match"),
        ("encoder", "phase == LEAVING && !out_valid", "phase != READING", "ending"),
        ("encoder", "count == 2'd1 && out_ready", "count == 2'd1", "match"),
        ("decoder", "end_illegal = 1'b1", "end_illegal = 1'b0", "rejects"),
        ("encoder", "out_data = queue[1]", "out_data = queue[1] && out_ready", "handshake"),
    ],
)
def test_the_manifests_leave_no_port_unwatched(role, right, wrong, claim, tmp_path):
    emit_rtl("mfm", tmp_path)
    source = tmp_path / f"{role}.v"
    source.write_text(source.read_text().replace(right, wrong))
    assert claim in claims_that_are("refuted", tmp_path / f"{role}.toml")
