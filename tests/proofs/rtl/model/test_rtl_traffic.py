"""Handshakes, frames back to back and initial values, and the caveats without them."""

import json
import re

import pytest
from expectations import case, check_case, faults, names, prove_case
from rtl_designs import mfm, prove, replay, verdicts
from verilog_simulation import needs_icarus

from dkproof import InputError, prove_rtl

BACK_TO_BACK = {'valid = "s_valid"': 'valid = "s_valid"\nrepeat = true'}


def caveats(report):
    return {caveat.id: caveat.text for caveat in report.caveats}


@pytest.fixture(scope="module", params=names("traffic"))
def decided(request, tmp_path_factory):
    manifest = case(tmp_path_factory.mktemp("case"), request.param)
    return manifest.parent, check_case(manifest)


def test_each_case_gets_its_verdict(decided):
    assert decided[1].verdict in ("proved", "refuted")


@needs_icarus
def test_each_fault_shows_in_icarus(decided):
    folder, report = decided
    assert bool(faults(report)) == (report.verdict == "refuted")
    for claim in faults(report):
        result = replay(claim, folder)
        assert f"FAIL at cycle {claim.counterexample.details['cycle']}:" in result.stdout, claim.id


@needs_icarus
@pytest.mark.parametrize(
    ("name", "claim", "fault"),
    [
        ("data-changes-in-stall", "handshake", 1),
        ("valid-waits-for-ready", "handshake", 2),
        ("tail-stuck", "progress", 1),
        ("back-to-back-frames", "match", 3),
    ],
)
def test_the_testbench_passes_once_the_fault_is_mended(name, claim, fault, tmp_path):
    refuted = prove_case(case(tmp_path, name), only=[claim])[claim]
    bench = tmp_path / "traces" / f"{claim}_tb.v"
    bench.write_text(bench.read_text().replace(f".FAULT({fault})", ".FAULT(0)"))
    assert replay(refuted, tmp_path).stdout.startswith("PASS")


def test_a_frame_may_enter_before_the_one_before_it_has_left(tmp_path):
    report = prove_case(case(tmp_path, "tail-sound", BACK_TO_BACK))
    assert (report.verdict, report.caveats) == ("proved", ())


@needs_icarus
def test_a_fault_that_needs_two_frames_in_the_design(tmp_path):
    crowded = {"1'b1, s_data, s_last}": "1'b1, s_data && !(full && m_last), s_last}"}
    assert prove_case(case(tmp_path, "tail-sound", {}, {"tail.v": crowded})).verdict == "proved"
    claim = prove_case(case(tmp_path, "tail-sound", BACK_TO_BACK, {"tail.v": crowded}))["match"]
    assert claim.counterexample.details["frame"] > 1
    assert "FAIL" in replay(claim, tmp_path).stdout


def test_a_frame_must_end_even_if_no_other_follows(tmp_path):
    report = prove_case(case(tmp_path, "tail-stuck", BACK_TO_BACK), only=["ending"])
    assert report.verdict == "refuted"


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"s_ready = !done": "s_ready = !done && !dropping"}, "progress"),
        ({"take && s_last;": "take && s_last && !dropping;"}, "ending"),
    ],
)
def test_a_decoder_must_get_past_an_illegal_frame(change, claim, tmp_path):
    report = prove_case(case(tmp_path, "decoder-sound", {}, {"decoder.v": change}), only=[claim])
    assert report.verdict == "refuted"
    assert report[claim].counterexample.expected is None


@pytest.mark.parametrize(("length", "verdict"), [(3, "proved"), (2, "refuted"), (4, "refuted")])
def test_a_frame_of_fixed_length(length, verdict, tmp_path):
    counting = {
        "    reg full;": "    reg full;\n    reg [1:0] words;\n"
        "    always @(posedge clk) words <= rst || s_valid && words == 2 ? 0 : words + s_valid;",
        "s_data, s_last}": "s_data, words == 2}",
    }
    keys = {
        's_last = "last"': 's_last = "any"',
        "[out]": f"repeat = true\nlength = {length}\n[out]",
    }
    report = prove_case(case(tmp_path, "tail-sound", keys, {"tail.v": counting}), only=["ending"])
    assert report.verdict == verdict
    assert f"frames of {length} words" in report["ending"].scope


