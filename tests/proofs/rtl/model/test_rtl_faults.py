"""Each kind of fault that people ship is refuted, and its testbench shows it in Icarus."""

import re

import pytest
from rtl_designs import design, edited, mfm, prove, refuted, replay, verdicts
from verilog_simulation import needs_icarus

from dkproof import InputError, load_code

NARROW = {"WIDTH = 8": "WIDTH = 4"}
# The design, the change to its source, and the claim that must fall.
FAULTS = {
    "last stuff bit is never sent": (
        "usb_nrzi",
        {"if (!stuffing && !valid)": "if (!valid)"},
        "ending",
    ),
    "frame's end is marked before its stuff bit": (
        "hdlc_bytes",
        {"left == 1 && !fifth": "left == 1"},
        "ending",
    ),
    "frame never ends": ("hdlc_destuffer", {"line_valid && line_last}": "1'b0}"}, "ending"),
    "missing last stuff bit is accepted": (
        "hdlc_destuffer",
        {"if (line_last && line && ones == 4) error <= 1;": ""},
        "rejects",
    ),
    "stuff bit is dropped unchecked": (
        "hdlc_destuffer",
        {"if (stuffed && line) error <= 1;": ""},
        "rejects",
    ),
    "legal input is flagged": ("hdlc_destuffer", {"stuffed && line)": "stuffed)"}, "rejects"),
    "error sticks into the next frame": (
        "hdlc_destuffer",
        {"<= '0;": "<= {!rst && error, 2'b0};"},
        "rejects",
    ),
    "stuff bit on a byte boundary loses a byte": (
        "hdlc_bytes",
        {"s_ready = phase == EMPTY": "s_ready = phase == EMPTY || phase == STUFF && left == 0"},
        "match",
    ),
    "stuff bit overwrites data": ("usb_nrzi", {"phase == 0 && !stuffing": "phase == 0"}, "match"),
    "stuff bit is early": ("usb_nrzi", {"ones == 6": "ones == 5"}, "match"),
    "stuff bit is late": ("usb_nrzi", {"ones == 6": "ones == 7"}, "runs"),
    "stuffs only if a one follows": (
        "can_enable",
        {"|| ~|history);": "|| ~|history) && bit == history[0];"},
        "match",
    ),
    "counter follows the input": ("can_enable", {"[3:0], line}": "[3:0], bit}"}, "match"),
    "previous bit is lost between bytes": (
        "mfm_pulses",
        {"previous <= current": "previous <= current && place != 15"},
        "runs",
    ),
    "counter is stale in a new frame": ("hdlc_bytes", {"m_data && !m_last": "m_data"}, "match"),
    "gap in the enable stuffs early": (
        "can_enable",
        {"else if (en) begin": "else begin"},
        "match",
    ),
    "row is shadowed": ("rll27_fixed", {"4'b000?": "4'b00??"}, "match"),
    "register never shifts": ("hdlc_bytes", {"shifter >> 1": "shifter"}, "match"),
    "decoder is a cell out of phase": ("mfm_reader", {"if (place[0])": "if (!place[0])"}, "match"),
    "count is too large": ("usb_parallel", {"? length :": "? length + 5'd3 :"}, "match"),
}
HANGS = {
    "mute": {"left != 0, pair": "1'b0, pair"},
    "mute, but it takes input": {"{left == 0, left != 0,": "{1'b1, 1'b0,"},
    "deaf": {"{left == 0,": "{1'b0,"},
    "stuck after some input": {"{left == 0,": "{left == 0 && history != 'hB5,"},
}
HISTORY = """
reg [7:0] history = 0;
always @(posedge clk) if (!rst && valid && ready) history <= {history[6:0], d};
assign flip = 0;"""


@pytest.fixture(scope="module", params=FAULTS)
def fault(request, tmp_path_factory):
    name, changes, claim = FAULTS[request.param]
    folder = tmp_path_factory.mktemp("a fault")
    keys = NARROW if name == "usb_parallel" else None
    return name, folder, prove(design(folder, name, changes, keys))[claim]


def test_the_fault_is_refuted(fault):
    assert fault[2].verdict == "refuted"


