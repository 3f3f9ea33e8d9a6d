"""Small designs that a reader can get wrong. Each manifest begins with its right answer."""

import re
import shutil
from pathlib import Path

import pytest

from dkproof import InputError, prove_rtl
from dkproof.proofs.rtl.frontend.child import read
from dkproof.proofs.rtl.model.manifest.reader import read_manifest

CASES = sorted(Path(__file__).with_name("cases").glob("*.toml"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_a_case_has_its_answer(case, tmp_path):
    header = dict(re.findall(r"^# (\w+): (.*)", case.read_text(), re.MULTILINE))
    sources = read_manifest(case).sources
    if sources.language == "vhdl" and not shutil.which("ghdl"):
        pytest.skip("GHDL is not installed")
    try:
        if "caveat" in header:
            differs = bool(read(sources, tmp_path).simulation_differs)
            assert differs == (header["caveat"] == "simulation-differs")
        if header.get("caveat") != "simulation-differs":
            verdict = prove_rtl(case, timeout=200, traces=tmp_path).verdict
            assert verdict in header["expect"].split(" or ")
    except InputError as error:
        assert "refused" in header["expect"]
        assert re.search(rf"{sources.files[0].name}:\d", str(error))
