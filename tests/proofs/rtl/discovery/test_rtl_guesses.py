"""A guess is never a fault, and a fault is never the rule."""

import pytest
from rtl_designs import MFM, edited, refuted
from rtl_discovery import CORES, caveats, found, has, read, written

from dkproof import prove_rtl

WANTED = {
    "nibble_decoder.v": {"out.error": "invalid", "out.when": "cycle >= 1"},
    "group_decoder.v": {"out.error": "!data_valid && cycle >= 2"},
    "enc8b10b.v": {"out.when": "line_valid"},
    "tx_stuffer.v": {"drive.shift_sum": "0", "out.when": "out_valid"},
    "mfm_stream.v": {"continuous": True, "in.repeat": True},
    "mfm_word.v": {"drive.valid_in": "any", "out.ready": None},
}
STUFFER = """module m(input clk, rst, din, output stall, output reg dout);
  reg [2:0] ones;
  assign stall = ones == 7;
  always @(posedge clk) {dout, ones} <= din && !stall && !rst ? {1'b1, ones + 3'd1} : 0;
endmodule"""
WRITER = """module m(input clk, rst, en, side, input [15:0] d,
    output reg q_valid, output reg [31:0] q);
  reg tail START;
  wire [16:0] run = {tail, d};
  integer i;
  always @(posedge clk) begin
    q_valid <= en && !rst;
    for (i = 0; i < 16; i = i + 1) q[2*i +: 2] <= {!run[i+1] && !run[i], run[i]};
    if (MOVES) tail <= d[0];
    if (CLEARS) tail <= 0;
  end
endmodule"""


def writer(tmp_path, **changes):
    sound = {"START": "", "MOVES": "en && !rst", "CLEARS": "rst"}
    return prove_rtl(written(tmp_path, edited(WRITER, sound | changes)), only=["match"])


def texts(report):
    return {caveat.id: caveat.text for caveat in report.caveats}


@pytest.mark.parametrize("name", WANTED)
def test_each_port_gets_the_job_that_it_has(name):
    has(found(read(CORES / name)), WANTED[name])


@pytest.mark.parametrize(
    ("name", "caveat", "words"),
    [("mfm_writer.v", "unused-input", "mark"), ("usb_tx.v", "unusual", "10000000 DATA")],
)
def test_what_is_odd_is_a_caveat(name, caveat, words):
    assert words in caveats(found(read(CORES / name)), caveat)


def test_a_refutation_that_rests_on_a_guess_is_a_question_until_it_is_answered(tmp_path):
    report = prove_rtl(path := written(tmp_path, STUFFER), only=["match"])
    assert (report.exit_code, report.facts["doubts"]) == (3, ["code"])
    assert "--code usb" in report.facts["question"]
    assert "# guess" in next(own for own in report.facts["manifest"].splitlines() if '"usb"' in own)
    assert prove_rtl(path, code="usb", only=["match"]).exit_code == 1


def test_a_state_that_moves_in_a_gap_stays_refuted(tmp_path):
    assert refuted(writer(tmp_path, MOVES="!rst")) == {"match"}


def test_a_side_pin_that_only_the_prover_sees_is_tied_with_its_counterexample(tmp_path):
    report = writer(tmp_path, CLEARS="rst || side && d == 16'hBEEF")
    assert report.verdict == "proved"
    assert 'side = "0"' in report.facts["manifest"]
    assert "Otherwise match fails for the input" in texts(report)["tied-input"]


def test_a_flip_flop_that_the_reset_misses_is_a_fault_unless_it_has_an_initial_value(tmp_path):
    assert refuted(writer(tmp_path, CLEARS="0")) == {"match"}
    report = writer(tmp_path, CLEARS="0", START="= 0")
    assert report.verdict == "proved"
    assert "tail" in texts(report)["initial-values"]


def test_a_fault_after_a_long_stall_is_refuted(tmp_path):
    fault = "reg [2:0] n; always @(posedge clk) n <= rst || accept ? 0 : n + 1; assign flip = &n;"
    report = prove_rtl(written(tmp_path, MFM.replace("BODY", fault)), only=["match"])
    assert (report.facts["code"], refuted(report)) == ("mfm", {"match"})


@pytest.mark.parametrize(
    ("take", "rest", "words"),
    [("!late", "rst", "The output take acts at 0"), ("late", "!rst", "The reset rst acts at 0")],
)
def test_a_port_that_acts_against_its_name_is_unusual(take, rest, words, tmp_path):
    source = f"""module m(input clk, rst, d, output take, output reg line);
      reg late;
      assign take = {take};
      always @(posedge clk) {{late, line}} <= {{!late && !({rest}), late ? d : !d}};
    endmodule"""
    finding = found(read(written(tmp_path, source)))
    assert words in caveats(finding, "unusual")
