"""The corners of the claims: frames that end with no data, flags in a stall, and words of fill."""

import pytest
from rtl_designs import edited, prove, refuted, replay, verdicts
from verilog_simulation import needs_icarus

from dkproof import prove_rtl

# An FM decoder. A word whose first bit is 0 is illegal, and so is the rest of its frame.
DECODER = """
module top (input clk, rst, s_valid, s_last, m_ready, input [1:0] s_data,
            output s_ready, m_valid, m_data, m_last, m_user);
  reg full, data, ends, bad;
  assign {s_ready, m_valid, m_data, m_last, m_user} = {!full, full, data, ends, bad};
  always @(posedge clk)
    if (rst) full <= 0;
    else if (!full) {full, data, ends, bad} <= {s_valid, s_data[0], s_last, !s_data[1]};
    else if (m_ready) full <= 0;
endmodule"""
MANIFEST = """
sources = ["top.v"]
top = "top"
code = "fm"
role = "decoder"
clock = "clk"
patience = 20
drive = { rst = "reset", s_last = "last" }
in = { data = "s_data", valid = "s_valid", ready = "s_ready", repeat = true }
[out]
data = "m_data"
valid = "m_valid"
ready = "m_ready"
until = "m_valid && m_ready && m_last"
error = "m_valid && m_user"
error_with_word = true
"""
ENDLESS = {'"last"': '"0"', ", repeat = true": "", 'until = "m_valid && m_ready && m_last"': ""}
DONE = {'"m_valid && m_ready && m_last"': '"m_last"'}


def write(folder, source, keys=None):
    (folder / "top.v").write_text(source)
    (folder / "top.toml").write_text(edited(MANIFEST, keys or {}))
    return folder / "top.toml"


def test_the_decoder_is_sound(tmp_path):
    assert prove(write(tmp_path, DECODER)).verdict == "proved"


@needs_icarus
@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"{!full, full,": "{!full, full && (!bad || m_ready),"}, ENDLESS),
        ({"ends, bad};\n  always": "ends, bad && m_ready};\n  always"}, ENDLESS),
        (
            {"{!full, full,": "{!full, full && (!bad || ends || m_ready),"},
            {"error_with_word = true": ""},
        ),
        (
            {"{!full, full,": "{!full, full && (!bad || !ends || m_ready),"},
            {"error_with_word = true": ""},
        ),
    ],
    ids=["flagged word", "flag", "illegal frame", "end of an illegal frame"],
)
def test_the_handshake_holds_for_illegal_input_too(change, keys, tmp_path):
    report = prove(write(tmp_path, edited(DECODER, change), keys))
    assert refuted(report) == {"handshake"}
    assert "FAIL" in replay(report["handshake"], tmp_path).stdout
    (tmp_path / "top.v").write_text(DECODER)
    assert "PASS" in replay(report["handshake"], tmp_path).stdout


LATE_END = """
module top (input clk, rst, s_valid, s_last, m_ready, s_data,
            output s_ready, m_valid, m_last, output [1:0] m_data);
  reg closing;
  assign {s_ready, m_valid, m_data} = {m_ready && !closing, s_valid && !closing, 1'b1, s_data};
  assign m_last = closing && m_ready;
  always @(posedge clk) closing <= !rst && (closing ? !m_last : s_valid && s_ready && s_last);
endmodule"""
ENCODER = {'role = "decoder"': "", 'error = "m_valid && m_user"\nerror_with_word = true': ""}


@needs_icarus
def test_a_sink_that_waits_for_valid_must_not_hold_up_the_end_of_a_frame(tmp_path):
    report = prove(write(tmp_path, LATE_END, ENCODER | DONE))
    assert refuted(report) == {"handshake"}
    assert "the frame does not end" in report["handshake"].note
    assert "FAIL" in replay(report["handshake"], tmp_path).stdout
    mended = edited(LATE_END, {"closing && m_ready": "closing"})
    assert prove(write(tmp_path, mended, ENCODER | DONE)).verdict == "proved"
    assert "PASS" in replay(report["handshake"], tmp_path).stdout


WITH_DONE = """
module top (input clk, rst, s_valid, s_last, m_ready, s_data,
            output s_ready, m_valid, m_last, output [1:0] m_data);
  reg full, data, ends, done;
  assign {s_ready, m_valid, m_data} = {!full && !done, full, 1'b1, data};
  assign m_last = done;
  always @(posedge clk) begin
    done <= !rst && full && m_ready && ends;
    if (rst || full && m_ready) full <= 0;
    else if (s_valid && s_ready) {full, data, ends} <= {1'b1, s_data, s_last};
  end
endmodule"""


