"""Links and receivers. Most are simulated here; benchmarks/bench_links.py proves them all."""

from pathlib import Path

import pytest
from expectations import case, check_case, faults, prove_case
from rtl_designs import replay
from verilog_simulation import needs_icarus

from dkproof import InputError, prove_rtl
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.interface import Trace
from dkproof.proofs.rtl.inputs import Netlists
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.kernel.strides import Strides, check_strides
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import WAITS
from dkproof.proofs.rtl.model.manifest.reader import read_manifest
from dkproof.proofs.rtl.portfolio.hunting import replayed
from dkproof.proofs.rtl.portfolio.traffic import Traffic, ports
from dkproof.proofs.rtl.traces.counterexamples import explain
from dkproof.runtime.processes import open_job

ROOT = Path(__file__).parents[4]
STYLES = ROOT / "benchmarks" / "rtl" / "links"
GOALS = ("match", "ending", "progress", "rejects")
# Words of the explanation of each design's fault.
FAULTS = {
    "scrambler64": "the line carries",
    "whitener": "the line carries",
    "crc32_keep": "CRC is wrong",
    "numbered": "CRC is wrong",
    "frame_finder": "though the input is legal",
    "two_lanes": "the design sends",
    "block_reader": "out.error is low",
    "parity_nibbles": "the reference sends",
    "fm_pairs": "",
}


def simulated(manifest, cycles=60):
    """What the judge says of the first random run in which the checker sees a fault, if any."""
    with open_job(1000) as job:
        statement = Statement([manifest], [], job, 1000)
        statement.build(Netlists([manifest], job))
        (system,) = statement.systems.values()
        goals = [goal for goal in GOALS if goal in statement.claims]
        capacity = 4 * max(len(system.harness.wires.word), len(system.harness.wires.sent), 16)
        checker = Checker(system, Sizes(Buffer.OUTPUT, capacity, dict.fromkeys(WAITS, 1000)))
        bad = checker.circuit.some(
            literals(x for goal in goals for x in checker.bad_states_of(goal).values())
        )
        watched = [bad, checker.overflow.literal, *ports(system)]
        runs = Simulator(Model(checker.circuit, watched), 32, watched)
        traffic, given = Traffic(system, runs, 0), []
        while len(given) < cycles and not (given and runs[bad]):
            given.append(traffic.step())
            assert not runs[checker.overflow.literal]
        chosen = runs[bad].bit_length() - 1 if runs[bad] else 7
        trace = Trace([{x: value >> chosen & 1 for x, value in now.items()} for now in given])
        run = replayed(system, trace, goals)
        events = [event for goal, event in run.judge.events.items() if goal in goals]
        assert bool(events) == bool(runs[bad]), "the checker and the judge disagree"
        return explain(run, events[0]).sentence if events else None


@pytest.mark.parametrize("name", FAULTS)
def test_simulation_tells_each_style_from_its_fault(name):
    sound = read_manifest(STYLES / f"{name}.toml")
    assert simulated(sound) is None
    assert FAULTS[name] in simulated(sound.changed({"parameters.FAULT": 1}))


@pytest.mark.parametrize(
    "name", ["hdlc_sender", "usb_packets", "fast_ethernet", "gigabit_ethernet"]
)
def test_each_example_follows_its_ready_link(name):
    assert simulated(read_manifest(ROOT / "examples" / "links" / f"{name}.toml"), 170) is None


@pytest.mark.parametrize(
    "name", ["idle-receiver-sound", "idle-receiver-loses-a-word", "mixer-sound"]
)
def test_each_case_gets_its_verdict(name, tmp_path):
    check_case(case(tmp_path, name))


@needs_icarus
def test_a_wrong_crc_shows_in_icarus_and_goes_when_it_is_mended(tmp_path):
    (claim,) = faults(prove_case(case(tmp_path, "fcs-sender-sums-stuff-bits"), ["match"]))
    assert "CRC is wrong" in claim.note
    assert "FAIL" in replay(claim, tmp_path).stdout
    bench = tmp_path / "traces" / "match_tb.v"
    bench.write_text(bench.read_text().replace(".FAULT(1)", ".FAULT(0)"))
    assert replay(claim, tmp_path).stdout.startswith("PASS")


def test_a_receiver_must_flag_every_wrong_crc(tmp_path):
    text = (STYLES / "crc_checker.toml").read_text().replace("links.v", str(STYLES / "links.v"))
    for fault, verdict in enumerate(["proved", "refuted"]):
        (tmp_path / "m.toml").write_text(text.replace("FAULT = 0", f"FAULT = {fault}"))
        assert prove_rtl(tmp_path / "m.toml", only=["rejects"]).verdict == verdict


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("whitener", {"align": ["X"]}, "align"),
        ("whitener", {"scrambler.seed": "any"}, "self-synchronising"),
        ("numbered", {"frame": "NUMBER DATA PAD 11111111 FCS"}, "right after DATA"),
        ("numbered", {"frame": "NUMBER? DATA PAD FCS"}, "ambiguous"),
        ("crc_checker", {"out.error_with_word": True}, "belongs to no word"),
        ("frame_finder", {"recover": ["I"]}, "cannot go with a frame"),
        ("frame_finder", {"role": "encoder"}, "decoder's flag"),
        ("parity_nibbles", {"code": "fm"}, "leave out code"),
        ("parity_nibbles", {"reference": "none.toml"}, "reference: .*none.toml"),
        ("two_lanes", {"out.error": "m_valid"}, "one or other"),
        ("scrambler64", {"in.keep": "m_ready"}, "in.keep needs in.lanes"),
    ],
)
def test_what_has_no_checker_is_refused(name, changes, message):
    with pytest.raises(InputError, match=message):
        read_manifest(STYLES / f"{name}.toml").changed(changes)


@pytest.mark.parametrize(
    ("first", "stride", "conjuncts", "accepted"),
    [
        (2, 2, [2, 5, 7], True),
        (1, 2, [2, 5, 7], False),
        (2, 1, [2, 5, 7], False),
        (2, 2, [2, 5], False),
    ],
)
def test_the_kernel_takes_only_an_invariant_that_holds_at_each_stride(
    first, stride, conjuncts, accepted
):
    circuit = Circuit()
    toggle, stuck = circuit.latch(), circuit.latch()
    circuit.drive(toggle, toggle ^ 1)
    bad = circuit.both(toggle, stuck)
    invariant = Strides(first, stride, [], conjuncts)
    assert check_strides(Model(circuit, [bad]), bad, invariant, lambda: 100) == accepted
