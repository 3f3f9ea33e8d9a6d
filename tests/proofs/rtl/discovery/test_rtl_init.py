"""`rtl init`, as a user runs it."""

import json
import tomllib

import pytest
from rtl_designs import DESIGNS, design

from dkproof import InputError, draft_rtl, prove_rtl


def test_a_found_manifest_has_no_guess_and_is_proved_as_it_is(dkproof, tmp_path):
    (tmp_path / "my décoder.sv").write_text((DESIGNS / "hdlc_destuffer.sv").read_text())
    text = dkproof("rtl", "init", "my décoder.sv", cwd=tmp_path).stdout
    assert "guess" not in text
    assert tomllib.loads(text)["role"] == "decoder"
    (tmp_path / "draft.toml").write_text(text)
    assert prove_rtl(tmp_path / "draft.toml", only=["match"]).verdict == "proved"


def test_it_writes_the_keys_for_a_review_that_hold(tmp_path):
    source = """module m(input c, r, d, output reg [1:0] q);
      reg [1:0] held;
      always @(posedge c) {q, held} <= r ? 0 : {held, 1'b1, d};
    endmodule"""
    (tmp_path / "m.v").write_text(source)
    found = tomllib.loads(draft_rtl(tmp_path / "m.v").manifest)
    assert (found["latency"], found["gapless"], found["resets"]) == (2, True, "any")


def test_a_time_out_exits_with_3(dkproof):
    done = dkproof("rtl", "init", DESIGNS / "usb_nrzi.sv", "--timeout", "0.001")
    assert (done.returncode, done.stdout) == (3, "")
    assert "No manifest was found in 0.001 s" in done.stderr


def test_it_needs_one_top_module():
    files = [DESIGNS / "usb_nrzi.sv", DESIGNS / "usb_bytes.sv"]
    with pytest.raises(InputError, match="2 top modules; choose usb_"):
        draft_rtl(*files)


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
        draft_rtl(tmp_path / "m.v")
