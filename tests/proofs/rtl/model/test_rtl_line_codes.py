"""Control symbols, balance, marks and frames."""

from pathlib import Path

import pytest
import second_opinion
from expectations import case, check_case, faults, names, prove_case
from rtl_designs import edited, replay, verdicts
from verilog_simulation import needs_icarus

from dkproof import InputError, load_code, prove_rtl
from dkproof.spec.code_file import CLASSIC_CODES

# These take several seconds each, and benchmarks/bench_rtl_line_codes.py proves them.
SLOW = ("8b10b-no-table", "tmds-no-table", "tmds-encoder")
WITH_WORD = {'error = "error"': 'error = "error"\nerror_with_word = true'}


@pytest.fixture(scope="module", params=[name for name in names("line-codes") if name not in SLOW])
def decided(request, tmp_path_factory):
    manifest = case(tmp_path_factory.mktemp("case"), request.param)
    return manifest.parent, check_case(manifest)


def test_each_case_gets_its_verdict(decided):
    assert decided[1].verdict in ("proved", "refuted")


@needs_icarus
def test_each_fault_shows_in_icarus_or_in_two_waveforms(decided):
    folder, report = decided
    assert bool(faults(report)) == (report.verdict == "refuted")
    for claim in faults(report):
        if claim.id in ("decodable", "round-trip"):
            assert len(list(folder.glob(f"traces/{claim.id}*.vcd"))) == 2
        else:
            assert "FAIL at cycle" in replay(claim, folder).stdout, claim.id


def test_a_counterexample_names_its_symbols(tmp_path):
    example = prove_case(case(tmp_path, "mfm-stale-after-mark"), ["match"])["match"].counterexample
    assert "<A1>" in example.input
    assert example.expected == load_code("mfm-ibm").encode(example.input)


@needs_icarus
def test_a_decoder_that_takes_a_symbol_for_data(tmp_path):
    blind = {"dec8b10b.v": {"<= {k, y, x}": "<= {k && x != 27, y, x}"}}
    claim = prove_case(case(tmp_path, "8b10b-decoder", {}, blind), ["match"])["match"]
    assert claim.note.splitlines()[0].endswith("but the code gives <K27.7>")
    assert "FAIL" in replay(claim, tmp_path).stdout


@pytest.mark.parametrize("name", ["idle_sender", "idle_receiver"])
def test_a_design_with_no_port_for_symbols_has_no_caveat_about_them(name):
    designs = Path(second_opinion.__file__).with_name("designs")
    assert prove_rtl(designs / f"{name}.toml", strict=True)


def test_symbols_that_are_never_sent_are_a_caveat(tmp_path):
    report = prove_case(case(tmp_path, "8b10b-wrong-control-row", {'"control"': '"0"'}))
    assert report.verdict == "proved"
    assert {"no-control", "tied-input"} <= {caveat.id for caveat in report.caveats}
    assert "C2" in prove_case(case(tmp_path, "mfm-writer")).caveats[-1].text
    both = case(tmp_path, "mfm-writer", {'symbols = ["A1"]': 'fill = ["C2"]'})
    assert "It sends C2 by itself" in prove_case(both, ["runs"]).caveats[-1].text


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({'start = "plus"': 'start = "any"'}, "proved"),
        ({'start = "plus"': 'start = "minus"'}, "refuted"),
        ({'["K28.5"]': '["K28.1"]'}, "refuted"),
        ({'fill = ["K28.5"]': ""}, "refuted"),
    ],
)
def test_the_start_and_the_fill_are_those_that_are_named(changes, verdict, tmp_path):
    assert prove_case(case(tmp_path, "8b10b-fill", changes), ["match"]).verdict == verdict


@needs_icarus
@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"!valid, valid ? data": "1'b1, 1'b0 ? data"}, "progress"),
        ({"!valid, valid ? data": "!valid || data == 7, valid && data != 7 ? data"}, "match"),
    ],
)
def test_fill_cannot_stand_in_for_data(change, claim, tmp_path):
    patient = {"clock =": "patience = 20\nclock ="}
    report = prove_case(case(tmp_path, "8b10b-fill", patient, {"link8b10b.v": change}), [claim])
    assert "FAIL" in replay(report[claim], tmp_path).stdout