@needs_icarus
@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"m_ready && ends": "m_ready"}, {}),
        ({"m_ready && ends": "m_ready"}, {", repeat = true": ""}),
        ({"m_ready && ends": "m_ready && (ends || s_valid && s_last)"}, {}),
    ],
    ids=["after each word", "in the first frame", "only while a word is on offer"],
)
def test_a_pulse_of_done_must_end_a_frame(change, keys, tmp_path):
    report = prove(write(tmp_path, edited(WITH_DONE, change), ENCODER | DONE | keys))
    assert report["ending"].note == "out.until pulses, though no frame is at its end"
    assert "FAIL" in replay(report["ending"], tmp_path).stdout
    (tmp_path / "top.v").write_text(WITH_DONE)
    assert "PASS" in replay(report["ending"], tmp_path).stdout


@pytest.mark.parametrize("flag", ["done", "!full", "!full && !s_valid || done", "ends && !full"])
def test_a_flag_that_stays_high_may_rise_in_a_gap(flag, tmp_path):
    source = edited(WITH_DONE, {"m_last = done": f"m_last = {flag}"})
    assert prove_rtl(write(tmp_path, source, ENCODER | DONE), only=["ending"]).verdict == "proved"


NO_LATENCY = """
module top (input clk, rst, s_valid, s_last, input [1:0] s_data,
            output s_ready, m_valid, m_data, m_last, m_user);
  assign {s_ready, m_data} = {1'b1, s_data[0]};
  assign {m_valid, m_user, m_last} = s_valid ? {s_data[1], !s_data[1], s_last} : 0;
endmodule"""


@needs_icarus
def test_a_frame_may_end_as_its_last_word_is_taken_with_nothing_sent(tmp_path):
    keys = {'ready = "m_ready"': "", '"m_valid && m_user"\nerror_with_word = true': '"m_user"'}
    assert prove(write(tmp_path, NO_LATENCY, keys | DONE)).verdict == "proved"
    silent = edited(NO_LATENCY, {"!s_data[1], s_last": "!s_data[1] && !s_last, s_last"})
    report = prove(write(tmp_path, silent, keys | DONE))
    assert "ends with out.error still low" in report["rejects"].note
    assert "FAIL" in replay(report["rejects"], tmp_path).stdout


FILLED_CODE = 'd = 0\nk = 3\ncontrol.IDLE = 0\nwords = { 0 = "10", 1 = "11", "<IDLE>" = "01" }'
DROPS_FILL = {
    "{s_valid, s_data[0], s_last, !s_data[1]}": "{s_valid && s_data != 1, BIT, 1'b0, BAD}"
}


@needs_icarus
@pytest.mark.parametrize(
    ("bit", "bad", "faults"),
    [
        ("s_data[0]", "s_data == 0", set()),
        ("!s_data[0]", "s_data == 0", {"match"}),
        ("s_data[0]", "1'b0", {"rejects"}),
    ],
)
def test_fill_needs_no_answer_from_a_decoder(bit, bad, faults, tmp_path):
    (tmp_path / "code.toml").write_text(FILLED_CODE)
    source = edited(edited(DECODER, DROPS_FILL), {"BIT": bit, "BAD": bad})
    report = prove(write(tmp_path, source, ENDLESS | {'"fm"': '"code.toml"\nfill = ["IDLE"]'}))
    assert refuted(report) == faults
    assert faults or report.verdict == "proved"
    assert all("FAIL" in replay(report[name], tmp_path).stdout for name in faults)


def test_a_wrong_bit_does_not_make_a_decoder_owe_data_for_fill(tmp_path):
    (tmp_path / "code.toml").write_text(FILLED_CODE)
    source = edited(edited(DECODER, DROPS_FILL), {"BIT": "!s_data[0]", "BAD": "s_data == 0"})
    manifest = write(tmp_path, source, ENDLESS | {'"fm"': '"code.toml"\nfill = ["IDLE"]'})
    report = prove_rtl(manifest, only=["progress", "handshake"])
    assert verdicts(report) == {"progress": "proved", "handshake": "proved"}
    assert report["progress"].scope.endswith("up to any wrong bit")
