"""Faults in the search, and hostile certificates. None may give a `proved` that is not true."""

import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest
from expectations import case, prove_case
from rtl_designs import design, mfm, prove, verdicts
from rtl_strategies import SCALE, system_of, use_only

from dkproof import InputError, Verdict, prove_rtl, recheck_rtl
from dkproof.proofs.rtl.circuit.circuit import FALSE
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.discovery import from_sources
from dkproof.proofs.rtl.engines.interface import Engine, Task
from dkproof.proofs.rtl.engines.simulation import simulate_randomly
from dkproof.proofs.rtl.kernel import certificate as steps
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, Clauses
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.kernel.invariants import accepts
from dkproof.proofs.rtl.kernel.obligation import Lemma, Obligation, Part
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.portfolio import overlap, session
from dkproof.proofs.rtl.portfolio.findings import as_text

RARE_FAULT = "assign flip = previous && left == 1;"
ANY_STATE = Clauses("abc pdr", [ClausalInvariant((), (), [0])])
BACK_TO_BACK = {'valid = "s_valid"': 'valid = "s_valid"\nrepeat = true'}
CROWDED = {"1'b1, s_data, s_last}": "1'b1, s_data && !(full && m_last), s_last}"}


def certified(*manifests, **options):
    """The report, and the certificate as JSON."""
    path = manifests[0].with_name("proof.cert")
    report = prove_rtl(*manifests, certificate=path, **options)
    return report, json.loads(path.read_text())


def rechecked(document, *manifests, **options):
    (path := manifests[0].with_name("other.cert")).write_text(json.dumps(document))
    return recheck_rtl(*manifests, path, **options)


def of_rule(document, rule):
    return [step for step in document["steps"] if step["rule"] == rule]


def with_steps(document, *others):
    return document | {"steps": [*others]}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    manifest = mfm(tmp_path_factory.mktemp("sound"))
    return manifest, *certified(manifest)


def test_a_recheck_gives_the_report_of_the_proof(sound):
    manifest, report, document = sound
    again = rechecked(document, manifest)
    assert again.verdict == "proved"
    assert again.caveats == report.caveats
    assert [replace(c, seconds=0) for c in again.claims] == [
        replace(c, seconds=0) for c in report.claims
    ]


def test_a_search_that_changes_the_model_in_place_proves_nothing(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.PDR)
    solve = Engine.__call__

    def frozen(engine, task):
        task.problem.model.latches[:] = [(latch, FALSE) for latch, _ in task.problem.model.latches]
        return solve(engine, task)

    monkeypatch.setattr(Engine, "__call__", frozen)
    claim = prove(mfm(tmp_path, RARE_FAULT))["match"]
    assert claim.verdict == "unknown"
    assert "no proof of this that the kernel accepts" in claim.note


def test_a_search_that_narrows_the_harness_proves_nothing(tmp_path, monkeypatch):
    manifest = case(tmp_path, "tail-sound", BACK_TO_BACK, {"tail.v": CROWDED})
    assert prove_case(manifest, ["match"]).verdict == "refuted"
    # The search now believes, wrongly, that frames never overlap.
    monkeypatch.setattr(overlap, "never_overlaps", lambda *_: Induction(2))
    assert prove_case(manifest, ["match"]).verdict != "proved"

    def one_at_a_time(self, role, system):
        interface = replace(system.harness.interface, one_at_a_time=True)
        self.statement.use(role, type(system.harness)(interface, system.harness.netlist))

    monkeypatch.setattr(session.Session, "_try_back_to_back", one_at_a_time)
    assert prove_case(manifest, ["match"]).verdict == "unknown"


def test_a_search_cannot_send_a_verdict(tmp_path, monkeypatch):
    def boast(self):
        self.statement.caveats.clear()
        for claim in self.statement.claims.values():
            self.send(replace(claim, verdict=Verdict.PROVED))

    monkeypatch.setattr(session.Session, "run", boast)
    report = prove(mfm(tmp_path))
    assert set(verdicts(report).values()) == {"unknown"}
    assert report.caveats


def test_a_certificate_for_another_design_proves_no_match(sound, tmp_path):
    assert rechecked(sound[2], mfm(tmp_path, RARE_FAULT))["match"].verdict == "unknown"
    assert rechecked(sound[2], design(tmp_path, "can_enable")).verdict == "unknown"