def test_each_caveat_goes_when_its_remedy_is_taken(tmp_path):
    assert caveats(prove(mfm(tmp_path))).keys() == {"held-data", "no-handshake"}
    strong = {
        ', valid = "any", accept = "any"': "",
        'when = "valid && ready"': 'valid = "valid", ready = "ready"',
        'when = "sending && accept"': 'valid = "sending", ready = "accept"',
    }
    report = prove(mfm(tmp_path, manifest=strong))
    assert verdicts(report) == dict.fromkeys(["runs", "match", "progress", "handshake"], "proved")
    assert report.caveats == ()


def test_an_initial_value_that_the_reset_clears_is_no_caveat(tmp_path):
    assert "ones" in caveats(prove_case(case(tmp_path, "caveat-initial-values")))["initial-values"]
    cleared = case(tmp_path, "caveat-initial-values", {"FAULT = 1": "FAULT = 0"})
    assert prove_case(cleared).caveats == ()


def test_strict_fails_a_proof_that_has_a_caveat(tmp_path, dkproof):
    weak, strong = (case(tmp_path, name) for name in ("caveat-tied-input", "frames-sound"))
    result = dkproof("rtl", "prove", weak, "--strict", "--json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) == (3, "proved")
    assert dkproof("rtl", "prove", strong, "--strict").returncode == 0


def test_only_says_what_it_left_out(tmp_path):
    manifest = case(tmp_path, "data-changes-in-stall")
    report = prove_case(manifest, only=["match"])
    assert verdicts(report) == {"match": "proved"}
    assert "handshake" in caveats(report)["some-claims"]
    with pytest.raises(InputError, match="no claim 'macth'; did you mean match"):
        prove_case(manifest, only=["macth"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({'ready = "s_ready"': 'when = "s_ready"'}, "valid and ready stand in for in.when"),
        ({'valid = "m_valid"\n': ""}, "out.ready needs out.valid"),
        ({'"reset"': '"reset"\ns_valid = "any"'}, "in.valid and drive.s_valid both drive s_valid"),
        ({'ready = "m_ready"': 'ready = "m_valid"'}, "out.ready: .* it is an output"),
        ({"clock =": 'initial_values = "no"\nclock ='}, "initial_values must be true or false"),
    ],
)
def test_a_wrong_handshake_is_named(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        prove_case(case(tmp_path, "stream-out-sound", changes))


LATE_ACKNOWLEDGE = """
module top (input clk, rst, s_data, s_valid, s_last, output s_ready, output [1:0] m_data,
            output m_valid, m_last);
  reg again;
  assign {m_data, m_valid, m_last} = {1'b1, s_data, s_valid && !(again && `SOUND), s_last};
  assign s_ready = !s_last || again;
  always @(posedge clk) again <= !rst && s_valid && !s_ready;
endmodule"""


@needs_icarus
def test_a_word_that_is_sent_again_before_the_last_is_taken(tmp_path):
    (tmp_path / "top.v").write_text(LATE_ACKNOWLEDGE)
    for sound in 1, 0:
        keys = {
            '["tail.v"]': '["top.v"]',
            'top = "tail"': 'top = "top"',
            "parameters = { FAULT = 0 }": f"defines.SOUND = {sound}",
            'valid = "s_valid"': 'valid = "s_valid"\nready = "s_ready"\nrepeat = true',
        }
        report = prove_case(case(tmp_path, "tail-sound", keys))
        assert report.verdict == ("refuted", "proved")[sound]
    assert "FAIL" in replay(report["match"], tmp_path).stdout


@needs_icarus
def test_with_no_code_a_frame_must_still_end(tmp_path):
    keys = {'code = "usb"': 'd = 0\nk = 6\nview = "ones"'}
    assert prove_case(case(tmp_path, "frames-sound", keys)).verdict == "proved"
    stuck = {"frames.v": {"closing && !stuff;": "closing && ones == 0;"}}
    claim = prove_case(case(tmp_path, "frames-sound", keys, stuck), only=["progress"])["progress"]
    assert "out.until stays low" in claim.note
    assert "FAIL" in replay(claim, tmp_path).stdout


MARKED_END = 'until = "m_valid && m_ready && m_last"'


@needs_icarus
@pytest.mark.parametrize(
    ("marker", "verdict"), [("ends", "proved"), ("ends && m_ready", "refuted")]
)
def test_the_marker_of_the_last_word_holds_through_a_stall(marker, verdict, tmp_path):
    keys = {'"reset"': '"reset"\ns_last = "last"', "[out]": f"repeat = true\n[out]\n{MARKED_END}"}
    ports = {
        "input m_ready": "input m_ready, s_last, output m_last",
        "    assign s_ready": f"reg ends; assign m_last = {marker};\n"
        "always @(posedge clk) if (!full) ends <= s_last;\nassign s_ready",
    }
    report = prove_case(case(tmp_path, "stream-out-sound", keys, {"stream_out.v": ports}))
    assert report.verdict == report["handshake"].verdict == verdict
    assert all("FAIL" in replay(claim, tmp_path).stdout for claim in faults(report))


@pytest.mark.parametrize(
    ("error", "verdict"), [("error", "proved"), ("m_valid && error", "refuted")]
)
def test_an_error_that_rides_on_the_output_is_for_that_frame(error, verdict, tmp_path):
    ahead = {
        "m_valid, error, done, output s_ready": "m_valid, done, output s_ready, error",
        "    assign s_ready": "reg seen; assign error = seen || s_valid && illegal; assign s_ready",
        "error   <=": "seen <=",
        "take && !illegal && !dropping": "take && !dropping",
    }
    manifest = case(tmp_path, "decoder-sound", {'"error"': f'"{error}"'}, {"decoder.v": ahead})
    assert prove_case(manifest, ["rejects"]).verdict == verdict


def test_without_in_valid_a_decoder_that_locks_up_is_a_caveat(tmp_path):
    keys = {
        'valid = "s_valid"\nready = "s_ready"': 'when = "s_valid && s_ready"',
        '"reset"': '"reset"\ns_valid = "more"',
    }
    locks = {"decoder.v": {"s_ready = !done": "s_ready = !done && !dropping"}}
    report = prove_case(case(tmp_path, "decoder-sound", keys, locks))
    assert report.verdict == "proved"
    assert "locks up" in caveats(report)["first-frame"]


def test_frames_that_never_come_back_to_back_are_a_caveat(tmp_path):
    report = prove_case(case(tmp_path, "frames-sound", {'"last"': '"last && more"'}))
    assert (report.verdict, [*caveats(report)]) == ("proved", ["no-overlap"])


def test_frames_that_never_wait_are_a_caveat(tmp_path):
    """This sender forgets its SYNC if it has been idle for a cycle."""
    changes = {
        "  wire stuff": "reg idle; always @(posedge clk) idle <= !{rst, state, tx_valid, eop};\n"
        "  wire stuff",
        "8'h80;": "idle ? 0 : 8'h80;",
    }
    sleepy = {"usb_sender.v": changes}
    report = prove_case(case(tmp_path, "usb-sender", {}, sleepy), ["match"])
    assert report.verdict == "proved"
    assert "offered one at a time" in report["match"].scope
    remedy = re.search('".*"', caveats(report)["no-gaps"])[0]
    report = prove_case(case(tmp_path, "usb-sender", {'"more"': remedy}, sleepy), ["match"])
    assert (report.verdict, "no-gaps" in caveats(report)) == ("refuted", False)


@pytest.mark.parametrize(
    ("drive", "held"),
    [("valid ? word : any", False), ("cycle < 1 ? any : word", True)],
)
def test_noise_removes_held_data_only_if_it_fills_the_gaps(drive, held, tmp_path):
    keys = {
        'rst = "reset"': f'rst = "reset", d = "{drive}"',
        '"d", when': '"word", width = 1, when',
    }
    report = prove_rtl(mfm(tmp_path, manifest=keys), only=["progress"])
    assert ("held-data" in caveats(report)) == held
    assert "every `any` all ones" in report["progress"].statement


def test_a_handshake_that_only_follows_the_reset_is_tied(tmp_path):
    keys = {'accept = "any"': 'accept = "!reset"'}
    report = prove_rtl(mfm(tmp_path, manifest=keys), only=["progress"])
    assert "in part: accept." in caveats(report)["tied-input"]
