"""The manifest that simulation finds for designs in the styles of real cores."""

import random
import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from rtl_designs import DESIGNS, MFM, edited, refuted

from dkproof import InputError, load_code, prove_rtl
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.discovery.discovery import find_manifest
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.frontend.lowering import Lowering
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import manifest_of
from dkproof.runtime.processes import open_job

CORPUS = Path(__file__).parents[4] / "benchmarks" / "discovery" / "known"

# For each design, the keys that its style is about. None stands for a key that must be absent.
WANTED = {
    "abq.v": {"code": "mfm", "drive.b": "!reset", "in.data": "a", "out.data": "q"},
    "anonymous_stall_fault.v": {"in.valid": "z", "in.ready": "w", "out.ready": "x"},
    "clock_enable.v": {"in.when": "tq_i && !wait_o", "out.when": "tq_i", "in.valid": None},
    "dvi_channel.v": {"drive.blank": "control", "drive.c1": "control ? word[1] : any"},
    "fifo_reader.v": {"drive.empty": "!any", "in.when": "past(rd_en, 1) && cycle >= 1"},
    "gcr_reader.v": {"role": "decoder", "in.valid": "en", "out.error": "bad"},
    "k_symbol_fault.v": {"drive.kin": "control", "symbols": None},
    "load_busy.v": {"drive.load": "any && !busy", "in.order": "lsb", "code": "manchester"},
    "missing_reset_fault.v": {"initial_values": False},
    "no_reset.v": {"reset_cycles": 0, "initial_values": None, "code": "biphase-mark"},
    "nrzi_4b5b.v": {"in.when": "cycle % 5 == 1", "out.data": "nrzi != past(nrzi, 1)"},
    "off_by_one_fault.v": {"code": "usb", "in.when": "!stall", "out.when": "cycle >= 1"},
    "paper_stuffing.v": {"code": "stuffing:0,3"},
    "preamble.v": {"frame": "10101011 DATA", "out.until": "fin", "in.repeat": True},
    "two_lanes.v": {"drive.txdatak": "control", "in.lanes": 2, "in.lane_order": "lsb"},
    "usb_receiver.v": {"drive.rxd": "reset ? 1 : past(rxd, 1) ^ (!word && sample)"},
    "utmi.v": {"drive.TxValid": "more", "frame": "00000001 DATA", "out.until": "txdp == txdn"},
}


@cache
def read(path):
    with open_job(200) as job:
        return Reading(Sources((path,)), job).netlist()


def found(path, code=None, netlist=None):
    wanted = code and load_code(code)
    return find_manifest(netlist or read(path), Sources((path,)), wanted, lambda: None)


def keys(finding):
    document = tomllib.loads(finding.manifest)
    tables = {name: document.pop(name, {}) for name in ("drive", "in", "out")}
    return document | {f"{t}.{key}": value for t in tables for key, value in tables[t].items()}


def written(tmp_path, source):
    (tmp_path / "design.sv").write_text(source)
    return tmp_path / "design.sv"


@pytest.mark.parametrize("name", WANTED)
def test_each_style_gets_its_keys_in_a_manifest_that_the_kernel_takes(name):
    finding = found(CORPUS / name)
    assert {key: keys(finding).get(key) for key in WANTED[name]} == WANTED[name]
    Harness(manifest_of(tomllib.loads(finding.manifest), Path()).interface, read(CORPUS / name))


@pytest.mark.parametrize("path", [DESIGNS / "hdlc_bytes.sv", CORPUS / "usb_receiver.v"])
def test_names_and_the_order_of_ports_do_not_matter(path):
    netlist = read(path)
    ports = random.Random(1).sample(list(netlist.ports), len(netlist.ports))
    blank = {name: f"p{number}p" for number, name in enumerate(ports)}
    renamed = replace(
        netlist,
        top="m",
        signals={blank.get(name, name): signal for name, signal in netlist.signals.items()},
        ports={blank[name]: netlist.ports[name] for name in ports},
    )
    finding = found(path, netlist=renamed)
    text = re.sub(r"p(\d+)p", lambda name: ports[int(name[1])], finding.manifest)
    assert keys(finding._replace(manifest=text)) == keys(found(path)) | {"top": "m"}


@pytest.mark.parametrize(
    "fault",
    [
        "reg [2:0] n; always @(posedge clk) n <= rst || accept ? 0 : n + 1; assign flip = &n;",
        "reg g; always @(posedge clk) g <= !rst & (g | ready & !valid); assign flip = g & pair[0];",
    ],
    ids=["after a long stall", "after a gap"],
)
def test_a_fault_that_full_speed_never_meets_is_refuted(fault, tmp_path):
    report = prove_rtl(written(tmp_path, MFM.replace("BODY", fault)), only=["match"])
    assert (report.facts["code"], refuted(report)) == ("mfm", {"match"})


