"""`rtl init`, as a user runs it."""

import json
import tomllib

import pytest
from rtl_designs import DESIGNS, design, prove

from dkproof import InputError
from dkproof.proofs.rtl.discovery.draft import draft


def test_a_found_manifest_has_no_guess_and_is_proved_as_it_is(dkproof, tmp_path):
    (tmp_path / "my décoder.sv").write_text((DESIGNS / "hdlc_destuffer.sv").read_text())
    text = dkproof("rtl", "init", "my décoder.sv", cwd=tmp_path).stdout
    assert "guess" not in text
    assert tomllib.loads(text)["role"] == "decoder"
    (tmp_path / "draft.toml").write_text(text)
    assert prove(tmp_path / "draft.toml").verdict == "proved"


def test_it_writes_the_strong_form():
    found = tomllib.loads(draft([DESIGNS / "hdlc_bytes.sv"]).manifest)
    assert (found["code"], found["clock"], found["initial_values"]) == ("hdlc", "clk", False)
    assert found["drive"] == {"rst_n": "!reset", "s_last": "last"}
    taken = {"data": "s_data", "order": "lsb", "valid": "s_valid", "ready": "s_ready"}
    assert found["in"] == taken | {"repeat": True}
    sent = {"data": "m_data", "valid": "m_valid", "ready": "m_ready"}
    assert found["out"] == sent | {"until": "m_valid && m_ready && m_last"}


def test_it_needs_one_top_module_and_keeps_the_code_that_is_given():
    files = [DESIGNS / "usb_nrzi.sv", DESIGNS / "usb_bytes.sv"]
    with pytest.raises(InputError, match="2 top modules; choose usb_"):
        draft(files)
    assert tomllib.loads(draft(files, "usb_nrzi", "hdlc").manifest)["code"] == "hdlc"


def test_a_file_list_gives_its_defines_to_the_manifest(dkproof, tmp_path):
    source = "module m(input d, output [1:0] q); assign q = {`CLOCK, d}; endmodule"
    (tmp_path / "m.v").write_text(source)
    (tmp_path / "files.f").write_text("+define+CLOCK=1'b1\nm.v\n")
    found = json.loads(dkproof("rtl", "init", "-f", "files.f", "--json", cwd=tmp_path).stdout)
    assert (found["code"], found["notes"]) == ("fm", [])
    assert tomllib.loads(found["manifest"])["defines"] == {"CLOCK": "1'b1"}


def test_a_design_with_no_stream_gets_a_draft_of_guesses(dkproof, tmp_path):
    design(tmp_path, "gcr_table", {"rom[nibble]": "0"})
    done = dkproof("rtl", "init", "gcr_table.v", cwd=tmp_path)
    assert "No built-in code fits" in done.stderr
    assert "# guess" in next(line for line in done.stdout.splitlines() if line.startswith("code"))
    assert tomllib.loads(done.stdout)["in"]["data"] == "nibble"


def test_a_design_without_an_input_is_refused(tmp_path):
    (tmp_path / "m.v").write_text("module m(output q); assign q = 1; endmodule")
    with pytest.raises(InputError, match="m has no input that could carry data"):
        draft([tmp_path / "m.v"])
