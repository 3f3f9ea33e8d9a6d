"""Further resets, latency, gaps, assertions, assumptions and accepted caveats."""

import shutil
from random import Random

import pytest
from expectations import case, check_case, faults, names, prove_case
from rtl_designs import design, mfm, prove, replay, verdicts
from rtl_strategies import system_of

from dkproof import InputError, prove_rtl, recheck_rtl
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.sign_off.monitors import Monitor
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.sign_off import first_breach

STRICT = {"accepted": 0, "accepted-another": 3}


def asking(keys):
    return {"clock =": f"{keys}\nclock ="}


@pytest.mark.parametrize("name", sorted(set(names("sign-off")) - STRICT.keys()))
def test_a_case_holds_and_its_fault_shows_in_icarus(name, tmp_path):
    report = check_case(case(tmp_path, name))
    for claim in faults(report)[:1] if shutil.which("iverilog") else ():
        assert "FAIL" in replay(claim, tmp_path).stdout
        assert any(row.get("fault") for row in claim.counterexample.details["timeline"]["rows"])


@pytest.mark.parametrize("name", STRICT)
def test_only_the_caveat_that_is_accepted_passes_strict(name, tmp_path):
    report = prove_rtl(case(tmp_path, name), strict=True)
    assert report.exit_code == STRICT[name]
    assert [bool(caveat.accepted) for caveat in report.caveats] == [name == "accepted"]
    assert ("tied-input.scan" in str(report.facts.get("notes"))) == (name != "accepted")


def test_each_tied_port_is_accepted_by_itself(tmp_path):
    keys = asking('accept = { tied-input.valid = "always there", Held-Data = "seen" }')
    manifest = mfm(
        tmp_path, manifest=keys | {'valid = "any", accept = "any"': "valid = 1, accept = 1"}
    )
    tied = [c for c in prove_rtl(manifest, only=["runs"]).caveats if c.id == "tied-input"]
    assert [(c.accepted, "valid" in c.text, "accept" in c.text) for c in tied] == [
        ("always there", True, False),
        (None, False, True),
    ]


@pytest.mark.parametrize(("cycles", "verdict"), [(3, "refuted"), (4, "proved")])
def test_latency_is_exact(cycles, verdict, tmp_path):
    """Two bits make four cells, and the last goes out four cycles after they are taken."""
    manifest = case(tmp_path, "bubble-between-words-sound", asking(f"latency = {cycles}"))
    assert prove_case(manifest, ["latency"]).verdict == verdict


def test_stalls_do_not_count_and_a_rare_delay_does(tmp_path):
    assert prove(mfm(tmp_path, manifest=asking("latency = 2"))).verdict == "proved"
    body = """assign flip = 0; reg [2:0] words; reg [4:0] nap;
      always @(posedge clk) begin
        words <= rst ? 0 : words + (valid && ready && d);
        nap <= rst ? 0 : valid && ready && words == 7 ? 31 : nap - (nap != 0);
      end"""
    slow = {"left != 0, pair": "left != 0 && nap == 0, pair"}
    report = prove(mfm(tmp_path, body, slow, asking("latency = 32")))
    assert verdicts(report) == dict.fromkeys(["runs", "match", "progress"], "proved") | {
        "latency": "refuted"
    }
    assert prove_rtl(mfm(tmp_path, body, slow, asking("latency = 33")), only=["latency"])


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("hdlc_bytes", "latency = 9"),
        ("hdlc_destuffer", "latency = 1"),
        ("rll27_fixed", "latency = 3"),
        ("usb_parallel", "latency = 1"),
        ("hdlc_bytes", "gapless = true"),
        ("hdlc_destuffer", "gapless = true"),
    ],
)
def test_monitor_and_replay_agree_on_random_runs(name, keys, tmp_path):
    system, goal = system_of(design(tmp_path, name, manifest=asking(keys))), keys.split()[0]
    monitor, random = Monitor(system, goal, 255), Random(0)
    (bad,) = (signal.literal for signal in monitor.bad_states)
    model, cycles = Model(monitor.circuit, [bad]), 40
    picks = set(model.inputs) - set(system.model.inputs)
    for _ in range(20):
        run, unstalled, ones = Run(system), random.choice([1, 0.7]), random.choice([0.5, 0.9])
        # Run n picks the n-th cycle.
        runs, first = Simulator(model, cycles), None
        for now in range(cycles):
            run.simulate_randomly(random, ones, unstalled, ends=random.random() < 0.3)
            inputs = {x: value * runs.everyone for x, value in run.inputs[-1].items()}
            runs.step(inputs | dict.fromkeys(picks, 1 << now))
            first = now if first is None and runs[bad] else first
        breach = first_breach(goal, run)
        assert (breach is None) == (first is None)
        assert goal == "gapless" or first is None or breach.cycle == first