@needs_icarus
def test_the_testbench_fails_on_the_fault_and_passes_without_it(fault):
    name, folder, claim = fault
    result = replay(claim, folder)
    assert result.returncode == 1, result.stderr
    assert f"FAIL at cycle {claim.counterexample.details['cycle']}:" in result.stdout
    design(folder, name)
    assert replay(claim, folder).stdout.startswith("PASS")


@pytest.mark.parametrize("hang", HANGS)
def test_a_design_that_stops_is_refuted_by_progress(hang, tmp_path):
    report = prove(mfm(tmp_path, HISTORY, HANGS[hang]))
    assert refuted(report) == {"progress"}
    assert "for ever" in report["progress"].note
    assert (report["match"].verdict == "proved") == (hang == "stuck after some input")


@needs_icarus
@pytest.mark.parametrize("hang", ["deaf", "mute, but it takes input"])
def test_the_testbench_shows_a_hang(hang, tmp_path):
    claim = prove(mfm(tmp_path, source=HANGS[hang]))["progress"]
    assert "FAIL" in replay(claim, tmp_path).stdout
    mfm(tmp_path)
    assert replay(claim, tmp_path).stdout.startswith("PASS")


def test_a_design_that_never_sends_proves_nothing(tmp_path):
    report = prove(mfm(tmp_path, source=HANGS["mute"]))
    assert verdicts(report) == {"runs": "unknown", "match": "unknown", "progress": "refuted"}
    assert "never sends" in report["runs"].note


def test_a_fault_after_more_than_1000_cycles(tmp_path):
    body = "reg [10:0] age; always @(posedge clk) age <= rst ? 0 : age + 1;"
    example = prove(mfm(tmp_path, body + "assign flip = age >= 1666;"))["match"].counterexample
    assert example.details["cycle"] >= 1666
    assert load_code("mfm").encode(example.input).startswith(example.expected)
    place = example.mark[0]
    assert example.output[:place] == example.expected[:place]
    assert example.output[place] != example.expected[place]


def test_a_fault_that_needs_one_word_in_millions(tmp_path):
    body = edited(
        HISTORY, {"[7:0]": "[23:0]", "[6:0]": "[22:0]", "flip = 0": "flip = history == 'hC0FFEE"}
    )
    claim = prove(mfm(tmp_path, body))["match"]
    assert f"{0xC0FFEE:b}" in claim.counterexample.input
    assert "hint" not in claim.details


def test_a_bit_that_is_sent_before_the_data_settles_it(tmp_path):
    (tmp_path / "top.v").write_text("module top(input d, output q); assign q = 1; endmodule")
    keys = 'sources = ["top.v"]\ntop = "top"\ncode = "fm"\n'
    (tmp_path / "top.toml").write_text(keys + 'in = {data = "d", when = "0"}\nout.data = "q"')
    example = prove(tmp_path / "top.toml")["match"].counterexample
    assert example.expected == load_code("fm").encode(example.input)
    assert not example.expected.startswith(example.output)


def test_a_table_that_is_not_prefix_free_is_refused(tmp_path):
    words = '"0" = "10"\n"01" = "100"\n"1" = "010"'
    (tmp_path / "printed.toml").write_text(f"d = 1\nk = 3\n[words]\n{words}")
    with pytest.raises(InputError, match=r"code: .*one begins the other"):
        prove(mfm(tmp_path, manifest={'"mfm"': '"printed.toml"'}))


def test_the_waveform_holds_the_bits_of_the_counterexample(tmp_path):
    example = prove(mfm(tmp_path, "assign flip = previous && left == 1;"))["match"].counterexample
    head, body = (tmp_path / "traces" / "match.vcd").read_text().split("$enddefinitions $end")
    codes = {name: code for code, name in re.findall(r"\$var wire \d+ (\S+) (\S+)", head)}
    values, sent = {}, ""
    for line in body.split():
        if line.startswith("#") and line.endswith("5") and values[codes["sent"]] == "1":
            sent += values[codes["q"]]
        values[line[1:]] = line[0]
    assert sent == example.output
    assert {"clk", "pair", "left", "taken"} <= codes.keys()


def test_a_folder_that_cannot_be_written_changes_no_verdict(tmp_path):
    (tmp_path / "traces").write_text("a file")
    claim = prove(mfm(tmp_path, "assign flip = previous && left == 1;"))["match"]
    assert claim.verdict == "refuted"
    assert claim.counterexample.details["traces"].startswith("cannot write")