@pytest.mark.parametrize(
    ("frame", "claim", "verdict"),
    [
        ("<FLAG>* DATA <flag>+", "ending", "proved"),
        ("<FLAG> DATA <FLAG>", "match", "refuted"),
        ("<FLAG> <FLAG>+ DATA <FLAG>", "match", "refuted"),
        ("<FLAG>+ DATA <FLAG> <FLAG>", "ending", "refuted"),
    ],
)
def test_a_frame_is_held_to_its_parts(frame, claim, verdict, tmp_path):
    manifest = case(tmp_path, "hdlc-framer", {"<FLAG>+ DATA <FLAG>": frame})
    assert prove_case(manifest, [claim]).verdict == verdict


def test_a_frame_that_is_closed_in_a_gap_is_refuted_at_its_flag(tmp_path):
    underrun = {"empty && state != BYTE": "empty", "CLOSE : OPEN": "CLOSE : state == BYTE"}
    report = prove_case(case(tmp_path, "hdlc-framer", {}, {"hdlc_framer.v": underrun}), ["match"])
    assert ", but the code gives " in report["match"].note


SYNC_STRIPPER = """
module top (input clk, rst, en, input [1:0] cells, output valid, q, error);
  reg [1:0] seen;
  assign {valid, q} = {en && seen == 3, cells[0]};
  assign error = en && (!cells[1] || seen != 3 && cells[0] != (seen == 2));
  always @(posedge clk) seen <= rst ? 0 : seen + (en && seen != 3);
endmodule"""


@pytest.mark.parametrize(("frame", "verdict"), [("001 DATA", "proved"), ("011 DATA", "refuted")])
def test_a_decoder_takes_the_frame_off(frame, verdict, tmp_path):
    (tmp_path / "top.v").write_text(SYNC_STRIPPER)
    (tmp_path / "top.toml").write_text(f"""
        sources = ["top.v"]
        top = "top"
        code = "fm"
        role = "decoder"
        frame = "{frame}"
        clock = "clk"
        drive.rst = "reset"
        in = {{ data = "cells", valid = "en" }}
        out = {{ data = "q", valid = "valid", error = "error" }}""")
    assert prove_rtl(tmp_path / "top.toml").verdict == verdict


@needs_icarus
def test_an_error_flag_can_be_tied_to_its_word(tmp_path):
    assert prove_case(case(tmp_path, "decoder-sound", WITH_WORD), ["rejects"]).verdict == "refuted"
    prompt = {"take && !illegal && !dropping": "take && !dropping"}
    manifest = case(tmp_path, "decoder-sound", WITH_WORD, {"decoder.v": prompt})
    assert prove_case(manifest, ["rejects"]).verdict == "proved"
    late = {
        "error   <= !rst && take && (illegal || noticed);": "error <= !rst && dropping && !done;"
    }
    endless = {'s_last = "last"': 's_last = "0"', "repeat = true": "", 'until = "done"': ""}
    files = {"decoder.v": prompt | late}
    assert prove_case(case(tmp_path, "decoder-sound", endless, files), ["rejects"])
    claim = prove_case(case(tmp_path, "decoder-sound", endless | WITH_WORD, files))["rejects"]
    assert claim.note == "out.error is low with the illegal word"
    assert "up to the first illegal word" in claim.scope
    assert "FAIL" in replay(claim, tmp_path).stdout


TWO_LANES = """
module lanes #(parameter FAULT = 0)
  (input clk, rst, input [1:0] k, input [15:0] d, output [19:0] q);
  reg plus;
  wire between, after;
  word8b10b first (d[15:8], k[1], plus, q[19:10], between);
  word8b10b second (d[7:0], k[0], FAULT && &k ? plus : between, q[9:0], after);
  always @(posedge clk) plus <= !rst && after;
endmodule"""


LOW_LANE_FIRST = {
    "d[15:8], k[1], plus": "d[7:0], k[0], plus",
    "d[7:0], k[0], F": "d[15:8], k[1], F",
}


