"""A report on a design says what it was made from, in each of its forms."""

import hashlib
import json
import tomllib
from importlib.metadata import version
from xml.etree import ElementTree

from rtl_designs import mfm

import dkproof
from dkproof.reports.junit import junit_xml
from dkproof.spec.code_file import CLASSIC_CODES

WITH_A_HEADER = {
    "module top (": '`include "mode.vh"\nmodule top #(parameter CHECK = 1, DEPTH = 7) (',
}
OWN_CODE = {'code = "mfm"': 'code = "own.toml:start=after0"\nparameters = { CHECK = 0 }'}


def own_design(folder):
    (folder / "mode.vh").write_text("`define FLIP 0\n")
    (folder / "own.toml").write_text(CLASSIC_CODES["mfm"].read_text())
    return mfm(folder, "assign flip = `FLIP;", WITH_A_HEADER, OWN_CODE)


def hashes(folder):
    files = [folder / name for name in ("top.sv", "own.toml", "mode.vh")]
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_a_proof_and_its_recheck_name_every_file_and_parameter(tmp_path):
    manifest, certificate = own_design(tmp_path), tmp_path / "top.cert"
    proof = dkproof.prove_rtl(manifest, certificate=certificate)
    for report in proof, dkproof.recheck_rtl(manifest, certificate):
        fields = json.loads(json.dumps(report.to_json()))
        assert fields["version"] == report.version == version("dkproof")
        assert tomllib.loads(fields["manifest"]) == tomllib.loads(manifest.read_text())
        assert fields["parameters"] == {"CHECK": 0, "DEPTH": 7}
        assert {file["path"]: file["sha256"] for file in fields["sources"]} == hashes(tmp_path)
    suite = ElementTree.fromstring(junit_xml(proof))
    properties = {entry.get("name"): entry.get("value") for entry in suite.iter("property")}
    assert properties["manifest"] == proof.manifest
    assert properties["parameter.CHECK"] == "0"
    assert {*hashes(tmp_path).values()} <= {*properties.values()}


def test_an_edit_during_the_proof_does_not_change_the_hash(tmp_path):
    manifest = own_design(tmp_path)
    before = hashes(tmp_path)

    def edit(claim, verdict):
        if verdict is not None:
            (tmp_path / "mode.vh").write_text("`define FLIP 1\n")

    report = dkproof.prove_rtl(manifest, only=["match"], progress=edit)
    assert report.verdict == "proved"
    assert {file["path"]: file["sha256"] for file in report.sources} == before != hashes(tmp_path)


def test_a_run_that_times_out_at_once_has_a_provenance(tmp_path):
    manifest = mfm(tmp_path)
    for first in manifest, tmp_path / "top.sv":
        report = dkproof.prove_rtl(first, timeout=0.001)
        assert report.verdict == "unknown"
        assert [file["path"] for file in report.sources] == [str(tmp_path / "top.sv")]