def test_a_certificate_for_a_narrower_environment_proves_no_match(tmp_path):
    fault = "reg idled; always @(posedge clk) idled <= !rst && !accept; assign flip = idled;"
    report, document = certified(mfm(tmp_path, fault, manifest={'accept = "any"': "accept = 1"}))
    assert report.verdict == "proved"
    assert rechecked(document, mfm(tmp_path, fault))["match"].verdict == "unknown"


def test_a_claim_needs_its_cover(sound):
    manifest, _, document = sound
    others = [step for step in document["steps"] if step["rule"] != "cover"]
    (cover,) = of_rule(document, "cover")
    short = cover | {"stimulus": cover["stimulus"][:-1]}
    for covers in [], [short], [cover | {"goal": "match"}], [cover | {"role": "decoder"}]:
        report = rechecked(with_steps(document, *covers, *others), manifest)
        assert set(verdicts(report).values()) == {"unknown"}


def test_each_lemma_is_needed(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.PDR)
    report, document = certified(manifest := mfm(tmp_path))
    (step,), covers = of_rule(document, "safety"), of_rule(document, "cover")
    lemmas = step["lemmas"]
    assert report.verdict == "proved" and len(lemmas) > 1
    for index in range(len(lemmas)):
        fewer = step | {"lemmas": lemmas[:index] + lemmas[index + 1 :]}
        assert rechecked(with_steps(document, *covers, fewer), manifest).verdict == "unknown"


def test_runs_follows_from_match_only_with_the_proof_of_the_code(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.PDR, goals={"match"})
    report, document = certified(manifest := mfm(tmp_path), only=["runs", "match"])
    assert report.verdict == "proved"
    for rule in "inherit", "safety":
        others = [step for step in document["steps"] if step["rule"] != rule]
        assert rechecked(with_steps(document, *others), manifest)["runs"].verdict == "unknown"


def test_lemmas_that_assume_each_other_prove_nothing(sound, tmp_path):
    system = system_of(manifest := mfm(tmp_path, RARE_FAULT))
    sizes = Sizes(Buffer.OUTPUT, 8, dict.fromkeys(WAITS, 7))
    obligation = Obligation(system, sizes, ["match"])
    (flip,) = system.harness.lowering.word(system.harness.netlist.signals["flip"].bits)
    parts = Part([[flip]]), Part([[obligation.bad_states[BadState.WRONG_BIT], obligation.overflow]])
    obligation.closed.update(*parts[0].groups, *parts[1].groups)
    assert all(accepts(obligation.problem(part), ANY_STATE, lambda: 100) for part in parts)
    lemmas = [Lemma(part, ANY_STATE) for part in (*parts, *parts)]
    step = json.loads(as_text(steps.Safety("", ["match"], sizes, None, lemmas)))
    cover = of_rule(certified(manifest)[1], "cover")
    assert rechecked(with_steps(sound[2], *cover, step), manifest)["match"].verdict == "unknown"


@pytest.mark.parametrize("buffer", [Buffer.OUTPUT, Buffer.INPUT, Buffer.ONE_WORD])
def test_no_size_hides_a_fault(buffer, tmp_path):
    system = system_of(mfm(tmp_path, RARE_FAULT))
    for capacity in 0, 1, 2:
        obligation = Obligation(system, Sizes(buffer, capacity, dict.fromkeys(WAITS, 0)), ["match"])
        problem = Problem(obligation.checker.circuit, [*obligation.needed("match").values()])
        assert simulate_randomly(Task(None, problem), rounds=1)


def test_a_mangled_certificate_never_proves_a_fault(tmp_path):
    """The twins differ in one gate, so the sound one's literals mean much the same in both."""
    body = "reg off; always @(posedge clk) off <= !rst && (off || FAULT); assign flip = off;"
    _, document = certified(mfm(tmp_path, body.replace("FAULT", "left == 3")))
    manifest = mfm(tmp_path, body.replace("FAULT", "left == 1"))
    random, covers = Random(0), of_rule(document, "cover")
    text = json.dumps(of_rule(document, "safety"))

    def mangled(number):
        return (
            str(random.randrange(2 * int(number[0]) + 2)) if random.random() < 0.02 else number[0]
        )

    tries = [step for _ in range(20) for step in json.loads(re.sub(r"\d+", mangled, text))]
    assert rechecked(with_steps(document, *covers, *tries), manifest)["match"].verdict == "unknown"


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    encoder = case(tmp_path_factory.mktemp("pair"), "mtr-pair")
    return encoder, encoder.with_name("mtr-decoder.toml")


