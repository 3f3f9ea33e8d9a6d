"""A wrong manifest gets a hint, and following the hint gives a proof."""

import pytest
from rtl_designs import design, prove

from dkproof.proofs.rtl.kernel.manifest.reader import read_manifest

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


def hints(report):
    return [claim.details["hint"] for claim in report.claims if "hint" in claim.details]


@pytest.mark.parametrize(("name", "mistake", "wanted"), MISTAKES)
def test_the_hint_names_the_keys_that_fit(name, mistake, wanted, tmp_path):
    (hint,) = hints(prove(design(tmp_path, name, manifest=mistake)))
    assert hint.endswith(f"fits with {wanted}")


def test_a_faulty_design_gets_no_hint(tmp_path):
    report = prove(design(tmp_path, "can_enable", {"[3:0], line}": "[3:0], bit}"}))
    assert report.verdict == "refuted"
    assert not hints(report)


def test_a_changed_manifest_leaves_the_first_as_it_was(tmp_path):
    manifest = read_manifest(design(tmp_path, "gcr_table"))
    assert manifest.changed({"out.order": "lsb"}).interface.output.lsb_first
    assert not manifest.changed({}).interface.output.lsb_first
