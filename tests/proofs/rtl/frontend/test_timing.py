"""What depends on timing within a cycle: latches, pulses on a reset, and pins that are tied off."""

import pytest
from rtl_designs import mfm, prove
from rtl_reading import ALL_INPUT, outputs, read

from dkproof import InputError
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.frontend.lowering import Lowering

LATCHES = [
    "always_comb if (b) y = a;",
    "always_latch if (b) y <= a;",
    "always @* case (b) 1, 2, 3: y = a; default: y = y; endcase",
    "assign y = b ? a : y;",
]
LOOPS = ["assign y = b ? a : ~y;", "always @* y = y + b;", "wire [7:0] w = y; assign y = w | a;"]

COUNTER = "always @(posedge clk, posedge r) if (r) y <= 0; else y <= 7;"
FLAGS = "reg p = 0, q = 0; always @(posedge clk) {p, q} <= b;"
ONE_SHOT = "reg p = 0; always @(posedge clk, posedge b[1]) if (b[1]) p <= 0; else p <= b[0];"
# b, in each cycle, and then y.
PULSES = {
    "an OR of registers": (f"{FLAGS} wire r = p | q;", [0, 1, 2, 0, 0, 0], [7, 0, 0, 0, 7]),
    "two that change at once": (f"{FLAGS} wire r = p & q;", [0, 1, 2, 2, 0], [7, 7, None, 7]),
    "two that change in turn": (f"{FLAGS} wire r = p & q;", [0, 1, 0, 2, 2], [7, 7, 7, 7]),
    "a decoder that is left": (f"{FLAGS} wire r = p & q;", [0, 3, 0, 0, 0], [7, 0, 0, 7]),
    "in one term of an OR": (f"{FLAGS} wire r = a[0] | !p & !q & a[1];", [1, 2, 2], [0, None]),
    "a register and an input": (f"{FLAGS} wire r = q & !b[0];", [0, 1, 1, 1], [7, 7, 7]),
    "a register and an old input": (f"{FLAGS} wire r = p & b[0];", [0, 3, 2, 2], [7, None, 7]),
    "a copy of one signal": ("wire w = b[0], r = w & !b[0];", [0, 0, 1, 1], [7, None, 7]),
    "a one-shot": (f"{ONE_SHOT} wire r = p;", [0, 1, 2, 0], [7, None, 7]),
    "a one-shot that lasts": (f"{ONE_SHOT} wire r = p;", [0, 1, 0, 2, 0], [7, 0, 0, 7]),
    "a one-shot and its reset": (f"{ONE_SHOT} wire r = p | b[1];", [0, 1, 2, 0, 0], [7, 0, 0, 7]),
    "a latch": ("reg r; always @* if (b[0]) r = b[1];", [1, 1, 1], [None, None]),
}
SET_AND_RESET = (
    "always @(posedge clk, posedge s, posedge r) if (s) y <= 9; else if (r) y <= 3; else y <= a;"
)
MUXED = "wire c = m ? b[1] : clk; always @(posedge c) y <= a;"


@pytest.mark.parametrize("body", LATCHES)
def test_a_latch_holds_anything(body, tmp_path):
    assert outputs(read(tmp_path, body)) == [a if b else None for a, b in ALL_INPUT]


@pytest.mark.parametrize("body", LOOPS)
def test_any_other_loop_is_refused(body, tmp_path):
    with pytest.raises(InputError, match="combinational loop"):
        outputs(read(tmp_path, body))


@pytest.mark.parametrize("name", PULSES)
def test_a_pulse_on_a_reset_leaves_a_register_undefined(name, tmp_path):
    body, steps, expected = PULSES[name]
    assert outputs(read(tmp_path, f"{body} {COUNTER}"), [(2, b) for b in steps])[1:] == expected


def test_a_plain_reset_adds_nothing_to_the_circuit(tmp_path):
    netlist = read(tmp_path, f"{FLAGS} wire n = !p && a[0], r = !n || q; {COUNTER}")
    lowering = Lowering(netlist, Circuit(), "clk", zero_init=False)
    lowering.word(netlist.ports["y"].bits)
    assert lowering.doubts == {}


@pytest.mark.parametrize(
    ("ties", "expected"), [("s = 0, r = b[0]", [3, 3, 6]), ("s = b[0], r = 0", [9, 9, 6])]
)
def test_a_set_or_a_reset_may_be_tied_off(ties, expected, tmp_path):
    netlist = read(tmp_path, f"wire {ties}; {SET_AND_RESET}")
    assert outputs(netlist, [(5, 1), (6, 0), (7, 0)]) == expected
    assert netlist.simulation_differs == []


def test_a_clock_is_found_behind_a_tied_mux(tmp_path):
    netlist = read(tmp_path, f"wire k = 1, m = !k & a[0]; {MUXED}")
    assert netlist.clocks == ["clk"]
    assert outputs(netlist, [(5, 0), (6, 2)]) == [None, 5]


def test_what_only_a_tied_pin_would_choose_needs_no_model(tmp_path):
    body = "wire m = 0; reg [7:0] t; always @(posedge b[0]) t <= clk; assign y = m ? t + clk : a;"
    assert outputs(read(tmp_path, body)) == [a for a, _ in ALL_INPUT]


@pytest.mark.parametrize(("tie", "message"), [("0", ""), ('"any"', "is clocked by c ")])
def test_the_manifest_may_tie_a_pin_off(tie, message, tmp_path):
    body = "wire c = scan ? d : clk; reg f; always @(posedge c) f <= 0; assign flip = f & sending;"
    ties = {"drive = {": f"drive = {{ scan = {tie},"}
    manifest = mfm(tmp_path, body, {"input clk,": "input clk, scan,"}, ties)
    if message:
        with pytest.raises(InputError, match=message):
            prove(manifest)
    else:
        assert prove(manifest).verdict == "proved"


def test_a_fault_beside_a_latch_that_it_does_not_rest_on_is_refuted(tmp_path):
    body = "reg held; always @* if (left != 3) held = previous; assign flip = held;"
    assert prove(mfm(tmp_path, body))["match"].verdict == "refuted"