def test_a_round_trip_is_rechecked_and_proves_no_other_pair(pair, tmp_path):
    report, document = certified(*pair)
    assert report.verdict == rechecked(document, *pair).verdict == "proved"
    assert report["round-trip"].scope.endswith("unbounded time")
    (trip,) = of_rule(document, "round-trip")
    alone = rechecked(with_steps(document, trip), *pair)["round-trip"]
    assert alone.verdict == "proved" and alone.scope.endswith("unless the encoder hangs")
    vacuous = with_steps(document, trip | {"stimulus": []})
    assert rechecked(vacuous, *pair)["round-trip"].verdict == "unknown"
    encoder = case(tmp_path, "mtr-pair-disagrees")
    decoder = encoder.with_name(re.search(r"# with: (.*)", encoder.read_text())[1])
    assert rechecked(document, encoder, decoder)["round-trip"].verdict == "unknown"


def test_a_decoder_may_be_silent_only_once_the_round_trip_is_proved(pair):
    _, document = certified(*pair, only=["round-trip"])
    (trip,), silent = of_rule(document, "round-trip"), {"rule": "silent-decoder", "role": "decoder"}

    def asks_for_output(*own):
        return (
            "output" in rechecked(with_steps(document, *own), *pair)["decoder.progress"].statement
        )

    assert not asks_for_output(trip, silent)
    assert asks_for_output(silent, trip)
    assert asks_for_output(trip, silent | {"role": "encoder"})


def test_a_recheck_needs_no_search_and_no_hash_seed(sound):
    manifest, _, _ = sound
    program = (
        "import sys, dkproof; assert dkproof.recheck_rtl(*sys.argv[1:]);"
        "print(*(name for name in sys.modules if name.startswith('dkproof.proofs.rtl.')))"
    )
    command = [sys.executable, "-c", program, manifest, manifest.with_name("proof.cert")]
    loaded = subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": "7"}, text=True)
    folders = {name.split(".")[3] for name in loaded.split()}
    assert "kernel" in folders and not folders & {"engines", "portfolio", "discovery"}


class Bomb:
    def __reduce__(self):
        return os._exit, (99,)


