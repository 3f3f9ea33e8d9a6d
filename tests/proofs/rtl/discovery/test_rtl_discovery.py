"""The manifest that simulation finds for designs in the styles of real cores."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from rtl_designs import DESIGNS, MFM, edited
from rtl_discovery import caveats, found, has, keys, read, written

from dkproof.proofs.rtl.model.manifest.harness import Harness

CORPUS = Path(__file__).parents[4] / "benchmarks" / "discovery" / "known"

# For each design, the keys that its style is about. None stands for a key that must be absent.
WANTED = {
    "abq.v": {"code": "mfm", "drive.b": "!reset", "in.data": "a", "out.data": "q"},
    "clock_enable.v": {"in.when": "tq_i && !wait_o", "out.when": "tq_i", "in.valid": None},
    "dvi_channel.v": {"drive.blank": "control", "drive.c1": "control ? word[1] : any"},
    "fifo_reader.v": {"drive.empty": "!any", "in.when": "past(rd_en, 1) && cycle >= 1"},
    "gcr_reader.v": {"role": "decoder", "in.valid": "en", "out.error": "bad"},
    "k_symbol_fault.v": {"drive.kin": "control", "symbols": None},
    "load_busy.v": {"drive.load": "any && !busy", "in.order": "lsb", "code": "manchester"},
    "no_reset.v": {"reset_cycles": 0, "initial_values": None, "code": "biphase-mark"},
    "nrzi_4b5b.v": {"in.when": "cycle % 5 == 1", "out.data": "nrzi != past(nrzi, 1)"},
    "off_by_one_fault.v": {"code": "usb", "in.when": "!stall", "out.when": "cycle >= 1"},
    "paper_stuffing.v": {"code": "stuffing:0,3"},
    "preamble.v": {"frame": "10101011 DATA", "out.until": "fin", "in.repeat": True},
    "two_lanes.v": {"drive.txdatak": "control", "in.lanes": 2, "in.lane_order": "lsb"},
    "utmi.v": {"frame": "00000001 DATA", "out.until": "txdp == txdn", "in.repeat": True},
    "usb_receiver.v": {"code": "usb", "out.error": "stuff_err", "in.width": 1},
}


@pytest.mark.parametrize("name", WANTED)
def test_each_style_gets_its_keys_in_a_manifest_that_the_harness_takes(name):
    finding = found(read(CORPUS / name))
    has(finding, WANTED[name])
    Harness(finding.manifest.interface, read(CORPUS / name))


def test_names_and_the_order_of_ports_do_not_matter():
    netlist = read(DESIGNS / "hdlc_bytes.sv")
    ports = random.Random(1).sample(list(netlist.ports), len(netlist.ports))
    blank = {name: f"p{number}p{number}" for number, name in enumerate(ports)}
    renamed = replace(
        netlist,
        top="m",
        signals={blank.get(name, name): signal for name, signal in netlist.signals.items()},
        ports={blank[name]: netlist.ports[name] for name in ports},
    )
    text = re.sub(r"p(\d+)p\d+", lambda name: ports[int(name[1])], found(renamed).text())
    assert set(text.splitlines()) - {'top = "m"'} < set(found(netlist).text().splitlines())


@pytest.mark.parametrize(
    ("name", "caveat", "sentence"),
    [
        ("load_busy.v", "tied-input", "load was driven as any && !busy"),
        ("outer_decoder.v", "tied-input", "dispin was driven as cycle >= 1 && past(dispout, 1)"),
        ("preamble.v", "unusual", "The frame 10101011 DATA was taken from the design"),
    ],
)
def test_each_narrowing_is_stated(name, caveat, sentence):
    assert sentence in caveats(found(read(CORPUS / name)), caveat)


def test_a_mode_is_tied_with_its_reason_and_an_idle_input_is_free(tmp_path):
    source = edited(MFM, {"accept,": "accept, invert, spare,", "BODY": "assign flip = invert;"})
    finding = found(read(written(tmp_path, source)))
    has(finding, {"drive.invert": "0", "drive.spare": "any"})
    assert "invert was held at 0. When it moves, a random run sends" in caveats(
        finding, "tied-input"
    )
    assert "spare" in caveats(finding, "unused-input")


def test_a_stuffer_is_judged_by_the_code_in_its_name():
    finding = found(replace(read(DESIGNS / "hdlc_destuffer.sv"), top="usb_destuffer"))
    assert finding.code == "usb"
    assert "give --code hdlc" in finding.notes[-1]


def test_a_code_that_is_given_is_kept_though_another_fits():
    finding = found(read(CORPUS / "abq.v"), {"code": "gcr-ibm"})
    assert keys(finding)["code"] == finding.code == "gcr-ibm"
    assert "the mfm encoder" in finding.notes[0]


def test_with_no_code_the_constraint_is_measured():
    finding = found(read(CORPUS / "own_table.v"))
    assert finding.code is None
    has(finding, {"d": 0, "k": 2, "decodable": True, "in.valid": "valid", "out.when": "q_valid"})


def test_a_wire_is_no_code(tmp_path):
    source = "module m(input c, a, output reg q); always @(posedge c) q <= a; endmodule"
    assert found(read(written(tmp_path, source))).code is None


def test_single_ports_can_be_the_bits_of_a_word(tmp_path):
    bits = [f"d{place}" for place in range(8)]
    cells = ", ".join(f"1'b1, {bit}" for bit in reversed(bits))
    source = (
        f"module m(input {', '.join(bits)}, output [15:0] q); assign q = {{{cells}}}; endmodule"
    )
    has(found(read(written(tmp_path, source))), {"code": "fm", "drive.d7": "word[7]"})


def test_a_scan_clock_is_switched_off(tmp_path):
    source = """module m(input clk, scan_clk, scan_mode, d, output reg [1:0] q);
      wire tick = scan_mode ? scan_clk : clk;
      always @(posedge tick) q <= {1'b1, d};
    endmodule"""
    has(
        found(read(written(tmp_path, source))),
        {"code": "fm", "clock": "clk", "drive.scan_mode": "0"},
    )
