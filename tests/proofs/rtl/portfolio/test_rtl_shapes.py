"""A right design of each interface shape is proved."""

import pytest
from rtl_designs import DESIGNS, design, mfm, prove, refuted, verdicts

ENCODER = {"runs", "match", "progress"}
CLAIMS = {
    "hdlc_bytes": ENCODER | {"ending"},
    "can_enable": ENCODER,
    "mfm_pulses": ENCODER,
    "rll27_fixed": ENCODER,
    "gcr_table": ENCODER,
    "usb_nrzi": ENCODER | {"ending"},
    "usb_parallel": ENCODER,
    "sliding_words": ENCODER,
    "usb_bytes": ENCODER,
    "usb_double_buffer": ENCODER,
    "hdlc_destuffer": {"match", "progress", "ending", "rejects"},
    "mfm_reader": {"match", "progress"},
    "usb_byte_reader": {"match", "progress"},
}
# At full size these take several seconds each.
NARROWER = {
    "usb_bytes": {'clock = "clk"': 'clock = "clk"\nparameters = { WIDTH = 4 }'},
    "sliding_words": {"8,17,9": "2,7,3", "D = 8, K = 17, J = 9": "D = 2, K = 7, J = 3"},
}


def test_every_design_is_listed():
    assert {path.stem for path in DESIGNS.glob("*.toml")} == CLAIMS.keys()


@pytest.mark.parametrize("name", CLAIMS)
def test_a_right_design_is_proved(name, tmp_path):
    report = prove(design(tmp_path, name, manifest=NARROWER.get(name)))
    assert verdicts(report) == dict.fromkeys(CLAIMS[name], "proved")
    assert not (tmp_path / "traces").exists()


@pytest.mark.parametrize(
    ("constraint", "runs"),
    [("d = 1\nk = 3", "proved"), ('d = 1\nk = "inf"', "proved"), ("d = 2\nk = 3", "refuted"),
     ("d = 1\nk = 2", "refuted"), ('d = 0\nk = 1\nview = "ones"', "proved"),
     ('d = 0\nk = 2\nview = "levels"', "proved"), ('d = 0\nk = 1\nview = "levels"', "refuted")],
)  # fmt: skip
def test_d_and_k_alone_give_runs_and_progress(constraint, runs, tmp_path):
    report = prove(mfm(tmp_path, manifest={'code = "mfm"': constraint}))
    assert verdicts(report) == {"runs": runs, "progress": "proved"}


def test_a_design_that_matches_a_bad_code_breaks_its_runs(tmp_path):
    (tmp_path / "codes").mkdir()
    rows = '[states.a]\n"0" = ["10", "a"]\n"1" = ["01", "b"]\n'
    rows += '[states.b]\n"0" = ["00", "a"]\n"1" = ["01", "b"]\n'
    (tmp_path / "codes" / "tight.toml").write_text(f'd = 1\nk = 2\nstart = "a"\n{rows}')
    report = prove(mfm(tmp_path, manifest={'"mfm"': '"codes/tight.toml"'}))
    assert verdicts(report) == {"runs": "refuted", "match": "proved", "progress": "proved"}


@pytest.mark.parametrize(("init", "verdict"), [("any", "refuted"), ("zero", "proved")])
def test_a_flip_flop_with_no_reset_starts_as_the_manifest_says(init, verdict, tmp_path):
    body = "reg stray; always @(posedge clk) stray <= stray; assign flip = stray;"
    manifest = mfm(tmp_path, body, manifest={"clock =": f'init = "{init}"\nclock ='})
    assert prove(manifest).verdict == verdict


@pytest.mark.parametrize(("patience", "faults"), [(2, set()), (1, {"progress"})])
def test_patience_is_the_longest_wait(patience, faults, tmp_path):
    manifest = mfm(tmp_path, manifest={"clock =": f"patience = {patience}\nclock ="})
    assert refuted(prove(manifest)) == faults


def test_a_frame_needs_no_until(tmp_path):
    changes = {"repeat = true": "", 'until = "m_valid && m_ready && m_last"': ""}
    report = prove(design(tmp_path, "hdlc_bytes", manifest=changes))
    assert verdicts(report) == dict.fromkeys(CLAIMS["hdlc_bytes"], "proved")


def test_a_design_that_reads_its_input_in_a_gap_is_caught_if_gaps_hold_noise(tmp_path):
    early = {"else if (valid && ready) {pair": "else if (ready) {pair", "2'd2}": "valid, 1'b0}"}
    noisy = {'data = "d"': 'data = "bit", width = 1', "rst =": 'd = "valid ? bit : any", rst ='}
    assert prove(mfm(tmp_path, manifest=noisy)).verdict == "proved"
    assert "match" in refuted(prove(mfm(tmp_path, source=early, manifest=noisy)))


def test_defines_includes_and_internal_signals(tmp_path):
    (tmp_path / "my headers").mkdir()
    (tmp_path / "my headers" / "flip.vh").write_text("assign flip = `FLIP;")
    body = '`include "flip.vh"\n'
    for flip, verdict in ("1'b0", "proved"), ("1'b1", "refuted"):
        keys = f'include = ["my headers"]\ndefines = {{ FLIP = "{flip}" }}\nclock ='
        changes = {"clock =": keys, "sending &&": "left != 0 &&"}
        assert prove(mfm(tmp_path, body, manifest=changes)).verdict == verdict


def test_stale_data_is_forgotten_without_hiding_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr("dkproof.proofs.rtl.engines.explorer._MANY_STATES", 0)
    assert prove(design(tmp_path, "usb_double_buffer")).verdict == "proved"
    reuse = {"ones <= shifter[0] ?": "ones <= shifter[0] && (full || holding != 'h81) ?"}
    assert "match" in refuted(prove(design(tmp_path, "usb_double_buffer", reuse)))
