"""Faults in the real step functions. Each must be refuted, by an input that shows it again."""

# The table reads best with one fault to a line.
# ruff: noqa: E501

import os
import shutil
import subprocess
import sys
from json import loads
from pathlib import Path

import pytest
from planting import plant

from dkproof import Rejected, load_code, prove
from dkproof.impl.automata import derived_decoder, stream
from dkproof.impl.paper import blocks, chains, flipping, phrases, sliding, stuffing, unbounded
from dkproof.impl.paper.families import CHAINS
from dkproof.spec.paper.table_iv import TABLE_IV

SLIDE, UNSLIDE = (sliding.SlidingEncoder, "step"), (sliding.SlidingDecoder, "word")
READ = (phrases.PhraseDecoder, "step")

FAULTS = {
    "rho includes the current bit": (
        *SLIDE, "rho >= self.n - self.j", "self.n - self.j <= rho + 1 <= self.n - 1", "sliding.decodable"),
    "slides too few words": (*SLIDE, "rho >= self.n", "rho > self.n", "sliding.table"),
    "inserts two zeros": (*SLIDE, "phrase(rho + 1)", "phrase(rho + 2)", "sliding.runs"),
    "ends the long word late": (*SLIDE, "rho == self.n:", "rho == self.n + 1:", "sliding.runs"),
    "slides one too far": (*SLIDE, "phrase(self.n - self.j)", "phrase(self.n - self.j + 1)", "sliding.runs"),
    "keeps a stale run": (*SLIDE, "return (0,), self.phrase(rho)", "return (rho,), self.phrase(rho)", "sliding.table"),
    "fails only for a long run": (*SLIDE, "rho + 1\n", "rho + (2 if rho == 255 else 1)\n", "sliding.table"),
    "fails for one d alone": (*SLIDE, "phrase(rho + 1)", "phrase(rho if self.d == 977 else rho + 1)", "sliding.decodable"),
    "is not stuffing at j = 0": (*SLIDE, "phrase(self.n - self.j)", "phrase(self.n - (self.j or 1))", "sliding.is-stuffing"),
    "keeps the inserted zero": (*UNSLIDE, "run - 1", "run", "sliding.decodable"),
    "decodes the slid phrase with a one": (*UNSLIDE, "self.n, 0", "self.n, 1", "sliding.rejects"),
    "stuffs a zero too few": (phrases, "stuff_zeros", "run, 1, d)", "run, 1, d - 1 if d else 0)", "sliding.runs"),
    "drops the last word": (phrases.ZeroRunEncoder, "finish", "zeros == 0", "zeros >= 0", "stuffing.decodable"),
    "pads with the larger bit": (phrases.ZeroRunEncoder, "finish", "0 if zeros", "1 if zeros", "sliding.table"),
    "accepts a long run": (*READ, "run == self.n", "run == self.n + 1", "sliding.rejects"),
    "accepts a short run": (*READ, "run < 0", "run < -1", "stuffing.rejects"),
    "accepts a cut line": (phrases.PhraseDecoder, "finish", "run != self.start", "run > 0", "sliding.rejects"),
    "inserts the one late": (stuffing.StuffingEncoder, "step", "zeros + 1 == self.n", "zeros == self.n", "stuffing.table"),
    "never flips": (flipping.FlippingEncoder, "step", "1 - bit", "bit", "flipping.table"),
    "is not flipping at j = 1": (*SLIDE, "phrase(self.n - self.j)", "phrase(self.n - (0 if self.j == 1 else self.j))", "sliding.is-flipping"),
    "flips a bit early": (flipping.FlippingEncoder, "step", "self.n - 1", "self.n - 2", "flipping.table"),
    "never flips back": (flipping.FlippingDecoder, "word", "< self.n", "<= self.n", "flipping.decodable"),
    "forgets to stuff": (unbounded.UnboundedEncoder, "step", "self.d", "0", "infinite-k.runs"),
    "loses the last zeros": (unbounded.UnboundedDecoder, "finish", "self.d - due", "0", "infinite-k.decodable"),
    "takes a one too early": (unbounded.UnboundedDecoder, "step", "    if due > 0:", "    if due > 1:", "infinite-k.rejects"),
    "sends the next phrase": (blocks.BlockEncoder, "step", "block.first)", "block.first + 1)", "any-chain.runs"),
    "picks the wrong part": (blocks.BlockDecoder, "choice", "run <", "run <=", "any-chain.inverse"),
    "swaps the parts": (blocks.BlockCode, "part", "bit == 0", "bit == 1", "interleaved.printed"),
    "pads to the first phrase": (blocks.BlockEncoder, "finish", "self.nearest(block.size)", "block.size - 1", "multi-dt.table"),
    "pads between two words": (blocks.BlockEncoder, "finish", "== self.whole.size", "> self.whole.size", "any-chain.padding"),
    "pads with the longer word": (blocks, "nearer", "min(", "max(", "any-chain.padding"),
    "takes primes in falling order": (chains, "prime_factors", "(prime, *prime_factors(size // prime))", "(*prime_factors(size // prime), prime)", "interleaved.table"),
    "stuffs with a long run": (stuffing.StuffingEncoder, "step", "phrase(self.n)", "phrase(self.n + 1)", "stuffing.runs"),
    "flips with a long run": (stuffing.StuffingEncoder, "step", "phrase(self.n)", "phrase(self.n + 1)", "flipping.runs"),
    "unflips a long run": (*READ, "run == self.n", "run == self.n + 1", "flipping.rejects"),
    "sends two zeros for one": (unbounded.UnboundedEncoder, "step", "Burst(1)", "Burst(2)", "infinite-k.table"),
    **{f"{family} sends the next phrase": (blocks.BlockEncoder, "step", "block.first)", "block.first + 1)", f"{family}.runs") for family in CHAINS},
    **{f"{family} picks the wrong part": (blocks.BlockDecoder, "choice", "run <", "run <=", f"{family}.decodable") for family in CHAINS},
    "chain swaps the parts": (blocks.BlockCode, "part", "bit == 0", "bit == 1", "chain.table"),
    **{f"loses data for ({row.d},{row.k})": (*UNSLIDE, "run - 1", "run", f"bounded.{row.d}-{row.k}") for row in TABLE_IV[1:]},
    "the derived decoder drops a bit": (derived_decoder.DerivedDecoder, "_step", "return subset_of(alive)", "return subset_of(alive)[0], subset_of(alive)[1][1:]", "classic"),
    "breaks the bounded model": (*SLIDE, "phrase(rho + 1)", "phrase(rho + 2)", "bounded.2-5"),
    "loses data in the bounded model": (*UNSLIDE, "run - 1", "run", "bounded.1-3"),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_refuted_with_a_counterexample_that_replays(fault, monkeypatch):
    *change, claim_id = FAULTS[fault]
    with monkeypatch.context() as patch:
        plant(patch, *change)
        report = prove(only=[claim_id])
        assert (report.verdict, report.exit_code) == ("refuted", 1)
        example = report[claim_id].counterexample
        faulty = _behaviour(example)
    assert faulty[0] == example.output
    assert _behaviour(example) != faulty


def _behaviour(example):
    code = load_code(example.details["code"])

    def decode(line):
        try:
            return code.decode(line)
        except Rejected:
            return "reject"

    if example.decoding:
        return [decode(example.input)]
    lines = [code.encode(data) for data in (example.input, example.other_input or "")]
    return [*lines, *map(decode, lines)]


def test_the_literal_reading_gives_two_inputs_one_line(monkeypatch):
    plant(monkeypatch, *FAULTS["rho includes the current bit"][:4])
    example = prove("sliding:1,3,2")["decodable"].counterexample
    assert (example.input, example.other_input, example.output) == ("1", "01", "001")


def test_a_stream_that_forgets_its_state_between_chunks_is_refuted(monkeypatch):
    plant(monkeypatch, stream.Stream, "feed", "self._state, []", "self._stepper.start, []")
    assert prove(only=["streams"]).verdict == "refuted"


def test_a_failed_induction_step_alone_is_unknown(monkeypatch):
    # No d past the limit can be run, so there is nothing to replay.
    plant(monkeypatch, *SLIDE, "phrase(rho + 1)", "phrase(rho + (2 if self.d > 9999 else 1))")
    report = prove(only=["sliding.runs"])
    assert (report.verdict, report.exit_code) == ("unknown", 3)
    assert "keeps_runs" in report["sliding.runs"].note


def test_editing_a_file_in_impl_fails_the_command_and_the_replay_line_shows_it(tmp_path):
    root, package = Path(__file__).parents[2], tmp_path / "dkproof"
    shutil.copytree(root / "app", package)
    for folder in ("runtime", "spec", "impl", "captures", "proofs"):
        shutil.copytree(root / folder, package / folder)
    source = package / "impl" / "paper" / "sliding.py"
    source.write_text(source.read_text().replace("phrase(rho + 1)", "phrase(rho + 2)"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path), "PATH": path}, "text": True}

    command = ["dkproof", "prove", "--only", "sliding.runs", "--json"]
    result = subprocess.run(command, capture_output=True, **options)
    assert result.returncode == 1
    example = loads(result.stdout)["claims"][0]["counterexample"]
    assert subprocess.check_output(example["replay"], shell=True, **options).split() == [
        example["output"]
    ]
