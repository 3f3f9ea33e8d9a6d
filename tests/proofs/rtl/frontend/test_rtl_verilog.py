"""Verilog that has no model is refused by name, and nothing in it can narrow a proof."""

import pytest
from rtl_designs import mfm, prove

from dkproof import InputError

REFUSED = [
    (
        "reg held; always @* if (d) held = 0; assign flip = held;",
        r"held \(.*top.sv:11\) is a latch",
    ),
    ("wire a, b; assign a = !b, b = a & d, flip = a;", "combinational loop, through [ab] "),
    ("vendor_pll pll (.q(flip));", "top.sv:11: the module 'vendor_pll' is a black box"),
    ("reg slow = 0; always @(posedge previous) slow <= 0; assign flip = slow;", "several clocks"),
    ("reg f = 0; always @(negedge clk) f <= 0; assign flip = f;", "opposite edges of clk"),
    ("assign flip = clk & d;", "the clock clk .* is used as data"),
    ("assign flip = 0; assign flip = d;", "flip .* has more than one driver"),
    ("reg f; initial begin f = 1; #100 f = 0; end assign flip = f;", "top.sv:11: this delay"),
    ("reg f = 0; always @(posedge clk) f <= @(posedge clk) 0; assign flip = f;", "this delay"),
    ("assign flip = ;", "top.sv:11: expected expression"),
]
UNDEFINED = [
    "",
    "assign flip = 1'bx;",
    "assign flip = left == 1 ? 1'bx : 0;",
    "assign flip = left == 1 ? 1'bz : 1'b0;",
    "wire [1:0] zeros = 0; assign flip = zeros[left];",
    "wire [2:0] zeros = 0; assign flip = |zeros[left +: 2];",
    "reg rom [0:1]; initial begin rom[0] = 0; rom[1] = 0; end assign flip = rom[left];",
    "wire [1:0] ratio = 2'd3 / (left - 2'd1); assign flip = ratio != 3;",
    "reg f; always_comb unique case (left) 0, 1: f = 0; endcase assign flip = f;",
]
DEFINED = [
    "assign flip = left == 3 ? 1'bx : 0;",
    "wire [2:0] zeros = 0; assign flip = zeros[left];",
    "wire [3:0] zeros = 0; assign flip = |zeros[left +: 2];",
    "wire [1:0] ratio = 2'd2 / left; assign flip = ratio + left != 3;",
    "wire signed [3:0] n = -4'sd3, r = n % $signed({2'b0, left}); assign flip = r != 4'd1 - left;",
    "reg m [0:1]; initial m[0] = 0; always @(posedge clk) m[2'd2 + d] <= 1; assign flip = m[0];",
    "wire [5:0] square = left * left * 3'd5; assign flip = square != (left == 1 ? 5 : 20);",
    "reg unused; always @* if (d) unused = 0; assign flip = 0;",
    "assign #1 flip = 0; always @(posedge clk) $display(left);",
]


@pytest.mark.parametrize(("body", "message"), REFUSED)
def test_what_has_no_model_is_refused_by_name(body, message, tmp_path):
    with pytest.raises(InputError, match=message):
        prove(mfm(tmp_path, body))


def test_a_second_clock_port_is_refused(tmp_path):
    body = "reg f = 0; always @(posedge other) f <= 0; assign flip = f;"
    with pytest.raises(InputError, match="other is a second clock"):
        prove(mfm(tmp_path, body, {"input clk,": "input clk, other,"}))


def test_a_module_with_no_body_is_a_black_box(tmp_path):
    stub = {"module top": "(* blackbox *) module core (output y); endmodule\nmodule top"}
    with pytest.raises(InputError, match="inner is a black box"):
        prove(mfm(tmp_path, "core inner (flip);", stub))


@pytest.mark.parametrize("body", UNDEFINED)
def test_an_undefined_bit_can_be_anything(body, tmp_path):
    assert prove(mfm(tmp_path, body))["match"].verdict == "refuted"


@pytest.mark.parametrize("body", DEFINED)
def test_an_undefined_case_that_never_arises_does_no_harm(body, tmp_path):
    assert prove(mfm(tmp_path, body)).verdict == "proved"


@pytest.mark.parametrize(
    "assumption",
    ["always @* assume (!d);", "assume property (@(posedge clk) !d);", "always @* assume (0);"],
)
def test_an_assumption_does_not_hide_a_fault(assumption, tmp_path):
    report = prove(mfm(tmp_path, f"{assumption} assign flip = previous;"))
    assert report["match"].verdict == "refuted"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_another_editor_read_the_same(encoding, tmp_path):
    manifest = mfm(tmp_path, "assign flip = 0; // déjà vu")
    for path in manifest, tmp_path / "top.sv":
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert prove(manifest).verdict == "proved"
