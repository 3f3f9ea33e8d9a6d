"""A wrong manifest gets a hint, and following the hint gives a proof."""

from pathlib import Path

import pytest
from rtl_designs import design, mfm, prove

from dkproof.proofs.rtl.discovery.corrections import corrections
from dkproof.proofs.rtl.discovery.hints import hint
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import read_manifest
from dkproof.runtime.processes import open_job

# The design, what is wrong in its manifest, and the hint.
MISTAKES = [
    ("hdlc_bytes", {'order = "lsb"': ""}, 'in.order = "lsb"'),
    ("gcr_table", {'"group"': '"group"\nout.order = "lsb"'}, 'out.order = "msb"'),
    ("mfm_pulses", {"!write_n": "write_n"}, 'out.data = "~write_n"'),
    ("rll27_fixed", {', when = "cycle >= 8"': ""}, 'out.when = "cycle >= 8"'),
    ("rll27_fixed", {"rll27-ibm": "rll27-wd"}, 'code = "rll27-ibm"'),
    ("usb_nrzi", {"dp == past(dp, 4)": "dp"}, 'out.data = "dp == past(dp, 2)"'),
    ("hdlc_destuffer", {'"hdlc"': '"usb"'}, 'code = "hdlc"'),
    ("hdlc_bytes", {'"!reset"': '"reset"'}, 'drive.rst_n = "!reset"'),
    (
        "sliding_words",
        {"8,17,9,after": "1,4,1", "D = 8, K = 17, J = 9": "D = 1, K = 4, J = 2, WIDTH = 1"},
        'code = "sliding:1,4,2,after"',
    ),
    (
        "gcr_table",
        {'"group"': '"~group"\nin.order = "lsb"'},
        'in.order = "msb" and out.data = "~(~group)"',
    ),
]
SEVERAL_MISTAKES = [
    (
        "hdlc_bytes",
        {'order = "lsb"': "", '"hdlc"': '"usb"'},
        'code = "hdlc" and in.order = "lsb"',
    ),
    (
        "usb_parallel",
        {'count = "count", order = "lsb"': 'count = "count"', '"reset"': '"!reset"'},
        'out.order = "lsb" and drive.rst = "reset"',
    ),
    (
        "mfm_pulses",
        {"!write_n": "write_n", "24 == 3": "20 == 3"},
        'out.data = "!write_n" and out.when = "cycle % 24 == 1"',
    ),
]


def hints(report):
    return [claim.details["hint"] for claim in report.claims if "hint" in claim.details]


@pytest.mark.parametrize(("name", "mistake", "wanted"), MISTAKES)
def test_the_hint_names_the_keys_that_fit(name, mistake, wanted, tmp_path):
    (hint,) = hints(prove(design(tmp_path, name, manifest=mistake)))
    assert hint.endswith(f"fits with {wanted}")


def hint_for(path):
    """As a refuted `match` would ask for it, without the wait for the other claims."""
    manifest = read_manifest(path)
    with open_job(200) as job:
        harness = Harness(manifest.interface, Reading(manifest.sources, job).netlist())
    return hint(manifest, System(harness, manifest.requirements, lambda: None), 100, mismatch=True)


@pytest.mark.parametrize(("name", "mistakes", "wanted"), SEVERAL_MISTAKES)
def test_two_wrong_keys_are_both_named(name, mistakes, wanted, tmp_path):
    assert hint_for(design(tmp_path, name, manifest=mistakes)).endswith(f"fits with {wanted}")


def test_a_fault_under_stalls_is_not_blamed_on_the_manifest(tmp_path):
    assert not hint_for(
        mfm(tmp_path, "reg r; always @(posedge clk) r <= !accept; assign flip = r;")
    )


# It sends a constant for LATE cycles, and then FM, which the preamble opens if there is one.
LATE = """
module late (input clk, rst, d, output [1:0] q);
  reg [5:0] age;
  wire [7:0] preamble = PREAMBLE;
  wire take = age == LATE;
  assign q = {age + 8 >= LATE, take ? d : preamble[~age[2:0]]};
  always @(posedge clk) age <= rst ? 0 : age + !take;
endmodule
"""
LATE_MANIFEST = """
sources = ["late.v"]
top = "late"
code = "fm"
clock = "clk"
drive = { rst = "reset" }
in = { data = "d", when = "cycle >= LATE" }
out = { data = "q" }
"""


@pytest.mark.parametrize(
    ("cycles", "preamble", "wanted"),
    [(37, 0, 'out.when = "cycle >= 37"'), (8, 0b10101011, 'frame = "10101011 DATA"')],
)
def test_a_late_start_and_a_preamble_are_hinted(cycles, preamble, wanted, tmp_path):
    source = LATE.replace("LATE", str(cycles)).replace("PREAMBLE", str(preamble))
    (tmp_path / "late.v").write_text(source)
    (tmp_path / "late.toml").write_text(LATE_MANIFEST.replace("LATE", str(cycles)))
    assert hint_for(tmp_path / "late.toml").endswith(f"fits with {wanted}")


def test_a_faulty_design_gets_no_hint(tmp_path):
    report = prove(design(tmp_path, "can_enable", {"[3:0], line}": "[3:0], bit}"}))
    assert report.verdict == "refuted"
    assert not hints(report)


def test_a_changed_manifest_leaves_the_first_as_it_was(tmp_path):
    manifest = read_manifest(design(tmp_path, "gcr_table"))
    assert manifest.changed({"out.order": "lsb"}).interface.output.lsb_first
    assert not manifest.changed({}).interface.output.lsb_first


def test_a_manifest_with_a_reference_gets_no_corrections():
    manifest = read_manifest(Path(__file__).parents[1] / "model/cases/links/mixer-sound.toml")
    with open_job(60) as job:
        netlist = Reading(manifest.sources, job).netlist()
    assert not list(corrections(manifest, netlist, lambda: None))