def caveats(finding):
    return " ".join(text for texts in keys(finding).get("caveats", {}).values() for text in texts)


def test_narrowed_traffic_does_not_pass_a_strict_run_even_when_saved(tmp_path):
    saved, text = tmp_path / "saved.toml", found(CORPUS / "load_busy.v").manifest
    saved.write_text(text)
    report = prove_rtl(saved, strict=True)
    (caveat,) = (caveat for caveat in report.caveats if caveat.id == "tied-input")
    assert "load came only when !busy" in caveat.text
    assert (report.verdict, report.exit_code) == ("proved", 3)
    saved.write_text(text.replace("tied-input", "tied"))
    with pytest.raises(InputError, match="tied-input"):
        prove_rtl(saved)


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("utmi.v", "TxValid stayed on until each frame ended"),
        ("slow_enable.v", "The line line was read only when cycle % 4 == 1"),
        ("outer_decoder.v", "dispin was 1 just when past(dispout, 1)"),
    ],
)
def test_each_narrowing_is_stated(name, sentence):
    assert sentence in caveats(found(CORPUS / name))


FLAGGED = """module m(input c, r, e, a, output reg v, output reg [1:0] q);
  always @(posedge c) begin v <= FLAG; if (e) q <= {1'b1, a};
    if (r) begin v <= START; q <= 0; end end
endmodule"""


@pytest.mark.parametrize(("flag", "start"), [("e", "0"), ("e", "1"), ("e || v", "0"), ("0", "0")])
def test_a_faulty_flag_with_no_name_is_not_driven_around_in_silence(flag, start, tmp_path):
    stated = caveats(found(written(tmp_path, edited(FLAGGED, {"FLAG": flag, "START": start}))))
    assert bool(re.search(r"\bv\b", stated)) == ((flag, start) != ("e", "0"))


def test_a_mode_is_tied_and_an_idle_input_is_free(tmp_path):
    source = edited(MFM, {"accept,": "accept, invert, spare,", "BODY": "assign flip = invert;"})
    manifest = keys(found(written(tmp_path, source)))
    assert (manifest["drive.invert"], manifest["drive.spare"]) == ("0", "any")


def test_a_stuffer_is_judged_by_the_code_in_its_name(tmp_path):
    source = (DESIGNS / "hdlc_destuffer.sv").read_text().replace("hdlc_", "usb_")
    finding = found(written(tmp_path, source))
    assert finding.code == "usb"
    assert "give --code hdlc" in finding.notes[-1]
    assert "# guess" in next(line for line in finding.manifest.splitlines() if 'usb"' in line)


def test_a_code_that_is_given_is_kept_though_another_fits():
    finding = found(CORPUS / "abq.v", "gcr-ibm")
    assert keys(finding)["code"] == finding.code == "gcr-ibm"
    assert "the mfm encoder" in finding.notes[0]


def test_with_no_code_the_constraint_is_measured():
    finding = found(CORPUS / "own_table.v")
    wanted = {"d": 0, "k": 2, "decodable": True, "in.valid": "valid", "out.when": "q_valid"}
    assert finding.code is None
    assert {key: keys(finding).get(key) for key in wanted} == wanted


def test_a_wire_is_no_code(tmp_path):
    source = "module m(input c, a, output reg q); always @(posedge c) q <= a; endmodule"
    assert found(written(tmp_path, source)).code is None


def test_each_lane_is_the_kernels_own_simulation():
    netlist, circuit, choose = read(CORPUS / "preamble.v"), Circuit(), random.Random(0)
    design, lowering = Design(netlist), Lowering(netlist, circuit, "clk", zero_init=True)
    inputs, outputs = (
        [bit for pin in pins for bit in lowering.word(netlist.ports[pin].bits)]
        for pins in (design.inputs, design.outputs)
    )
    lowering.close()
    simulators = [Simulator(Model(circuit, outputs)) for _ in range(3)]
    state, shown = [0] * design.latches, set()
    for _ in range(200):
        planes = [choose.getrandbits(3) * (choose.random() < 0.02)]
        planes += [choose.getrandbits(3) for _ in inputs[1:]]
        state, pins = design.step(state, planes, 0b111)
        for lane, simulator in enumerate(simulators):
            simulator.step({bit: p >> lane & 1 for bit, p in zip(inputs, planes, strict=True)})
            ours = [pins[design.places[pin]][0] >> lane & 1 for pin in design.outputs]
            assert ours == [simulator[bit] for bit in outputs]
            shown.add(tuple(ours))
    assert len(shown) > 4