HEAD = '{"format": "dkproof-certificate", "version": 1, "dkproof": "0", "steps": '
COVER = '[{"rule": "cover", "role": "", "goal": "sends", "stimulus": %s}]}'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is no certificate"),
        (pickle.dumps(Bomb()), "is no certificate"),
        (b'{"verdict": "proved"}', "missing required field `format`"),
        (b'{"format": "dkproof-vectors", "version": 1}', "its format is"),
        (b'{"format": "dkproof-certificate", "version": 2}', "of version 2, and this dkproof"),
        (HEAD + "[", "truncated"),
        (HEAD + "[" * 100_000, "is no certificate"),
        (HEAD + '[{"rule": "trust-me", "role": ""}]}', "trust-me"),
        (HEAD + '[], "verdict": "proved"}', "unknown field"),
        (HEAD + COVER % "[[-2]]", "negative"),
        (HEAD + COVER % "[[100000000]]", "eight digits"),
        (HEAD + COVER % "[[2.5]]", "Expected `int`"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_file_that_is_no_certificate_is_refused(content, message, sound, tmp_path):
    (path := tmp_path / "x.cert").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    with pytest.raises(InputError, match=message):
        recheck_rtl(sound[0], path)


def test_a_certificate_past_the_limit_is_refused_unread(sound, tmp_path):
    with (path := tmp_path / "huge.cert").open("wb") as file:
        file.truncate(steps.MAX_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 134,217,728 bytes"):
        recheck_rtl(sound[0], path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_reads_in_any_encoding_and_layout(encoding, sound, tmp_path):
    text = json.dumps(sound[2], indent=2, sort_keys=True)
    (path := tmp_path / "x.cert").write_text(text, encoding, newline="\r\n")
    assert recheck_rtl(sound[0], path).verdict == "proved"


def test_a_certificate_never_replaces_a_source(sound):
    for name in "top.sv", "top.toml":
        with pytest.raises(InputError, match="would overwrite"):
            prove_rtl(sound[0], certificate=sound[0].with_name(name))


def test_the_commands(dkproof, refused, tmp_path):
    manifest, path = mfm(tmp_path), tmp_path / "top.cert"
    assert dkproof("rtl", "prove", manifest, "--certificate", path).returncode == 0
    assert dkproof("rtl", "recheck", manifest, path).returncode == 0
    assert dkproof("rtl", "recheck", manifest, path, "--strict").returncode == 3
    assert dkproof("rtl", "recheck", mfm(tmp_path, RARE_FAULT), path).returncode == 3
    assert "is no certificate" in refused("rtl", "recheck", manifest, tmp_path / "top.sv")
    assert "and then the certificate" in refused("rtl", "recheck", manifest)


def test_a_proof_by_a_cut_is_rechecked_and_needs_every_lemma(tmp_path, monkeypatch):
    pytest.importorskip("dd.cudd")
    use_only(monkeypatch, Buffer.OUTPUT, Engine.EXPLICIT, cut=True, goals={"match"})
    shutil.copytree(SCALE, tmp_path, dirs_exist_ok=True)
    report, document = certified(manifest := tmp_path / "fifo4_then_stuffer.toml", only=["match"])
    (step,), covers = of_rule(document, "safety"), of_rule(document, "cover")
    assert report.verdict == "proved" and step["cut"]
    fewer = [step | {"lemmas": step["lemmas"][:1]}, step | {"lemmas": step["lemmas"][1:]}]
    assert not rechecked(with_steps(document, *covers, *fewer), manifest, only=["match"])


def test_tables_prove_decodable_only_of_the_design_that_they_decode(tmp_path):
    def manifest(line):
        (tmp_path / "top.v").write_text(
            f"module top (input [5:0] d, output [6:0] q); assign q = {line}; endmodule"
        )
        keys = 'sources = ["top.v"]\ntop = "top"\nd = 0\nk = "inf"\ndecodable = true\n'
        (tmp_path / "top.toml").write_text(keys + 'in.data = "d"\nout.data = "q"')
        return tmp_path / "top.toml"

    report, document = certified(manifest("{1'b1, ~d}"), only=["decodable"])
    assert report["decodable"].scope.endswith("unless the encoder hangs")
    assert of_rule(document, "block-decoder")
    for line in "{1'b1, ~d[5:1], 1'b0}", "{1'b1, ~d | (d == 9)}":
        assert not rechecked(document, manifest(line), only=["decodable"])


def test_the_report_says_what_a_claim_rests_on(tmp_path):
    told = []
    report = prove_rtl(
        mfm(tmp_path, RARE_FAULT), only=["Match", "progress"], progress=lambda *x: told.append(x)
    )
    assert report["progress"].scope.endswith("up to any wrong bit")
    assert report["progress"].method != "search" and report["progress"].seconds < 300
    assert told[:2] == [("match", None), ("progress", None)]
    assert {("match", "refuted"), ("progress", "proved")} <= set(told)
    assert "not tried: runs." in next(c.text for c in report.caveats if c.id == "some-claims")
    with pytest.raises(InputError, match="no claim 'mach'; did you mean"):
        prove_rtl(mfm(tmp_path), only=["mach"])


def test_finding_a_manifest_cannot_make_a_claim_hold(tmp_path, monkeypatch):
    (source := tmp_path / "fm.v").write_text(
        "module fm(input d, output [1:0] q); assign q = {1'b1, d}; endmodule"
    )
    assert prove_rtl(source, code="fm").verdict == "proved"
    find = from_sources.prove_sources

    def another_design(*arguments):
        report = find(*arguments)
        source.write_text(source.read_text().replace("1'b1", "1'b0"))
        return report

    monkeypatch.setattr(from_sources, "prove_sources", another_design)
    assert prove_rtl(source, code="fm")["match"].verdict == "unknown"