def test_a_reset_that_must_be_long_is_never_cut_short(tmp_path):
    """This design needs two cycles of reset, and has no other start."""
    body = "reg a, b; always @(posedge clk) {a, b} <= {!rst, rst ? a : b}; assign flip = b;"
    for cycles, verdict in (2, "proved"), (1, "refuted"):
        keys = asking(f'resets = "any"\nreset_cycles = {cycles}')
        assert prove_rtl(mfm(tmp_path, body, manifest=keys), only=["match"]).verdict == verdict


def test_a_reset_may_last_longer(tmp_path):
    body = """reg [2:0] held = 0; reg worn = 0; assign flip = worn;
      always @(posedge clk) begin held <= rst ? held + 1 : 0; if (held == 5) worn <= 1; end"""
    assert prove_rtl(mfm(tmp_path, body), only=["match"]).verdict == "proved"
    again = mfm(tmp_path, body, manifest=asking('resets = "any"'))
    assert prove_rtl(again, only=["match"]).verdict == "refuted"


@pytest.mark.parametrize("assumption", ["cycle < 8", "0", "cells == 3 && cells == 0"])
def test_an_assumption_that_ends_every_run_proves_nothing(assumption, tmp_path):
    keys = {'"!valid"': f'"{assumption}"\n[assert]\nalways = "1"', 'test = "any"': 'test = "0"'}
    report = prove_case(case(tmp_path, "assumed-away", keys))
    assert set(verdicts(report).values()) == {"unknown"}
    assert "nothing to judge" in report["match"].note


def test_every_claim_is_rechecked_and_nothing_is_left_unasked(tmp_path):
    keys = 'resets = "any"\nlatency = 4\nassert.Quiet = "reset || sending || !line"'
    keys += '\nassume.no_threes = "!s_valid || s_data != 3"'
    manifest = case(tmp_path, "bubble-between-words-sound", asking(keys))
    report = prove_rtl(manifest, certificate=tmp_path / "x.cert")
    assert report.verdict == recheck_rtl(manifest, tmp_path / "x.cert").verdict == "proved"
    assert {"latency", "gapless", "assert.Quiet"} <= verdicts(report).keys()
    assert all(claim.scope.endswith("after every reset") for claim in report.claims)
    assert [caveat.id for caveat in report.caveats] == ["assumed"]
    assert report.not_asked == ()
    assert [c.id for c in prove_rtl(manifest, only=["assert.quiet"]).claims] == ["assert.Quiet"]


def test_a_report_lists_what_was_not_asked(tmp_path):
    keys = [each["key"] for each in prove_rtl(mfm(tmp_path), only=["runs"]).to_json()["not_asked"]]
    assert keys == ["resets", "latency", "gapless", "assert"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (asking('resets = "often"'), "resets must be once or any"),
        (asking('resets = "any"\nreset_cycles = 0'), "resets needs a reset"),
        (asking("latency = 0"), "latency must be from 1"),
        ({'code = "mfm"': "d = 1\nk = 3\nlatency = 2"}, "latency needs a code"),
        (asking('assert."../x" = "1"'), "a name is up to 64 letters"),
        (asking('assert.x = "sendng"'), "assert.x: top has no signal 'sendng'"),
        (asking('assume.x = "any"'), "assume.x cannot use any"),
        (asking('assert.x = "cycle"'), "cycle can only be compared"),
        (asking('accept.no-code = " "'), "must give a reason"),
        (asking("accept.no-code = true"), "must be a reason in quotes"),
        (asking('assert = "1"'), "assert must be a table"),
    ],
)
def test_bad_keys_are_refused(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        prove_rtl(mfm(tmp_path, manifest=changes))