@needs_icarus
@pytest.mark.parametrize(("order", "changes"), [("msb", {}), ("lsb", LOW_LANE_FIRST)])
def test_each_lane_has_its_own_control_flag(order, changes, tmp_path):
    manifest = case(tmp_path, "8b10b-encoder")
    (tmp_path / "lanes.v").write_text(edited(TWO_LANES, changes))
    for fault in 0, 1:
        manifest.write_text(f"""
            sources = ["lanes.v", "word8b10b.v"]
            top = "lanes"
            parameters.FAULT = {fault}
            code = "8b10b"
            clock = "clk"
            drive = {{ rst = "reset", k = "control" }}
            in = {{ data = "d", lanes = 2, lane_order = "{order}" }}
            out.data = "q"
        """)
        claim = prove_case(manifest, ["match"])["match"]
        assert claim.verdict == ("proved", "refuted")[fault]
    assert "FAIL" in replay(claim, tmp_path).stdout
    assert "hint" not in claim.details
    manifest.write_text(edited(manifest.read_text(), {"lanes = 2": "lanes = 1"}))
    assert "Try in.lanes = 2" in prove_case(manifest, ["match"])["match"].note


@needs_icarus
def test_a_design_that_follows_its_code_can_still_forge_a_mark(tmp_path):
    manifest = case(tmp_path, "mfm-writer", {'"mfm-ibm"': '"marked.toml"'})
    table = CLASSIC_CODES["mfm-ibm"].read_text()
    (tmp_path / "marked.toml").write_text(f'{table}\n[marks]\n"0100010010001001" = ["A1"]\n')
    report = prove_case(manifest)
    assert verdicts(report)["match"] == "proved"
    assert "not inside <A1>" in report["marks"].note
    assert "FAIL" in replay(report["marks"], tmp_path).stdout


@pytest.mark.parametrize(("pattern", "verdict"), [("111", "proved"), ("0110", "refuted")])
def test_a_forbidden_pattern(pattern, verdict, tmp_path):
    manifest = case(tmp_path, "mtr-pair", {'["111"]': f'["{pattern}"]'})
    assert prove_rtl(manifest, only=["runs"]).verdict == verdict


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("mfm-writer", {'["A1"]': '["A2"]'}, "symbols has the unknown symbol '<A2>'"),
        ("8b10b-fill", {'["K28.5"]': '["K99"]'}, "fill has the unknown symbol '<K99>'"),
        ("8b10b-fill", {'"plus"': '"pluss"'}, "start: .* no state 'pluss'; did you mean plus"),
        ("8b10b-fill", {"start =": 'frame = "1 <K28.1> DATA"\nstart ='}, "inside a data word"),
        ("usb-sender", {"00000001 DATA": "00000001"}, "must have DATA once"),
        ("usb-sender", {"00000001 DATA": "0x80 DATA"}, "frame has '0x80'"),
        ("usb-sender", {"00000001 DATA": "0+ DATA"}, "could begin in two places"),
        ("mtr-pair", {'["111"]': '["1x1"]'}, "only 0 and 1"),
        ("mtr-pair", {"d = 0": 'd = 0\nfill = ["K"]'}, "fill needs a code"),
        ("tmds-encoder", {'"tmds"': '"8b10b"', "width = 8": "width = 4"}, "too few for K28.0"),
    ],
)
def test_a_wrong_key_is_named(name, changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        prove_case(case(tmp_path, name, changes))


def test_an_error_that_is_tied_to_its_word_needs_that_word(tmp_path):
    keys = {'s_last = "last"': 's_last = "0"', "repeat = true": "", 'until = "done"': ""}
    claim = prove_case(case(tmp_path, "decoder-sound", keys | WITH_WORD), ["rejects"])["rejects"]
    assert "out.error stays low" in claim.note


@pytest.mark.parametrize(
    ("words", "swing", "shown"),
    [("d ? 2'b11 : 2'b01", 3, ("1", 2)), ("d ? 2'b10 : 2'b01", 1, (None, None))],
    ids=["drifts", "only-too-wide"],
)
def test_a_refuted_balance_shows_the_loop_that_drifts(words, swing, shown, tmp_path):
    (tmp_path / "m.v").write_text(
        f"module m(input d, output [1:0] q); assign q = {words}; endmodule"
    )
    keys = f'sources = ["m.v"]\ntop = "m"\nview = "levels"\nswing = {swing}\n'
    (tmp_path / "m.toml").write_text(keys + 'in.data = "d"\nout.data = "q"\n')
    details = prove_rtl(tmp_path / "m.toml")["balance"].counterexample.details
    assert (details.get("loop"), details.get("drift")) == shown
