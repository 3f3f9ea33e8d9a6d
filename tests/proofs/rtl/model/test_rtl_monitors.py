"""Faults that a monitor can miss by trusting the design, and sound designs that look like them."""

import pytest
from expectations import case, check_case, faults, prove_case
from rtl_designs import replay
from verilog_simulation import needs_icarus

# The case, the claim that its fault refutes, and words of the explanation.
FAULTS = [
    ("done-during-stall", "ending", "pulses"),
    ("early-done-hides-run", "runs", "k = 3"),
    ("early-done-hides-run", "progress", "before the frame's last word"),
    ("error-lost-in-stall", "rejects", "stays low"),
    ("hangs-on-sparse-enable", "progress", "keeps stalling"),
    ("no-table-tail-stuck", "progress", "with no more input"),
    ("word-before-error-blanked", "match", "before an illegal one"),
]


@needs_icarus
@pytest.mark.parametrize(("name", "claim", "words"), FAULTS)
def test_each_fault_shows_in_icarus_and_goes_when_it_is_mended(name, claim, words, tmp_path):
    (refuted,) = faults(prove_case(case(tmp_path, name), [claim]))
    assert words in refuted.note
    assert "FAIL at cycle" in replay(refuted, tmp_path).stdout
    bench = tmp_path / "traces" / f"{claim}_tb.v"
    bench.write_text(bench.read_text().replace(".FAULT(1)", ".FAULT(0)"))
    assert replay(refuted, tmp_path).stdout.startswith("PASS")
    assert prove_case(case(tmp_path, f"{name}-sound"), [claim]).verdict == "proved"


@pytest.mark.parametrize(
    "name", ["pair-back-to-back", "pair-back-to-back-sound", "last-held-in-gap"]
)
def test_each_other_case_gets_its_verdict(name, tmp_path):
    check_case(case(tmp_path, name))


def test_a_pulse_in_the_first_cycle_ends_no_frame(tmp_path):
    first = {
        "  assign done    =": "reg soon; always @(posedge clk) soon <= rst; assign done = soon ||"
    }
    manifest = case(tmp_path, "done-during-stall-sound", {}, {"fm_pass.v": first})
    assert prove_case(manifest, ["ending"]).verdict == "refuted"


def test_noise_on_last_in_a_gap_removes_the_caveat_and_shows_the_fault(tmp_path):
    report = prove_case(case(tmp_path, "last-held-in-gap", {'"last"': '"en ? last : any"'}))
    assert (report.verdict, report.caveats) == ("refuted", ())


@pytest.mark.parametrize("flag", ["", 'error = "error"'])
def test_a_legal_word_is_judged_with_no_flag_tied_to_it(flag, tmp_path):
    keys = {'error = "error"\nerror_with_word = true': flag}
    assert not prove_case(case(tmp_path, "word-before-error-blanked", keys), ["match"])
    assert prove_case(case(tmp_path, "word-before-error-blanked-sound", keys), ["match"])


def test_two_stalls_with_different_delays_are_no_hang(tmp_path):
    late = {
        "input ce,": "input early, now,",
        "  reg [1:0] cells": "reg late; always @(posedge clk) late <= early;\n"
        "wire ce = late && now;\nreg [1:0] cells",
    }
    keys = {'ce = "any"': 'early = "any"\nnow = "any"'}
    manifest = case(tmp_path, "hangs-on-sparse-enable-sound", keys, {"fm_writer.v": late})
    assert prove_case(manifest, ["progress"]).verdict == "proved"


def test_a_private_code_that_looks_ahead_may_keep_its_last_word(tmp_path):
    ahead = {
        "output reg [3:0] m_data": "output [3:0] m_data",
        "  reg  full;": "reg full; reg [1:0] held; assign m_data = {2'b11, held ^ s_data};",
        "m_data <= 16'h95D6 >> 4 * s_data": "held <= s_data",
    }
    report = prove_case(
        case(tmp_path, "no-table-tail-stuck", {}, {"own_stage.v": ahead}), ["progress"]
    )
    assert report.verdict == "proved"
    assert "no-drain" in {caveat.id for caveat in report.caveats}


def test_a_decoder_with_no_code_must_give_back_its_last_word(tmp_path):
    endless = {
        's_last = "last"': 's_last = "0"',
        "repeat = true\n": "",
        'until = "m_valid && m_last"': "",
    }
    stuck = {
        "output reg m_valid,": "output m_valid,",
        "  reg  previous;": "reg previous, full; assign m_valid = full && s_valid;",
        "{m_data, m_last} <=": "if (s_valid) {m_data, m_last} <=",
        "m_valid <= s_valid && s_ready && !rst": "full <= (full || s_valid) && !rst",
    }
    others = {"pair-back-to-back-decoder.toml": endless, "diff_decoder.v": stuck}
    report = prove_case(case(tmp_path, "pair-back-to-back-sound", endless, others))
    assert [claim.id for claim in faults(report)] == ["decoder.progress"]
