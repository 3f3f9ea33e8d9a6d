"""What a refuted claim shows beside its bits: the cycles, the wrong words, and further faults."""

import shutil
import subprocess
from itertools import pairwise

import pytest
from rtl_designs import DESIGNS, design, edited, mfm, replay

import dkproof
from dkproof.reports.wording import explanation

CASES = DESIGNS.parent / "model" / "cases"


def claim_of(manifest, name="match", **options):
    return dkproof.prove_rtl(manifest, only=[name], **options)[name]


def rows_of(claim):
    return claim.counterexample.details["timeline"]["rows"]


def test_the_idle_cycle_that_moves_the_disparity_is_in_the_table():
    claim = claim_of(CASES / "line-codes" / "8b10b-moves-in-gap.toml")
    rows = rows_of(claim)
    assert [row["cycle"] for row in rows] == list(range(len(rows)))
    assert any(row["ports"]["en"] == "0" and "taken" not in row for row in rows[:-1])
    for row in rows:
        if "taken" in row and row["ports"].get("k_in", "0") == "0":
            byte = int(row["ports"]["din"], 16)
            assert row["taken"] == f"D{byte % 32}.{byte // 32}"
    assert rows[-1]["fault"]
    assert rows[-1]["expected"] != rows[-1]["sent"]
    assert next(row["state"] for row in rows if "state" in row) == "minus"
    assert claim.counterexample.details["needs"].startswith("a gap or a stall")
    assert claim.details["wrong_words"] == []
    assert explanation(claim).count("<- fault") == 1


def test_every_wrong_word_of_an_encoder_is_listed():
    words = claim_of(CASES / "line-codes" / "8b10b-no-a7.toml").to_json()["wrong_words"]
    assert [
        {key: word[key] for key in ("state", "input", "expected", "output")} for word in words
    ] == [{"state": "minus", "input": "11110100", "expected": "0010110111", "output": "0010111110"}]
    assert words[0]["name"] == "D20.7"


def test_a_word_that_leaves_the_wrong_state_is_listed_with_the_word_after_it():
    claim = claim_of(CASES / "line-codes" / "8b10b-stale-after-control.toml")
    words = claim.details["wrong_words"]
    flipping = {"K28.1", "K28.2", "K28.3", "K28.5", "K28.6"}
    assert {(word["state"], word["name"]) for word in words} == {
        (state, name) for state in ("minus", "plus") for name in flipping
    }
    assert {word["fault"] for word in words} == {"next state"}
    assert all(word["output"][:10] == word["expected"][:10] for word in words)


def test_both_wrong_words_of_a_decoder_are_listed(tmp_path):
    dkproof.emit_rtl("4b5b", tmp_path)
    source = tmp_path / "decoder.v"
    slips = {"1'd1, 5'b00011}": "1'd1, 5'b00111}", "1'd1, 5'b10001}": "1'd1, 5'b10010}"}
    source.write_text(edited(source.read_text(), slips))
    words = claim_of(tmp_path / "decoder.toml").details["wrong_words"]
    assert [(word["input"], word["expected"], word["output"]) for word in words] == [
        ("10101", "0011", "0111"),
        ("11000", "<J>", "<K>"),
    ]


def test_a_stuffer_has_no_list_of_words(tmp_path):
    manifest = design(tmp_path, "usb_bytes", {"ones == 6": "ones == 5"})
    assert "wrong_words" not in claim_of(manifest).details


def test_one_fault_does_not_hide_another_that_needs_a_stall(tmp_path):
    body = """
      reg stalled;
      reg [3:0] ones;
      always @(posedge clk) begin
        stalled <= !rst && sending && !accept && previous;
        ones <= rst ? 0 : valid && ready ? (d ? ones + (ones != 3) : 0) : ones;
      end
      assign flip = stalled || ones == 3;
    """
    claim = claim_of(mfm(tmp_path, body), traces=tmp_path)
    (other,) = (fault["counterexample"] for fault in claim.details["other_faults"])
    needs = {example.get("needs", "")[:5] for example in (claim.counterexample.to_json(), other)}
    assert needs == {"", "a gap"}
    assert "it also fails in another way" in explanation(claim)
    assert other["testbench"].endswith("match_2_tb.v")
    if shutil.which("iverilog"):
        shown = subprocess.run(other["replay"], shell=True, capture_output=True, text=True)
        assert "FAIL" in shown.stdout


@pytest.mark.parametrize(
    ("case", "needs"),
    [("second-frame-wrong", "an earlier frame"), ("initial-value-hides-reset", "a value at power")],
)
def test_one_fault_is_reported_once_with_what_it_needs(case, needs):
    claim = claim_of(CASES / "traffic" / f"{case}.toml")
    assert claim.counterexample.details["needs"].startswith(needs)
    assert "other_faults" not in claim.details


def test_the_cycles_of_a_slow_design_are_merged(tmp_path):
    manifest = design(tmp_path, "mfm_pulses", manifest={'"!write_n"': '"write_n"'})
    rows = rows_of(claim_of(manifest))
    assert max(row["cycles"] for row in rows) > 1
    assert all(a["cycle"] + a["cycles"] == b["cycle"] for a, b in pairwise(rows))


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
def test_a_round_trip_replays_until_either_design_is_mended(tmp_path):
    for name in "mtr.v", "mtr-pair.toml", "mtr-decoder.toml":
        shutil.copy(CASES / "line-codes" / name, tmp_path)
    source = tmp_path / "mtr.v"
    sound = source.read_text()
    source.write_text(edited(sound, {"10001: nibble <= 3": "10001: nibble <= 2"}))
    pair = tmp_path / "mtr-pair.toml", tmp_path / "mtr-decoder.toml"
    claim = dkproof.prove_rtl(*pair, only=["round-trip"], traces=tmp_path)["round-trip"]
    assert "the encoder:" in explanation(claim)
    assert any(row["ports"]["word"] == "11" for row in rows_of(claim))
    shown = replay(claim, tmp_path)
    assert (shown.returncode, shown.stdout.count("FAIL")) == (1, 2)
    source.write_text(sound)
    assert replay(claim, tmp_path).returncode == 0


def test_a_fault_that_needs_a_later_reset_says_so(tmp_path):
    kept = {
        "if (rst) {left, previous} <= 0;": "if (rst) left <= 0;",
        "reg previous;": "reg previous = 0;",
    }
    claim = claim_of(mfm(tmp_path, source=kept, manifest={"clock =": 'resets = "any"\nclock ='}))
    assert claim.counterexample.details["needs"].startswith("a later reset")
    assert [row["ports"]["rst"] for row in rows_of(claim)][-1] == "0"
